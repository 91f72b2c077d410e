//! What a run did: counters, timings and traces that every worker adds to.

use std::time::Instant;

use parking_lot::Mutex;
use serde::Serialize;

/// The statistics of one run.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Stats {
    /// Wall-clock time of the run.
    pub seconds: f64,
    /// Threads in the pool.
    pub threads: usize,
    /// Cars placed by forward checking.
    pub nodes: u64,
    /// Cars taken back.
    pub backtracks: u64,
    /// Runs of the filters: one after each placement, and one where a task starts.
    pub filter_calls: u64,
    /// The most cars that forward checking had placed at once.
    pub max_depth: usize,
    /// When that depth was first reached.
    pub seconds_to_max_depth: f64,
    /// Prefix tasks in the last pool; 0 if the answer came without one.
    pub prefixes: usize,
    /// Rounds begun.
    pub rounds: u64,
    /// Branches split off for idle threads.
    pub stolen_branches: u64,
    /// Subtrees and values skipped as nogoods.
    pub nogood_hits: u64,
    /// Turns in which a task began again with fresh noise.
    pub restarts: u64,
    /// Nogoods that took the place of another in the table.
    pub nogoods_replaced: u64,
    /// Automata built on fewer than all the ratios that can bind.
    pub subsets: u64,
    /// Passes over an automaton.
    pub passes: u64,
    /// Time in those passes, summed over threads.
    pub pass_seconds: f64,
    /// Moves that local search evaluated.
    pub moves: u64,
    /// Effort in the units of [`Settings::work_limit`](crate::Settings::work_limit).
    pub work: u64,
    /// Processor time of all that the answer waited for.
    pub work_seconds: f64,
    /// The longest chain of dependent jobs in that work. No number of threads is faster.
    pub chain_seconds: f64,
    /// Processor time of local search on threads that the answer did not wait for.
    pub spare_seconds: f64,
    /// `work_seconds` by phase.
    pub phase_seconds: Phases,
    /// Jobs and waiting tasks that one thread took from another.
    pub steals: u64,
    /// The share of the threads' time that was spent working.
    pub busy_share: f64,
    /// Seconds from finding the final sequence until the last worker had stopped, if that
    /// sequence ended the run.
    pub stop_delay: Option<f64>,
    /// When the first sequence was found.
    pub seconds_to_first_sequence: Option<f64>,
    /// One entry for each of [`Settings::project`](crate::Settings::project).
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub projection: Vec<Projection>,
}

/// What a job is working on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Phase {
    /// First sequences, the first cheap search, and the strategy itself.
    Opening,
    Automata,
    Prices,
    Guide,
    JointBounds,
    Checking,
    Rounds,
    ExactSearch,
    LocalSearch,
}

const PHASES: [&str; 9] = [
    "opening",
    "automata",
    "prices",
    "guide",
    "joint_bounds",
    "checking",
    "rounds",
    "exact_search",
    "local_search",
];

/// Processor seconds in each phase of a run. It serialises as a map from the phases' names.
#[derive(Clone, Copy, Debug, Default)]
pub struct Phases([f64; PHASES.len()]);

impl Phases {
    /// Each phase's name, and its seconds. Later releases may add phases.
    pub fn iter(&self) -> impl Iterator<Item = (&'static str, f64)> + use<> {
        PHASES.into_iter().zip(self.0)
    }

    pub(crate) fn total(&self) -> f64 {
        self.0.iter().sum()
    }

    pub(crate) fn add(&mut self, phase: Phase, seconds: f64) {
        self.0[phase as usize] += seconds;
    }

    pub(crate) fn add_all(&mut self, other: Self) {
        self.0.iter_mut().zip(other.0).for_each(|(sum, seconds)| *sum += seconds);
    }
}

impl Serialize for Phases {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.iter())
    }
}

/// A whole run, worked out for another number of threads from each job's processor time and what
/// it waited for. Not a measurement.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Projection {
    /// The threads, each with a core of its own.
    pub threads: usize,
    /// The share of their time that they would spend on the run's work.
    pub busy_share: f64,
    /// How much sooner they would get through that work than one thread.
    pub speed_up: f64,
    /// The time that they would take.
    pub seconds: f64,
    /// As `speed_up`, for the rounds alone, if there were any.
    pub rounds_speed_up: Option<f64>,
}

/// The scoreboard as one round left it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct RoundDepths {
    pub active: usize,
    pub median: usize,
    pub deepest: usize,
}

/// A series that keeps at most a few thousand points, by dropping every other one when full.
#[derive(Clone, Debug)]
pub(crate) struct Thinned<T> {
    pub points: Vec<(u64, T)>,
    stride: u64,
}

impl<T> Default for Thinned<T> {
    fn default() -> Self {
        Self { points: Vec::new(), stride: 1 }
    }
}

