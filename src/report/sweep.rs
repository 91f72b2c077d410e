//! Repeated runs, summed up for each instance, heuristic and thread count.

use serde::Serialize;

use crate::layout;
use crate::search::Heuristic;
use crate::solve::{Outcome, Settings};
use crate::tally::{Phases, Projection, Stats};
use crate::verify::Status;

pub(super) const PROJECTION: &str =
    "a projection from each job's processor time and what it waited for, not a measurement";

/// Collects runs and reports their medians, spread and speed-up.
#[derive(Clone, Debug, Default)]
pub struct Sweep {
    runs: Vec<Run>,
    /// What could not be run, and why.
    pub(super) skipped: Vec<String>,
}

#[derive(Clone, Debug, Serialize)]
struct Run {
    instance: String,
    heuristic: Heuristic,
    threads: usize,
    seed: u64,
    status: Status,
    cost: Option<u64>,
    lower_bound: u64,
    /// The run ended by itself, with nothing left to find out.
    finished: bool,
    stats: Stats,
}

/// The runs of one instance, heuristic and thread count. Figures are medians over the seeds.
#[derive(Serialize)]
pub(super) struct Row<'a> {
    pub instance: &'a str,
    pub heuristic: Heuristic,
    pub threads: usize,
    pub runs: usize,
    pub finished: usize,
    pub cost: Option<f64>,
    pub median_seconds: f64,
    pub min_seconds: f64,
    pub max_seconds: f64,
    pub nodes_per_second: f64,
    pub work_per_second: f64,
    /// The time with the fewest threads over this time.
    pub speed_up: f64,
    /// The same for the rate of work, which still tells something when a limit ends the runs.
    pub work_speed_up: f64,
    pub busy_share: f64,
    pub stop_delay: Option<f64>,
    pub max_stop_delay: Option<f64>,
    /// These and the projection are those of the run with the median time, so that they agree.
    pub work_seconds: f64,
    pub chain_seconds: f64,
    pub spare_seconds: f64,
    pub phase_seconds: Phases,
    pub steals: u64,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    pub projection: &'a [Projection],
}

fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    Some((values.get(values.len() / 2)? + values[(values.len() - 1) / 2]) / 2.0)
}

impl<'a> Row<'a> {
    fn new(runs: &[&'a Run]) -> Self {
        let stats = || runs.iter().map(|run| &run.stats);
        let middle = |figure: fn(&Stats) -> f64| median(stats().map(figure)).unwrap_or(0.0);
        let seconds = || stats().map(|stats| stats.seconds);
        let delays = || stats().filter_map(|stats| stats.stop_delay);
        let mut by_time: Vec<_> = stats().collect();
        by_time.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        let typical = by_time[by_time.len() / 2];
        Self {
            instance: &runs[0].instance,
            heuristic: runs[0].heuristic,
            threads: runs[0].threads,
            runs: runs.len(),
            finished: runs.iter().filter(|run| run.finished).count(),
            cost: median(runs.iter().filter_map(|run| run.cost).map(|cost| cost as f64)),
            median_seconds: middle(|stats| stats.seconds),
            min_seconds: seconds().fold(f64::MAX, f64::min),
            max_seconds: seconds().fold(0.0, f64::max),
            nodes_per_second: middle(|stats| stats.nodes as f64 / stats.seconds.max(1e-9)),
            work_per_second: middle(|stats| stats.work as f64 / stats.seconds.max(1e-9)),
            speed_up: 1.0,
            work_speed_up: 1.0,
            busy_share: middle(|stats| stats.busy_share),
            stop_delay: median(delays()),
            max_stop_delay: delays().reduce(f64::max),
            work_seconds: typical.work_seconds,
            chain_seconds: typical.chain_seconds,
            spare_seconds: typical.spare_seconds,
            phase_seconds: typical.phase_seconds,
            steals: typical.steals,
            projection: &typical.projection,
        }
    }

    /// Whether a limit ended any of the runs, so that their times say little.
    pub fn was_cut(&self) -> bool {
        self.finished < self.runs
    }

    pub fn heuristic_name(&self) -> String {
        serde_json::json!(self.heuristic).as_str().unwrap_or_default().into()
    }
}

impl Sweep {
    /// A sweep without runs.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds the `outcome` of solving the instance called `name` with `settings`.
    pub fn record(&mut self, name: &str, settings: &Settings, outcome: &Outcome) {
        self.runs.push(Run {
            instance: name.into(),
            heuristic: settings.heuristic,
            threads: settings.threads.unwrap_or(outcome.stats.threads),
            seed: settings.seed,
            status: outcome.status(),
            cost: outcome.cost(),
            lower_bound: outcome.lower_bound,
            finished: outcome.is_final(),
            stats: outcome.stats.clone(),
        });
    }

    /// Notes an instance that could not be run.
    pub fn skip(&mut self, reason: impl Into<String>) {
        self.skipped.push(reason.into());
    }

    /// For each instance and heuristic, its rows by rising thread count.
    pub(super) fn series(&self) -> Vec<Vec<Row<'_>>> {
        let (mut numbers, mut runs) = (rustc_hash::FxHashMap::default(), Vec::new());
        for run in &self.runs {
            let next = numbers.len();
            let series = *numbers.entry((&run.instance, run.heuristic as usize)).or_insert(next);
            runs.push(((series, run.threads), run));
        }
        runs.sort_by_key(|(key, _)| *key);
        let series = runs.chunk_by(|a, b| a.0.0 == b.0.0).map(|series| {
            let rows = series.chunk_by(|a, b| a.0 == b.0);
            let mut rows: Vec<_> =
                rows.map(|runs| Row::new(&Vec::from_iter(runs.iter().map(|run| run.1)))).collect();
            let (seconds, rate) = (rows[0].median_seconds, rows[0].work_per_second);
            for row in &mut rows[1..] {
                row.speed_up = seconds / row.median_seconds.max(1e-9);
                row.work_speed_up = row.work_per_second / rate.max(1.0);
            }
            rows
        });
        series.collect()
    }

    /// What `carseq sweep --json` prints.
    pub fn json(&self) -> String {
        #[derive(Serialize)]
        struct Document<'a> {
            rows: Vec<Row<'a>>,
            runs: &'a [Run],
            skipped: &'a [String],
            #[serde(skip_serializing_if = "Option::is_none")]
            projection_note: Option<&'a str>,
        }
        let rows: Vec<_> = self.rows().collect();
        let projection_note =
            rows.iter().any(|row| !row.projection.is_empty()).then_some(PROJECTION);
        layout::json(&Document { rows, runs: &self.runs, skipped: &self.skipped, projection_note })
    }

    /// The rows of all series.
    pub(super) fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        self.series().into_iter().flatten()
    }
}
