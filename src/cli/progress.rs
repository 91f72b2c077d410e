//! One live line on a terminal's standard error, without colour. Nothing when that is piped.

use std::io::{IsTerminal, stderr};
use std::sync::Arc;
use std::time::{Duration, Instant};

use carseq::{Criterion, Event, Instance, Objective, Outcome};
use indicatif::{ProgressBar, ProgressState, ProgressStyle};
use parking_lot::Mutex;

#[derive(Default)]
struct Standing {
    label: String,
    time_limit: Option<Duration>,
    /// A factory day's criteria, by rank.
    ranking: Vec<Criterion>,
    /// Each criterion with what is proved of it, once a day has a plan.
    criteria: Option<String>,
    cost: Option<u64>,
    bound: u64,
    /// The round, and its active tasks.
    round: Option<(u64, usize)>,
}

impl Standing {
    fn line(&self, elapsed: Duration) -> String {
        let mut line = format!("{}{:.1} s", self.label, elapsed.as_secs_f64());
        if let Some(limit) = self.time_limit {
            line += &format!(", {:.0} s left", limit.saturating_sub(elapsed).as_secs_f64().ceil());
        }
        if let Some(criteria) = &self.criteria {
            return format!("{line}  {criteria}");
        }
        line += &match self.cost {
            Some(cost) => format!("  best {}", bounded(cost, self.bound)),
            None => format!("  no sequence yet  bound {}", self.bound),
        };
        line.extend(self.round.map(|(round, active)| format!("  round {round}  active {active}")));
        line
    }
}

/// `31 (proved)`, `31 (at least 28)`, or with no bound just `31`.
fn bounded(value: u64, bound: u64) -> String {
    match bound {
        0 => value.to_string(),
        _ if bound >= value => format!("{value} (proved)"),
        _ => format!("{value} (at least {bound})"),
    }
}

fn criteria(ranking: &[Criterion], outcome: &Outcome) -> Option<String> {
    let (found, bounds) =
        (outcome.criteria()?, outcome.criteria_bounds_given().unwrap_or_default());
    let least_hard = outcome.criteria_bounds().unwrap_or_default()[Criterion::Hard];
    let held = outcome.cost().filter(|_| outcome.objective() == Objective::Held);
    let held = held.map(|held| format!("held {}", bounded(held, outcome.lower_bound())));
    let hard = found.hard.map(|hard| format!("hard {}", bounded(hard, least_hard)));
    let ranked = ranking.iter().enumerate().map(|(rank, &criterion)| match found[criterion] {
        // Bounds say nothing of a plan that breaks a hard rule.
        value if outcome.breaks_hard_rule() => format!("{criterion} {value}"),
        value if Some(rank) < outcome.criteria_proved() => format!("{criterion} {value} (proved)"),
        value => format!("{criterion} {}", bounded(value, bounds[criterion])),
    });
    Some(held.into_iter().chain(hard).chain(ranked).collect::<Vec<_>>().join("  "))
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
            _ = out.write_str(&shown.lock().line(started.elapsed()));
        };
        let style = ProgressStyle::with_template("{standing}").ok();
        let bar = style.filter(|_| !quiet && stderr().is_terminal()).map(|style| {
            let bar = ProgressBar::new_spinner().with_style(style.with_key("standing", line));
            bar.enable_steady_tick(Duration::from_millis(100));
            bar
        });
        Self { bar, standing }
    }

    pub fn is_shown(&self) -> bool {
        self.bar.is_some()
    }

    /// `limit` counts from the start of the process.
    pub fn set_time_limit(&self, limit: Option<Duration>) {
        self.standing.lock().time_limit = limit;
    }

    pub fn set_instance(&self, instance: &Instance) {
        self.standing.lock().ranking = instance.ranking().unwrap_or_default().to_vec();
    }

    /// Starts over for another run, which the line calls `label`.
    pub fn begin(&self, label: &str) {
        let label = format!("{}: ", super::terminal::inert(label));
        *self.standing.lock() = Standing { label, ..Standing::default() };
    }

    /// Takes the line away while `print` writes to standard error.
    pub fn aside(&self, print: impl FnOnce()) {
        match &self.bar {
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }

    pub fn observe(&self, event: Event) {
        let mut standing = self.standing.lock();
        match event {
            Event::Sequence { cost, .. } => standing.cost = Some(cost),
            Event::Bound { bound, .. } => standing.bound = bound,
            Event::Round { round, active, .. } => standing.round = Some((round, active)),
            Event::Progress { outcome, .. } => {
                standing.criteria = criteria(&standing.ranking, outcome)
            }
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}
