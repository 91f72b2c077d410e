//! Looks for a sequence that meets the bound, in rounds on the pool. A search that reaches the end
//! of its tree raises the bound instead.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::annealing::Annealers;
use super::event::Event;
use super::run::Run;
use super::settings::Method;
use super::target::{Question, Target, Targets};
use super::tuning::{
    ABOVE_BOUND_DIVISOR, ALONE_EFFORTS, ANNEALING_PER_BOUNDING, EXCESS_GUIDE_EFFORT, Effort,
    MOST_FAILURES, NOGOOD_BYTES, PARTIAL_DIVISOR, PAUSED_MEMORY, PLAIN_BUDGET, PRICED_BUDGET,
    SHORT_LINE, THOROUGH_DIVISOR, WORK_PER_EXTRA_THREAD,
};
use crate::local;
use crate::model::{ClassId, Criterion, OptionSet, Problem};
use crate::pool::Job;
use crate::pricing::{Ceiling, Guide, Mode, PricesAndGuide};
use crate::random::mix;
use crate::rounds::{self, Laggards, Scheme};
use crate::search::{Halt, Heuristic, Nogoods, Setup};
use crate::stop::Stopped;

/// One search in rounds.
#[derive(Clone, Copy)]
struct Request<'a> {
    problem: &'a Problem,
    /// The prices and the guide, with the cost that a sequence may have if it may have any.
    priced: Option<(PricesAndGuide<'a>, Option<u64>)>,
    quota: u64,
    /// Aims at the end of the tree. Otherwise each turn is a short restart, which finds sequences
    /// sooner.
    thorough: bool,
}

pub(super) struct Searching<'a> {
    run: &'a Run<'a>,
    annealers: &'a Annealers<'a>,
    /// Searches so far, which gives each its own noise.
    searches: AtomicU64,
}

impl<'a> Searching<'a> {
    pub fn new(run: &'a Run<'a>, annealers: &'a Annealers<'a>) -> Self {
        Self { run, annealers, searches: 0.into() }
    }

    /// The 2005 scheme as it was: one strict search to its end.
    pub fn without_prices(&self, job: &mut Job) -> Result<(), Stopped> {
        let problem = &self.run.problem;
        let request = Request { problem, priced: None, quota: u64::MAX, thorough: true };
        self.hold(request, job).map(|halt| self.conclude(halt, 0))
    }

    /// Whether a search on `target` can be of use.
    fn suits(&self, target: &Target) -> bool {
        let (run, criterion) = (self.run, target.question.criterion);
        let leads = || {
            run.instance.ranking.criteria()[0] == criterion
                && !run.instance.has_hard()
                && target.is_complete()
                && !target.ratios.is_empty()
        };
        run.engines(&target.problem) > 0
            && if run.search_decides() { criterion != Criterion::Hard } else { leads() }
    }

    fn is_priced(&self, target: &Target) -> bool {
        self.run.settings.heuristic == Heuristic::Priced || target.question.mode != Mode::Strict
    }

    /// Fits the target's guide, unless the bound passes it by meanwhile.
    pub fn fit_guide(&self, target: &Target, job: &mut Job) -> Result<(), Stopped> {
        if self.suits(target) && self.is_priced(target) {
            job.unless(
                || !target.question.is_current(self.run),
                |job| self.guide(target, job).map(drop),
            )?;
        }
        Ok(())
    }

