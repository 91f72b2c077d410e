//! One run's fixed facts and shared objects.

use super::best::Best;
use super::settings::{Method, Settings};
use super::tuning::{ALONE_EFFORTS, AUTOMATON_MEMORY, ENGINE_MEMORY, Effort};
use crate::model::{Criterion, Instance, Objective, Problem, Ranking};
use crate::pricing::{Kernel, StateLimit};
use crate::search::Setup;
use crate::stop::Stop;
use crate::tally::Tally;

pub(super) struct Run<'a> {
    pub instance: &'a Instance,
    pub settings: &'a Settings,
    /// The objective that the solvers follow. A strict run has the instance's own.
    pub objective: Objective,
    pub strict: bool,
    /// The caller's seed, made different for each shard.
    pub seed: u64,
    /// The line with every car and no empty slot.
    pub problem: Problem,
    pub stop: &'a Stop,
    pub tally: &'a Tally,
    pub best: Best<'a>,
}

impl Run<'_> {
    /// Whether forward checking sees all that the run asks about. Then what it finds is a sequence,
    /// and the end of its tree a proof. Otherwise it sees one criterion's ratios, and finds starts.
    pub fn search_decides(&self) -> bool {
        self.strict || self.objective == Objective::Held || self.instance.ranking == Ranking::LINE
    }

    /// The criteria to work on, the most important first.
    pub fn criteria(&self) -> impl Iterator<Item = Criterion> {
        let ranking = if self.search_decides() { &Ranking::LINE } else { &self.instance.ranking };
        let hard = self.instance.has_hard().then_some(Criterion::Hard);
        hard.into_iter().chain(ranking.criteria().iter().copied())
    }

    pub fn anneals(&self) -> bool {
        matches!(self.settings.method, Method::Auto | Method::Local)
    }

    /// Where nothing can improve the sequence, the run ends after the first bounds.
    pub fn has_use_for(&self, effort: Effort) -> bool {
        self.anneals() || self.search_decides() || effort.0 < ALONE_EFFORTS
    }

    /// The share of the run's limit that is used. A deterministic run must not read the clock.
    pub fn used(&self) -> Option<f64> {
        let Settings { time_limit, work_limit, deterministic, .. } = self.settings;
        let time = time_limit
            .filter(|_| !deterministic)
            .map(|limit| self.tally.seconds() / limit.as_secs_f64());
        let work = work_limit.map(|limit| self.stop.work() as f64 / limit as f64);
        time.into_iter().chain(work).reduce(f64::max)
    }

    pub fn state_limit(&self, effort: Effort) -> StateLimit {
        StateLimit {
            pass: effort.pass(),
            bytes: self.settings.memory_limit / AUTOMATON_MEMORY,
            kernel: self.settings.kernel.unwrap_or_else(Kernel::fastest),
        }
    }

    /// How many engines the memory limit holds for forward checking on `problem`; perhaps none.
    pub fn engines(&self, problem: &Problem) -> usize {
        let (bytes, each) = (
            self.settings.memory_limit / ENGINE_MEMORY,
            Setup::worker_bytes(self.instance, problem),
        );
        (bytes / each).max((each <= 1 << 20).into())
    }
}
