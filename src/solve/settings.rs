//! What a caller can ask of a run.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::tuning::TASK_MEMORY;
use crate::error::{Error, Result};
use crate::model::{Instance, Objective};
use crate::pricing::Kernel;
use crate::rounds::{Laggards, Shard, usable_length};
use crate::search::{Heuristic, Nogoods};
use crate::stop::Cancel;

const MOST_THREADS: usize = 4096;

/// Which solvers run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Method {
    /// Prices, rounds and local search together.
    #[default]
    Auto,
    /// The pool of prefix tasks, without local search.
    Rounds,
    /// One forward-checking search.
    Single,
    /// Local search alone.
    Local,
}

/// How to solve. Start from [`Settings::default`] and change what you need.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// Only decide: a sequence without violations, or a proof that none exists. Implied by
    /// [`Method::Rounds`] and [`Method::Single`] with any heuristic but [`Heuristic::Priced`].
    pub strict: bool,
    /// By default [`Objective::Excess`], or a factory day's own ranking.
    pub objective: Option<Objective>,
    /// Which solvers run.
    pub method: Method,
    /// The value order of forward checking.
    pub heuristic: Heuristic,
    /// By default all cores that the process may use.
    pub threads: Option<usize>,
    /// Wall-clock time from the call. By default 60 s.
    pub time_limit: Option<Duration>,
    /// A limit on effort, in units of about one node, that does not depend on the machine.
    pub work_limit: Option<u64>,
    /// Bytes for automata, tables, paused tasks and nogoods. By default 2 GiB.
    pub memory_limit: usize,
    /// Seeds every random choice.
    pub seed: u64,
    /// The same result at any thread count, unless the clock or a cancel ends the run.
    pub deterministic: bool,
    /// Backtracks in a task's turn. By default 60 for [`Heuristic::Priced`], else 10,000.
    pub budget: Option<u64>,
    /// Cars in a prefix. By default 2; shortened where there would be too many prefixes.
    pub prefix_length: usize,
    /// By default [`Heuristic::Priced`] and [`Heuristic::Random`] restart, and the others resume.
    pub laggards: Option<Laggards>,
    /// By default [`Nogoods::Off`].
    pub nogoods: Option<Nogoods>,
    /// This run's share of the prefixes.
    pub shard: Option<Shard>,
    /// A sequence to go on from. It must meet the demand and the batch limit.
    pub start: Option<Vec<Option<usize>>>,
    /// By default the fastest that the processor has.
    pub kernel: Option<Kernel>,
    /// Thread counts for [`Stats::projection`](crate::Stats::projection).
    pub project: Vec<usize>,
    /// Whether an observer also gets [`Event::Progress`](crate::Event::Progress).
    pub snapshots: bool,
    /// Ends the run early.
    pub cancel: Cancel,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            strict: false,
            objective: None,
            method: Method::Auto,
            heuristic: Heuristic::Priced,
            threads: None,
            time_limit: Some(Duration::from_secs(60)),
            work_limit: None,
            memory_limit: 2 << 30,
            seed: 0,
            deterministic: false,
            budget: None,
            prefix_length: 2,
            laggards: None,
            nogoods: None,
            shard: None,
            start: None,
            kernel: None,
            project: Vec::new(),
            snapshots: false,
            cancel: Cancel::new(),
        }
    }
}

impl Settings {
    /// Whether the run is forward checking and nothing else.
    pub(super) fn is_unpriced(&self) -> bool {
        matches!(self.method, Method::Rounds | Method::Single)
            && self.heuristic != Heuristic::Priced
    }

    pub(super) fn usable_prefix_length(&self, instance: &Instance) -> usize {
        let asked = if self.method == Method::Single { 0 } else { self.prefix_length };
        usable_length(asked, instance.cars, instance.classes.len(), self.memory_limit / TASK_MEMORY)
    }

    pub(super) fn validate(&self) -> Result<()> {
        let require =
            |holds: bool, message: &str| if holds { Ok(()) } else { Err(Error::usage(message)) };
        let mut counts = self.threads.iter().chain(&self.project);
        require(
            counts.all(|threads| (1..=MOST_THREADS).contains(threads)),
            &format!("the number of threads must be 1 to {MOST_THREADS}"),
        )?;
        require(self.budget != Some(0), "the budget must be at least 1 backtrack")?;
        require(self.prefix_length > 0, "the prefix length must be at least 1")?;
        require(
            self.kernel.is_none_or(Kernel::is_available),
            "this processor lacks that kernel's instructions",
        )?;
        require(
            self.shard.is_none() || self.method != Method::Single,
            "a single search has no prefixes to shard: use the method rounds or auto",
        )
    }
}
