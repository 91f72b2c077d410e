//! Raises a criterion's lower bound: by refuting a line, by prices on disjoint sets of ratios that
//! add up, and by joint bounds given the criteria before it.

use std::sync::atomic::Ordering::Relaxed;

use parking_lot::Mutex;
use rand::seq::SliceRandom;
use rustc_hash::FxHashMap;

use super::annealing::Annealers;
use super::conflict::as_set;
use super::evidence::{self, beyond, bound_of, certify, find_conflict};
use super::joint::JointBounds;
use super::run::Run;
use super::target::Target;
use super::tuning::{
    ALONE_EFFORTS, ANNEALING_PER_BOUNDING, EFFORTS_PER_SUBSET_SIZE, Effort, LAST_BOUNDING,
    SUBSETS_AT_ONCE,
};
use crate::model::{Criterion, Objective, OptionSet, Part, Subject, limits};
use crate::pool::Job;
use crate::pricing::{Mode, Prices, Subset, best_prices};
use crate::random;
use crate::stop::Stopped;

/// The work of drawing one more set of ratios.
const DRAW: u64 = 20_000;

pub(super) struct Bounding<'a> {
    run: &'a Run<'a>,
    annealers: &'a Annealers<'a>,
    joint: JointBounds<'a>,
    /// For each set of ratios that was priced for a cost, its part and its verified bound, if any.
    cached: Mutex<FxHashMap<OptionSet, Option<(Part, u64)>>>,
    /// The sets of ratios that were priced for a conflict.
    harmless: Mutex<Vec<OptionSet>>,
}

impl<'a> Bounding<'a> {
    pub fn new(run: &'a Run<'a>, annealers: &'a Annealers<'a>) -> Self {
        Self {
            run,
            annealers,
            joint: JointBounds::new(run),
            cached: Mutex::default(),
            harmless: Mutex::default(),
        }
    }

    pub fn raise(&self, target: &Target, effort: Effort, job: &mut Job) -> Result<(), Stopped> {
        let run = self.run;
        let criterion = target.question.criterion;
        if run.search_decides() && criterion != Criterion::Hard {
            // At the first effort, the question of a conflict has already promised this.
            let is_new = effort > Effort::FIRST || target.question.mode == Mode::Strict;
            if is_new && !target.is_complete() && !target.priced.load(Relaxed) {
                self.annealers.owe(effort.pricing());
            }
            return match target.question.mode {
                Mode::Strict => self.refute(target, effort, job),
                _ => self.add_up_parts(target, effort, job),
            };
        }
        let late = || run.anneals() && run.used().is_some_and(|used| used > LAST_BOUNDING);
        // A criterion that waits behind two open ones adds little to the bound on the score.
        let alone = effort.0 < if run.best.open_before(criterion) > 1 { 1 } else { ALONE_EFFORTS };
        let both = |job: &mut Job| {
            let started = job.work();
            if alone {
                self.add_up_parts(target, effort, job)?;
            }
            self.annealers.owe(ANNEALING_PER_BOUNDING * (job.work() - started));
            self.joint.raise(criterion, effort, job).map(|owed| self.annealers.owe(owed))
        };
        job.unless(|| late() || run.best.gap(criterion).is_none(), both).map(drop)
    }