    fn guide<'t>(&self, target: &'t Target, job: &mut Job) -> Result<&'t Guide, Stopped> {
        if let Some(guide) = target.guide.get() {
            return Ok(guide);
        }
        let guide = Guide::fit(&target.subset.automaton, self.run.tally, job)?;
        Ok(target.guide.get_or_init(|| guide))
    }

    /// Searches for a sequence that meets the bound, which gets most of the work.
    pub fn at_bound(&self, target: &Target, effort: Effort, job: &mut Job) -> Result<(), Stopped> {
        let mut tried = None;
        while let Some(gap) = self.gap(target, effort)
            && tried.replace(gap.start) != Some(gap.start)
        {
            self.within(target, gap.start, (effort, 1), job)?;
        }
        Ok(())
    }

    /// What is open of the target's question, while a search may close it.
    fn gap(&self, target: &Target, effort: Effort) -> Option<Range<u64>> {
        let (run, question) = (self.run, target.question);
        let is_due = self.suits(target) && (run.search_decides() || effort.0 < ALONE_EFFORTS);
        run.best.gap(question.criterion).filter(|_| is_due && question.is_current(run))
    }

    /// Where the bound is not met it allows one more, and then halfway to the best cost.
    pub fn above_bound(
        &self,
        target: &Target,
        targets: &Targets,
        effort: Effort,
        job: &mut Job,
    ) -> Result<(), Stopped> {
        let (run, question) = (self.run, target.question);
        let gap = || self.gap(target, effort);
        // Until the ratios are known to conflict, a sequence that keeps them is the likelier find.
        let Some(open) = gap().filter(|gap| gap.start > 0 && run.search_decides() && !run.strict)
        else {
            return Ok(());
        };
        let (mut lowest, mut allowance, mut failures) = (open.start + 1, open.start + 1, 0);
        while failures < MOST_FAILURES && gap().is_some_and(|gap| allowance < gap.end) {
            let above =
                targets.get(Question::new(run, question.criterion, allowance), effort, job)?;
            self.within(&above, allowance, (effort, ABOVE_BOUND_DIVISOR), job)?;
            let cost = gap().map_or(0, |gap| gap.end);
            if cost > allowance {
                (lowest, failures) = (allowance + 1, failures + 1);
            }
            allowance = lowest.max(lowest.midpoint(cost));
        }
        if question.mode == Mode::Windows && target.is_complete() && effort.0 >= EXCESS_GUIDE_EFFORT
        {
            // A sequence breaks no more windows than its excess. Excess is convex, so its guide
            // holds up where that for `windows` mixes walks which no one line can join.
            let by_excess =
                targets.get(Question { mode: Mode::Excess, ..question }, effort, job)?;
            let mut tried = None;
            while let Some(gap) = gap().filter(|gap| tried.replace(gap.end) != Some(gap.end)) {
                self.within(&by_excess, gap.end - 1, (effort, 2), job)?;
            }
        }
        Ok(())
    }

    /// Searches for a sequence of `target` that costs at most `allowance`, with the effort's quota
    /// over `divisor`. A thorough search follows the restarts: at once on a short line, whose tree
    /// may be small, and else after the first effort.
    fn within(
        &self,
        target: &Target,
        allowance: u64,
        (effort, divisor): (Effort, u64),
        job: &mut Job,
    ) -> Result<(), Stopped> {
        let (run, subset, question) = (self.run, &target.subset, target.question);
        let own: Vec<_> =
            (0..subset.automaton.problem.demands.len()).map(|c| Some(ClassId::new(c))).collect();
        let (problem, classes) = match run.search_decides() {
            true => (&target.problem, &subset.classes),
            false => (&subset.automaton.problem, &own),
        };
        let mut quota = effort.quota() / divisor;
        if !target.is_complete() {
            quota /= PARTIAL_DIVISOR;
            self.annealers.owe(ANNEALING_PER_BOUNDING * quota);
        }
        let shortness = (SHORT_LINE / problem.len as u64).max(1).pow(2);
        let needless =
            || run.best.gap(question.criterion).is_none_or(|gap| !gap.contains(&allowance));
        let halt = job.unless(needless, |job| {
            let most = (question.mode != Mode::Strict)
                .then(|| allowance.saturating_sub(problem.carried()));
            let priced = match self.is_priced(target) {
                true => Some((self.prices_and_guide(target, classes, job)?, most)),
                false => None,
            };
            let request = Request { problem, priced, quota: quota / shortness, thorough: false };
            match self.hold(request, job)? {
                Halt::Paused if effort > Effort::FIRST || shortness > 1 => self.hold(
                    Request { quota: quota / THOROUGH_DIVISOR, thorough: true, ..request },
                    job,
                ),
                halt => Ok(halt),
            }
        })?;
        match halt.unwrap_or(Halt::Paused) {
            Halt::Solved(line) if !run.search_decides() => self.fill(target, &line, job)?,
            Halt::Exhausted if !run.search_decides() => {}
            Halt::Exhausted if question != Question::new(run, question.criterion, allowance) => {}
            halt => self.conclude(halt, allowance),
        }
        job.check()
    }

    fn prices_and_guide<'t>(
        &self,
        target: &'t Target,
        classes: &'t [Option<ClassId>],
        job: &mut Job,
    ) -> Result<PricesAndGuide<'t>, Stopped> {
        let (guide, automaton) = (self.guide(target, job)?, &target.subset.automaton);
        let ceiling = match target.ceiling.get() {
            Some(ceiling) => ceiling,
            None => {
                let prices =
                    target.prices.get().cloned().unwrap_or_else(|| guide.prices(automaton));
                let ceiling = Ceiling::new(automaton, prices, self.run.tally, job)?;
                target.ceiling.get_or_init(|| ceiling)
            }
        };
        Ok(PricesAndGuide { automaton, classes, guide, ceiling })
    }

    /// Fills a line of one criterion's options with the day's cars, as a start for local search.
    fn fill(&self, target: &Target, line: &[ClassId], job: &mut Job) -> Result<(), Stopped> {
        let (run, subset) = (self.run, &target.subset);
        let options = |class: &ClassId| {
            subset.automaton.problem.has[class.index()].iter().map(|r| subset.ratios[r]).collect()
        };
        let sets: Vec<OptionSet> = line.iter().map(options).collect();
        let template = Some((&sets[..], subset.ratios.iter().copied().collect()));
        run.best.offer(local::greedy(run.instance, &run.problem, template, &mut job.meter())?);
        Ok(())
    }

    fn conclude(&self, halt: Halt, allowance: u64) {
        match halt {
            Halt::Solved(sequence) => self.run.best.offer(sequence),
            Halt::Exhausted => self.run.best.exhausted(allowance),
            Halt::Paused => {}
        }
    }

    fn hold(&self, request: Request, job: &mut Job) -> Result<Halt, Stopped> {
        let Request { problem, priced, quota, thorough } = request;
        let (run, settings, pool) = (self.run, self.run.settings, job.pool());
        let restarts = if priced.is_some() { !thorough } else { settings.heuristic.is_noisy() };
        let usual = if restarts { Laggards::Restart } else { Laggards::Resume };
        let worthwhile =
            (quota / WORK_PER_EXTRA_THREAD).clamp(pool.cores as u64, pool.threads as u64);
        let prefix_length = settings.usable_prefix_length(run.instance);
        let scheme = Scheme {
            workers: (worthwhile as usize).min(run.engines(problem)).max(1),
            single: settings.method == Method::Single,
            seed: mix(run.seed, self.searches.fetch_add(1, Relaxed)),
            budget: settings.budget.unwrap_or(priced.map_or(PLAIN_BUDGET, |_| PRICED_BUDGET)),
            quota,
            prefix_length,
            laggards: settings.laggards.unwrap_or(usual),
            thorough,
            nogoods: settings.nogoods.unwrap_or(Nogoods::Off),
            // Nothing is shared out that only looks for a start, or that has other prefixes.
            shard: settings.shard.filter(|_| run.search_decides() && prefix_length <= problem.len),
            nogood_bytes: (settings.memory_limit / PAUSED_MEMORY).min(NOGOOD_BYTES),
            paused_bytes: settings.memory_limit / PAUSED_MEMORY,
        };
        let setup =
            Setup::new(run.instance, problem, settings.heuristic, priced, &mut job.meter())?;
        let on_round = |round, active| run.best.tell(Event::Round { round, active });
        rounds::hold(&setup, scheme, run.tally, &on_round, job)
    }
}