impl<T> Thinned<T> {
    /// Adds the point, if there is one, that has `number` counted from 1.
    pub fn extend(&mut self, number: u64, point: Option<T>) {
        if self.points.len() == 2048 {
            self.stride *= 2;
            self.points.retain(|(number, _)| (number - 1).is_multiple_of(self.stride));
        }
        let kept = point.filter(|_| number > 0 && (number - 1).is_multiple_of(self.stride));
        self.points.extend(kept.map(|point| (number, point)));
    }
}

/// What some turns of forward checking did.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct SearchCounts {
    pub turns: u64,
    pub nodes: u64,
    pub backtracks: u64,
    pub nogood_hits: u64,
    pub nogoods_replaced: u64,
    pub restarts: u64,
    pub stolen_branches: u64,
    pub work: u64,
    pub deepest: usize,
    pub deepest_at: Option<Instant>,
}

impl SearchCounts {
    pub fn add(&mut self, other: &Self) {
        self.turns += other.turns;
        self.nodes += other.nodes;
        self.backtracks += other.backtracks;
        self.nogood_hits += other.nogood_hits;
        self.stolen_branches += other.stolen_branches;
        self.nogoods_replaced += other.nogoods_replaced;
        self.restarts += other.restarts;
        self.work += other.work;
        if other.deepest > self.deepest {
            (self.deepest, self.deepest_at) = (other.deepest, other.deepest_at);
        }
    }
}

#[derive(Default)]
struct Counts {
    stats: Stats,
    /// When the latest sequence was found.
    found: Option<Instant>,
    depths: Thinned<RoundDepths>,
    /// The processor seconds of all rounds, and their time on each projected number of threads.
    round_seconds: (f64, Vec<f64>),
}

pub(crate) struct Tally {
    started: Instant,
    counts: Mutex<Counts>,
}

impl Tally {
    pub fn new() -> Self {
        Self { started: Instant::now(), counts: Mutex::default() }
    }

    pub fn seconds(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    pub fn update(&self, change: impl FnOnce(&mut Stats)) {
        change(&mut self.counts.lock().stats);
    }

    /// Notes that a worker has a sequence in hand.
    pub fn found(&self) {
        self.counts.lock().found = Some(Instant::now());
    }

    /// When a worker had the sequence in hand that is now being offered, if it said so.
    pub fn take_found(&self) -> Option<Instant> {
        self.counts.lock().found.take()
    }

    pub fn pass(&self, since: Instant) {
        self.update(|stats| {
            stats.passes += 1;
            stats.pass_seconds += since.elapsed().as_secs_f64();
        });
    }

    pub fn searched(&self, counts: &SearchCounts) {
        self.update(|stats| {
            stats.nodes += counts.nodes;
            stats.backtracks += counts.backtracks;
            stats.filter_calls += counts.nodes + counts.turns;
            stats.nogood_hits += counts.nogood_hits;
            stats.nogoods_replaced += counts.nogoods_replaced;
            stats.restarts += counts.restarts;
            stats.stolen_branches += counts.stolen_branches;
            if let Some(at) = counts.deepest_at.filter(|_| counts.deepest > stats.max_depth) {
                stats.max_depth = counts.deepest;
                stats.seconds_to_max_depth = (at - self.started).as_secs_f64();
            }
        });
    }

    /// A round of `active` tasks begins; `before` is how the last one ended. Returns its number.
    pub fn round(&self, active: usize, before: Option<RoundDepths>) -> u64 {
        let mut counts = self.counts.lock();
        counts.stats.rounds += 1;
        let round = counts.stats.rounds;
        counts.depths.extend(round - 1, before);
        drop(counts);
        let (deepest, median) = (before.map(|b| b.deepest), before.map(|b| b.median));
        tracing::info!(round, active, deepest, median, "round begins");
        round
    }

    /// Rounds took `seconds`, and would run `speed_ups` times faster on the projected threads.
    pub fn projected_rounds(&self, seconds: f64, speed_ups: &[f64]) {
        let (total, times) = &mut self.counts.lock().round_seconds;
        *total += seconds;
        times.resize(times.len().max(speed_ups.len()), 0.0);
        times.iter_mut().zip(speed_ups).for_each(|(time, speed_up)| *time += seconds / speed_up);
    }

    /// How much faster all rounds would run on the projected number of threads at `index`.
    pub fn rounds_speed_up(&self, index: usize) -> Option<f64> {
        let (total, times) = &self.counts.lock().round_seconds;
        times.get(index).filter(|&&time| time > 0.0).map(|time| total / time)
    }

    /// The figures so far.
    pub fn stats(&self) -> Stats {
        Stats { seconds: self.seconds(), ..self.counts.lock().stats.clone() }
    }

    pub fn depths(&self) -> Thinned<RoundDepths> {
        self.counts.lock().depths.clone()
    }
}