    /// Looks for prices that show the target's line to have no sequence within the ratios.
    fn refute(&self, target: &Target, effort: Effort, job: &mut Job) -> Result<(), Stopped> {
        let (run, extra) = (self.run, target.question.extra(self.run));
        let overload = evidence::overload(run, &target.problem);
        if extra > 0 || run.objective == Objective::Held {
            let (subject, mut part) = (Subject::Bound(run.objective), overload);
            if part.is_none()
                && !target.priced.swap(true, Relaxed)
                && let Some(priced) = best_prices(&target.subset.automaton, &|| 1, run.tally, job)?
            {
                part = certify(run, &target.subset, &priced, subject, job)?.map(|(part, _)| part);
            }
            return part.map_or(Ok(()), |part| self.stretch(part, extra, effort, job));
        }
        let mut found = overload.map_or(Ok(None), |part| evidence::conflict(run, &part, job))?;
        if found.is_none() && !target.priced.swap(true, Relaxed) {
            self.harmless.lock().push(as_set(&target.subset.ratios));
            found = find_conflict(run, &target.subset, job)?;
        }
        match found {
            Some(conflict) => run.best.refute(conflict, effort),
            None if !target.is_complete() => self.price_other_subsets(target, effort, job)?,
            None => {}
        }
        Ok(())
    }

    /// Raises the bound on empty slots or held cars as far as `part`'s prices reach, given that
    /// they prove more than `refuted`.
    fn stretch(
        &self,
        part: Part,
        mut refuted: u64,
        effort: Effort,
        job: &mut Job,
    ) -> Result<(), Stopped> {
        let (run, subject) = (self.run, Subject::Bound(self.run.objective));
        let longest = (limits::POSITIONS - run.instance.cars) as u64;
        let most = run.best.score().map_or(longest, |best| best.cost);
        if refuted == 0 {
            self.note_conflict(&part, effort, job)?;
        }
        let mut stride = 1;
        while stride > 0 {
            let part = beyond(part.clone(), subject, refuted + stride - 1);
            if refuted + stride <= most && bound_of(run, subject, &part, job)? > 0 {
                (refuted, stride) = (refuted + stride, 2 * stride);
                run.best.learn(|bounds| _ = bounds.add_parts(Criterion::High, refuted, vec![part]));
            } else {
                stride /= 2;
            }
        }
        Ok(())
    }

    /// Where the tightest ratios that fit together hold no conflict, tries other small sets.
    fn price_other_subsets(
        &self,
        target: &Target,
        effort: Effort,
        job: &mut Job,
    ) -> Result<(), Stopped> {
        let (run, problem, started) = (self.run, &target.problem, job.work());
        let limit = run.state_limit(Effort(effort.0 / EFFORTS_PER_SUBSET_SIZE));
        let (mut candidates, mut rng) =
            (target.ratios.clone(), random::stream(run.seed, effort.0.into()));
        while job.work() - started < effort.quota() / 4 {
            let mut sets = Vec::new();
            for _ in 0..SUBSETS_AT_ONCE {
                job.charge(DRAW)?;
                candidates.shuffle(&mut rng);
                let ratios = limit.choose(problem, Mode::Strict, &candidates, &mut job.meter())?;
                let (set, mut harmless) = (as_set(&ratios), self.harmless.lock());
                if harmless.iter().all(|tried| set.0 & !tried.0 != 0) {
                    harmless.push(set);
                    sets.push(ratios);
                }
            }
            let priced = |ratios: &Vec<usize>, job: &mut Job| {
                find_conflict(
                    run,
                    &limit.build(problem, Mode::Strict, ratios.clone(), run.tally, job)?,
                    job,
                )
            };
            for sets in sets.chunks(limit.at_once(problem, Mode::Strict, &sets)) {
                if let Some((_, conflict)) = job.first(sets, priced)? {
                    run.best.refute(conflict, effort);
                    return Ok(());
                }
            }
        }
        Ok(())
    }

