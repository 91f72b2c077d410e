//! SIGINT and SIGTERM: the first cancels the run, and the second ends the process.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use carseq::Cancel;
use signal_hook::consts::{SIGINT, SIGTERM};

use super::Result;

/// A handle that the first signal cancels.
pub fn install() -> Result<Cancel> {
    let flag = Arc::new(AtomicBool::new(false));
    #[cfg(unix)]
    watch_for_second()?;
    for signal in [SIGINT, SIGTERM] {
        #[cfg(not(unix))]
        signal_hook::flag::register_conditional_shutdown(signal, 128 + signal, flag.clone())?;
        signal_hook::flag::register(signal, flag.clone())?;
    }
    Ok(flag.into())
}

/// `timeout` sends its one signal twice, to the process and to its group. So a second signal
/// leaves the first the tenth of a second in which a run stops and saves its result.
#[cfg(unix)]
fn watch_for_second() -> Result<()> {
    use std::time::{Duration, Instant};

    let mut signals = signal_hook::iterator::Signals::new([SIGINT, SIGTERM])?;
    std::thread::Builder::new().spawn(move || {
        let mut arrivals = signals.forever().map(|signal| (signal, Instant::now()));
        if let (Some((_, first)), Some((signal, _))) = (arrivals.next(), arrivals.next()) {
            std::thread::sleep(Duration::from_millis(100).saturating_sub(first.elapsed()));
            signal_hook::low_level::exit(128 + signal);
        }
    })?;
    Ok(())
}
