//! One live line on a terminal's standard error, without colour. Nothing when that is piped.

use std::io::{IsTerminal, stderr};
use std::sync::Arc;
use std::time::{Duration, Instant};

use carseq::Event;
use indicatif::{ProgressBar, ProgressState, ProgressStyle};
use parking_lot::Mutex;

#[derive(Default)]
struct Standing {
    label: String,
    cost: Option<u64>,
    bound: u64,
    round: u64,
    active: usize,
}

pub struct Progress {
    bar: Option<ProgressBar>,
    standing: Arc<Mutex<Standing>>,
}

impl Progress {
    pub fn new(started: Instant, quiet: bool) -> Self {
        let standing = Arc::new(Mutex::new(Standing::default()));
        let shown = standing.clone();
        let line = move |_: &ProgressState, out: &mut dyn std::fmt::Write| {
            let Standing { label, cost, bound, round, active } = &*shown.lock();
            let cost = cost.map_or("-".into(), |cost| cost.to_string());
            let seconds = started.elapsed().as_secs_f64();
            _ = write!(
                out,
                "{label}{seconds:.1} s  best {cost}  bound {bound}  round {round}  active {active}"
            );
        };
        let style = ProgressStyle::with_template("{standing}").ok();
        let bar = style.filter(|_| !quiet && stderr().is_terminal()).map(|style| {
            let bar = ProgressBar::new_spinner().with_style(style.with_key("standing", line));
            bar.enable_steady_tick(Duration::from_millis(100));
            bar
        });
        Self { bar, standing }
    }

    /// Starts over for another run, which the line calls `label`.
    pub fn begin(&self, label: &str) {
        let label = format!("{}: ", super::terminal::inert(label));
        *self.standing.lock() = Standing { label, ..Standing::default() };
    }

    pub fn observe(&self, event: Event) {
        let mut standing = self.standing.lock();
        match event {
            Event::Sequence { cost, .. } => standing.cost = Some(cost),
            Event::Bound { bound, .. } => standing.bound = bound,
            Event::Round { round, active, .. } => {
                (standing.round, standing.active) = (round, active)
            }
            _ => {}
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}