    /// Splits the target's ratios into sets that fit, the tightest together, and adds up their
    /// bounds. Once the automata have stopped growing it tries other splits.
    fn add_up_parts(&self, target: &Target, effort: Effort, job: &mut Job) -> Result<(), Stopped> {
        let (run, problem, mode) = (self.run, &target.problem, target.question.mode);
        let (limit, mut rest, mut sets) =
            (run.state_limit(effort), target.ratios.clone(), Vec::new());
        if let Some(part) = evidence::overload(run, problem) {
            self.note_conflict(&part, effort, job)?;
        }
        if target.priced.swap(true, Relaxed) {
            rest.shuffle(&mut random::stream(run.seed, effort.0.into()));
        }
        if target.is_complete() && !std::mem::take(&mut rest).is_empty() {
            sets.push(target.subset.ratios.clone());
        }
        while let set = limit.choose(problem, mode, &rest, &mut job.meter())?
            && !set.is_empty()
        {
            rest.retain(|ratio| !set.contains(ratio));
            sets.push(set);
        }
        let price = |ratios: &Vec<usize>, job: &mut Job| {
            if !self.cached.lock().contains_key(&as_set(ratios)) {
                let found = self.price(target, ratios, effort, job)?;
                self.cached.lock().insert(as_set(ratios), found);
            }
            let cached = self.cached.lock();
            let known = sets.iter().filter_map(|set| cached.get(&as_set(set))?.clone());
            let (parts, bounds): (Vec<_>, Vec<_>) = known.unzip();
            drop(cached);
            // A positive bound is also a conflict, and may be the first sight of one.
            parts.first().map_or(Ok(()), |part| self.note_conflict(part, effort, job))?;
            let (criterion, total) = (target.question.criterion, bounds.iter().sum());
            run.best.learn(|bounds| _ = bounds.add_parts(criterion, total, parts));
            Ok(())
        };
        sets.chunks(limit.at_once(problem, mode, &sets)).try_for_each(|sets| job.each(sets, price))
    }

    fn price(
        &self,
        target: &Target,
        ratios: &[usize],
        effort: Effort,
        job: &mut Job,
    ) -> Result<Option<(Part, u64)>, Stopped> {
        let (run, problem) = (self.run, &target.problem);
        let options: Vec<_> = ratios.iter().map(|&ratio| problem.ratios[ratio].option).collect();
        job.charge((problem.len * options.len() / 8) as u64)?;
        let most = run.best.cost_on(&options);
        if most == 0 {
            return Ok(None);
        }
        if ratios == target.subset.ratios {
            let found = self.price_subset(target, &target.subset, most, job)?;
            return Ok(found.map(|(part, bound, prices)| {
                _ = target.prices.set(prices);
                (part, bound)
            }));
        }
        let subset = run.state_limit(effort).build(
            problem,
            target.question.mode,
            ratios.to_vec(),
            run.tally,
            job,
        )?;
        Ok(self.price_subset(target, &subset, most, job)?.map(|(part, bound, _)| (part, bound)))
    }

    /// The best part on `subset`, its verified bound, and prices for pruning. It stops at `most`.
    fn price_subset(
        &self,
        target: &Target,
        subset: &Subset,
        most: u64,
        job: &mut Job,
    ) -> Result<Option<(Part, u64, Prices)>, Stopped> {
        let (run, automaton) = (self.run, &subset.automaton);
        let carried = automaton.problem.carried();
        let best = || run.best.gap(target.question.criterion).map_or(0, |gap| gap.end);
        let found =
            best_prices(automaton, &|| most.min(best()).saturating_sub(carried), run.tally, job)?;
        let Some(mut priced) = found.or_else(|| (carried > 0).then(|| automaton.unpriced())) else {
            return Ok(None);
        };
        priced.bound += carried;
        let certified = certify(run, subset, &priced, Subject::Bound(run.objective), job)?;
        let (ratios, states) = (&subset.ratios, automaton.states());
        tracing::info!(?ratios, states, bound = priced.bound, "priced");
        Ok(certified.map(|(part, bound)| (part, bound, priced.fine)))
    }

    fn note_conflict(&self, part: &Part, effort: Effort, job: &mut Job) -> Result<(), Stopped> {
        if self.run.best.conflict_options().is_none()
            && let Some(conflict) = evidence::conflict(self.run, part, job)?
        {
            self.run.best.refute(conflict, effort);
        }
        Ok(())
    }
}
