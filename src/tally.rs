//! What a run did: counters, timings and traces that every worker adds to.

use std::time::{Duration, Instant};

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
    /// Passes over an automaton.
    pub passes: u64,
    /// Time in those passes, summed over threads.
    pub pass_seconds: f64,
    /// Moves that local search evaluated.
    pub moves: u64,
    /// Effort in the units of [`Settings::work_limit`](crate::Settings::work_limit).
    pub work: u64,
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

/// The rounds of a run, replayed for another number of threads. Not a measurement.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Projection {
    /// The threads that were simulated.
    pub threads: usize,
    /// The share of their time that they would work.
    pub busy_share: f64,
    /// Work done in a second, relative to one thread that never waits.
    pub speed_up: f64,
}

/// Something that happened during a run.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A cheaper sequence passed the verifier.
    #[non_exhaustive]
    Sequence {
        /// Class positions, and `None` for an empty slot.
        sequence: &'a [Option<usize>],
        /// Its cost.
        cost: u64,
    },
    /// The lower bound rose.
    #[non_exhaustive]
    Bound {
        /// The new bound.
        bound: u64,
    },
    /// A round began.
    #[non_exhaustive]
    Round {
        /// Rounds so far, this one included.
        round: u64,
        /// Tasks in it.
        active: usize,
    },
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
    fn push(&mut self, number: u64, point: T) {
        if self.points.len() == 2048 {
            self.stride *= 2;
            self.points.retain(|(number, _)| (number - 1).is_multiple_of(self.stride));
        }
        if (number - 1).is_multiple_of(self.stride) {
            self.points.push((number, point));
        }
    }
}

/// What one turn of forward checking did.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Effort {
    pub nodes: u64,
    pub backtracks: u64,
    pub nogood_hits: u64,
    pub work: u64,
    pub deepest: usize,
    pub deepest_at: Option<Instant>,
}

#[derive(Default)]
struct Counts {
    stats: Stats,
    /// Working time, summed over threads.
    busy: Duration,
    /// When the latest sequence was found.
    found: Option<Instant>,
    /// When a worker last finished a job.
    rested: Option<Instant>,
    depths: Thinned<RoundDepths>,
}

pub(crate) struct Tally<'a> {
    started: Instant,
    counts: Mutex<Counts>,
    observer: &'a (dyn Fn(Event) + Sync),
}

impl<'a> Tally<'a> {
    pub fn new(observer: &'a (dyn Fn(Event) + Sync)) -> Self {
        Self { started: Instant::now(), counts: Mutex::default(), observer }
    }

    pub fn seconds(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    pub fn tell(&self, event: Event) {
        (self.observer)(event);
    }

    pub fn update(&self, change: impl FnOnce(&mut Stats)) {
        change(&mut self.counts.lock().stats);
    }

    /// Counts the time from `since` until now as one thread's work.
    pub fn worked(&self, since: Instant) {
        let now = Instant::now();
        let mut counts = self.counts.lock();
        counts.busy += now - since;
        counts.rested = counts.rested.max(Some(now));
    }

    pub fn found(&self, at: Instant) {
        self.counts.lock().found = Some(at);
    }

    pub fn pass(&self, since: Instant) {
        self.update(|stats| {
            stats.passes += 1;
            stats.pass_seconds += since.elapsed().as_secs_f64();
        });
    }

    pub fn turn(&self, effort: &Effort) {
        self.update(|stats| {
            stats.nodes += effort.nodes;
            stats.backtracks += effort.backtracks;
            stats.filter_calls += effort.nodes + 1;
            stats.nogood_hits += effort.nogood_hits;
            if let Some(at) = effort.deepest_at.filter(|_| effort.deepest > stats.max_depth) {
                stats.max_depth = effort.deepest;
                stats.seconds_to_max_depth = (at - self.started).as_secs_f64();
            }
        });
    }

    /// A round of `active` tasks begins; `before` is how the last one ended.
    pub fn round(&self, active: usize, before: Option<RoundDepths>) {
        let mut counts = self.counts.lock();
        let round = counts.stats.rounds + 1;
        counts.stats.rounds = round;
        if let Some(depths) = before {
            counts.depths.push(round - 1, depths);
        }
        drop(counts);
        let (deepest, median) = (before.map(|b| b.deepest), before.map(|b| b.median));
        tracing::info!(round, active, deepest, median, "round begins");
        self.tell(Event::Round { round, active });
    }

    /// The final figures. `solved` says that a sequence ended the run.
    pub fn finish(&self, threads: usize, work: u64, solved: bool) -> (Stats, Thinned<RoundDepths>) {
        let counts = std::mem::take(&mut *self.counts.lock());
        let seconds = self.seconds();
        let delay =
            |found: Instant| counts.rested.map_or(0.0, |rested| (rested - found).as_secs_f64());
        let stats = Stats {
            seconds,
            threads,
            work,
            busy_share: (counts.busy.as_secs_f64() / (seconds * threads as f64).max(1e-9)).min(1.0),
            stop_delay: counts.found.filter(|_| solved).map(delay),
            ..counts.stats
        };
        (stats, counts.depths)
    }
}
