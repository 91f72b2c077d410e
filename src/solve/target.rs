//! What prices and the search are asked next: is there a sequence that meets the bound?
//!
//! At a bound of 0 that is whether the ratios can be kept. Above it, under `slots` and `held`, it
//! is the same on a longer or a shorter line; otherwise violations have a cost.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;

use super::run::Run;
use super::tuning::{ALONE_EFFORTS, Effort};
use crate::model::{Criterion, Objective, Problem};
use crate::pool::Job;
use crate::pricing::{Ceiling, Guide, Mode, Prices, Subset};
use crate::stop::Stopped;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Question {
    pub criterion: Criterion,
    pub mode: Mode,
    /// Positions on the line.
    pub len: usize,
}

impl Question {
    /// Whether `criterion` can cost at most `allowance`.
    pub fn new(run: &Run, criterion: Criterion, allowance: u64) -> Self {
        let cars = run.instance.cars;
        let (mode, len) = match run.objective {
            _ if !run.search_decides() => (Mode::Excess, cars),
            Objective::Slots => (Mode::Strict, cars + allowance as usize),
            Objective::Held => (Mode::Strict, cars.saturating_sub(allowance as usize).max(1)),
            _ if allowance == 0 || run.strict => (Mode::Strict, cars),
            objective => (Mode::of(objective), cars),
        };
        Self { criterion, mode, len }
    }

    /// The question at `criterion`'s bound, unless the best sequence meets that.
    pub fn at_bound(run: &Run, criterion: Criterion) -> Option<Self> {
        run.best.gap(criterion).map(|gap| Self::new(run, criterion, gap.start))
    }

    pub fn is_current(self, run: &Run) -> bool {
        Self::at_bound(run, self.criterion) == Some(self)
    }

    /// The cost of any sequence that answers it, where that is a matter of the line's length.
    pub fn extra(self, run: &Run) -> u64 {
        self.len.abs_diff(run.instance.cars) as u64
    }
}

/// A question with the tightest of its ratios that fit one automaton, and what is known of them.
pub(super) struct Target {
    pub question: Question,
    pub problem: Problem,
    /// The ratios that count, the tightest first.
    pub ratios: Vec<usize>,
    pub subset: Subset,
    /// The best prices for `subset` have been sought.
    pub priced: AtomicBool,
    pub prices: OnceLock<Prices>,
    pub guide: OnceLock<Guide>,
    pub ceiling: OnceLock<Ceiling>,
}

impl Target {
    /// Whether the automaton holds every ratio that counts.
    pub fn is_complete(&self) -> bool {
        self.subset.ratios.len() == self.ratios.len()
    }
}

/// The ratios of `problem` that `keep` accepts, the tightest first.
pub(super) fn by_tightness(problem: &Problem, keep: impl Fn(usize) -> bool) -> Vec<usize> {
    let mut ratios: Vec<_> = (0..problem.ratios.len()).filter(|&ratio| keep(ratio)).collect();
    let tightness = |&ratio: &usize| problem.ratios[ratio].tightness(problem.len);
    ratios.sort_by(|a, b| tightness(b).total_cmp(&tightness(a)));
    ratios
}

/// Keeps the latest targets for as long as a greater effort would choose the same ratios.
pub(super) struct Targets<'a> {
    run: &'a Run<'a>,
    /// The one at each criterion's bound, and one that looks above it.
    kept: Mutex<[Option<Arc<Target>>; Criterion::ALL.len() + 1]>,
}

impl<'a> Targets<'a> {
    pub fn new(run: &'a Run<'a>) -> Self {
        Self { run, kept: Mutex::default() }
    }

    /// The target at `criterion`'s bound, unless it is proved or that was the `last` question.
    pub fn after(
        &self,
        last: &mut Option<Question>,
        criterion: Criterion,
        effort: Effort,
        job: &mut Job,
    ) -> Result<Option<Arc<Target>>, Stopped> {
        job.check()?;
        let question = Question::at_bound(self.run, criterion);
        let new = question.filter(|&question| last.replace(question) != Some(question));
        new.map(|question| self.get(question, effort, job)).transpose()
    }

    pub fn get(
        &self,
        question: Question,
        effort: Effort,
        job: &mut Job,
    ) -> Result<Arc<Target>, Stopped> {
        let (run, Question { criterion, mode, len }) = (self.run, question);
        let objective = match mode {
            _ if len != run.instance.cars => run.objective,
            Mode::Excess if run.objective == Objective::Windows => Objective::Excess,
            _ => run.problem.objective,
        };
        let problem = Problem::of_length(run.instance, objective, len);
        let counts = |ratio: usize| {
            problem.ratios[ratio].criterion == criterion
                || run.strict && criterion != Criterion::Hard
        };
        let ratios = by_tightness(&problem, counts);
        let effort =
            if run.search_decides() { effort } else { effort.min(Effort(ALONE_EFFORTS - 1)) };
        let limit = run.state_limit(effort);
        let mut chosen = limit.choose(&problem, mode, &ratios, &mut job.meter())?;
        if chosen.len() < ratios.len() && run.search_decides() && effort > Effort::FIRST {
            let mut all = ratios.clone();
            all.sort_unstable();
            if limit.holds_all(&problem, mode, &all, &mut job.meter())? {
                chosen = all;
            }
        }

        let place =
            if question.is_current(run) { criterion as usize } else { Criterion::ALL.len() };
        let fits = |old: &Arc<Target>| old.question == question && old.subset.ratios == chosen;
        let mut kept = self.kept.lock();
        let found = kept.iter().flatten().find(|old| fits(old)).cloned();
        kept[place] = found.clone();
        drop(kept);
        if let Some(found) = found {
            return Ok(found);
        }
        let subset = limit.build(&problem, mode, chosen, run.tally, job)?;
        let (priced, prices, guide, ceiling) = Default::default();
        let target = Target { question, problem, ratios, subset, priced, prices, guide, ceiling };
        Ok(self.kept.lock()[place].insert(Arc::new(target)).clone())
    }
}
