//! SIGINT, SIGTERM and SIGHUP cancel the run. A second SIGINT or SIGTERM ends the process.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use carseq::Cancel;
use signal_hook::consts::{SIGINT, SIGTERM};

use super::Result;

static HUNG_UP: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// A handle that the first signal cancels.
pub fn install() -> Result<Cancel> {
    let flag = Arc::new(AtomicBool::new(false));
    #[cfg(unix)]
    watch_for_second().and_then(|()| watch_for_hang_up(&flag))?;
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

/// Whether the terminal has gone away.
pub fn has_hung_up() -> bool {
    HUNG_UP.load(Ordering::Relaxed)
}

/// A closing terminal sends SIGHUP twice, from the shell and from the kernel, so it never counts as
/// a second signal. Under `nohup` it stays ignored.
#[cfg(unix)]
fn watch_for_hang_up(cancel: &Arc<AtomicBool>) -> Result<()> {
    // SAFETY: `sigaction` is plain data, for which zeros are valid. With no new action the call
    // only writes the present one to it.
    let is_ignored = unsafe {
        let mut present: libc::sigaction = std::mem::zeroed();
        libc::sigaction(libc::SIGHUP, std::ptr::null(), &mut present) == 0
            && present.sa_sigaction == libc::SIG_IGN
    };
    for flag in [&*HUNG_UP, cancel].into_iter().filter(|_| !is_ignored) {
        signal_hook::flag::register(libc::SIGHUP, flag.clone())?;
    }
    Ok(())
}
