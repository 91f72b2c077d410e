//! Closes the gap between cost and bound: sums of bounds on disjoint sets of ratios from below,
//! and the priced search with an allowance from above.

use rand::seq::SliceRandom;
use rustc_hash::FxHashMap;

use super::decide::Kept;
use super::evidence::{Subset, by_tightness};
use super::run::Hunt;
use super::strategy::{Level, Strategy};
use crate::model::{Criterion, Objective, Part, Problem, Subject};
use crate::pricing::{Mode, Prices, best_prices};
use crate::random;
use crate::search::Halt;
use crate::stop::{Meter, Stopped};

/// What pricing one set of rules gave: its part with the verified bound, and prices for pruning.
type Finding = Option<(Part, u64, Prices)>;

/// What the levels so far have learnt.
#[derive(Default)]
pub(super) struct Ledger {
    findings: FxHashMap<Vec<usize>, Finding>,
    /// The last first set of each criterion.
    pub leading: [Vec<usize>; 2],
    kept: Option<Kept>,
    /// Under `windows`, the advice for `excess`.
    by_excess: Option<Kept>,
}

impl Strategy<'_> {
    fn price(
        &self,
        rules: &[usize],
        others: u64,
        level: Level,
        meter: Meter,
    ) -> Result<Finding, Stopped> {
        let (run, problem) = (self.run, &self.run.problem);
        let options: Vec<_> = rules.iter().map(|&rule| problem.ratios[rule].option).collect();
        meter((problem.len * options.len() / 8) as u64)?;
        let most = run.best.cost_on(&options);
        if most == 0 {
            return Ok(None);
        }
        let subset =
            Subset::new(problem, Mode::of(run.objective), rules.to_vec(), level.room, meter)?;
        let carried = subset
            .automaton
            .problem
            .ratios
            .iter()
            .map(|rule| rule.carried(problem.len) as u64)
            .sum();
        let whole = || run.best.score().map_or(u64::MAX, |best| best.cost.saturating_sub(others));
        let enough = || most.min(whole()).saturating_sub(carried);
        let found = best_prices(&subset.automaton, &enough, run.tally, meter)?;
        let Some(mut priced) = found.or_else(|| (carried > 0).then(|| subset.automaton.unpriced()))
        else {
            return Ok(None);
        };
        priced.bound += carried;
        let certified = run.certify(&subset, &priced, Subject::Bound(run.objective), meter)?;
        tracing::info!(
            ?options,
            states = subset.automaton.states(),
            bound = priced.bound,
            "priced"
        );
        Ok(certified.map(|(part, bound)| (part, bound, priced.fine)))
    }

    /// Splits `criterion`'s ratios into sets that fit the room, the tightest together, and adds up
    /// their bounds. Once the room has stopped growing it tries other splits.
    pub fn bound(
        &self,
        criterion: Criterion,
        ledger: &mut Ledger,
        level: Level,
        meter: Meter,
    ) -> Result<(), Stopped> {
        let (run, problem) = (self.run, &self.run.problem);
        let mode = Mode::of(run.objective);
        let mut rest = by_tightness(problem, |rule| problem.ratios[rule].criterion == criterion);
        let first = level.room.choose(problem, mode, &rest, meter)?;
        if std::mem::replace(&mut ledger.leading[criterion as usize], first.clone()) == first {
            rest.shuffle(&mut random::stream(run.seed, level.number.into()));
        }
        let (mut parts, mut total) = (Vec::new(), 0);
        loop {
            let rules = level.room.choose(problem, mode, &rest, meter)?;
            if rules.is_empty() {
                return Ok(());
            }
            rest.retain(|rule| !rules.contains(rule));
            if !ledger.findings.contains_key(&rules) {
                ledger.findings.insert(rules.clone(), self.price(&rules, total, level, meter)?);
            }
            let Some((part, bound, _)) = &ledger.findings[&rules] else { continue };
            total += bound;
            parts.push(part.clone());
            run.best.raise(criterion, total, parts.clone());
            // A positive bound is also a conflict, and may be the first sight of one.
            if !run.best.has_conflict() {
                run.record_conflict(part, level.room, meter)?;
            }
            run.stop.check()?;
        }
    }

    /// The advice for `problem`, on its `rules`, which are the run's `leading` ones.
    pub fn advice<'k>(
        &self,
        problem: &Problem,
        rules: Vec<usize>,
        ledger: &'k mut Ledger,
        level: Level,
    ) -> Result<&'k Kept, Stopped> {
        let leading = &ledger.leading[Criterion::High as usize];
        let kept = match ledger.kept.take().filter(|kept| kept.rules == rules) {
            Some(kept) => kept,
            None => self.crew.lead(|meter| {
                let subset =
                    Subset::new(problem, Mode::of(problem.objective), rules, level.room, meter)?;
                let prices =
                    ledger.findings.get(leading).cloned().flatten().map(|(.., prices)| prices);
                self.advise(&subset, prices, meter)
            })?,
        };
        Ok(ledger.kept.insert(kept))
    }

    /// The allowances worth a search: the bound, and when that is not met one more, and then
    /// halfway to the best cost. The bound gets most of the work.
    fn in_allowances(
        &self,
        level: Level,
        mut search: impl FnMut(u64, Level) -> Result<(), Stopped>,
    ) -> Result<(), Stopped> {
        let best = &self.run.best;
        let mut tried = None;
        while tried != Some(best.floor()) {
            search(*tried.insert(best.floor()), level)?;
        }
        let cost = || best.score().map_or(0, |best| best.cost);
        let (mut allowance, mut failures) = (best.floor() + 1, 0);
        let mut lowest = allowance;
        while allowance < cost() && failures < 3 {
            search(allowance, Level { quota: level.quota / 4, ..level })?;
            if cost() > allowance {
                (lowest, failures) = (allowance + 1, failures + 1);
            }
            allowance = lowest.max((lowest + cost()) / 2);
        }
        Ok(())
    }

    /// One level of effort on `excess` or `windows`.
    pub fn optimise(&self, ledger: &mut Ledger, level: Level) -> Result<(), Stopped> {
        let (run, problem) = (self.run, &self.run.problem);
        self.crew.lead(|meter| self.bound(Criterion::High, ledger, level, meter))?;
        if run.best.floor() == 0 || !run.can_search(problem) {
            return Ok(());
        }
        let kept = self.advice(problem, ledger.leading[0].clone(), ledger, level)?;
        let complete = kept.rules.len() == problem.ratios.len();
        self.in_allowances(level, |allowance, level| {
            let hunt = Hunt {
                advice: Some(&kept.advice),
                allowance: Some(allowance),
                ..level.hunt(problem)
            };
            run.conclude(self.hunt_in_turns(hunt, complete)?, allowance)
        })?;
        if run.objective == Objective::Windows && complete && level.number >= 2 {
            self.borrow_from_excess(&mut ledger.by_excess, level)?;
        }
        Ok(())
    }

    /// A sequence breaks no more windows than its excess. Excess is convex, so its guide holds up
    /// where that for `windows` mixes walks which no one line can join.
    fn borrow_from_excess(&self, kept: &mut Option<Kept>, level: Level) -> Result<(), Stopped> {
        let run = self.run;
        let problem = Problem::new(run.instance, Objective::Excess, 0);
        let advise = |meter: Meter| {
            let rules = (0..problem.ratios.len()).collect();
            self.advise(
                &Subset::new(&problem, Mode::Excess, rules, level.room, meter)?,
                None,
                meter,
            )
        };
        let advice = match kept {
            Some(kept) => &kept.advice,
            None => &kept.insert(self.crew.lead(advise)?).advice,
        };
        while let Some(allowance) = run.best.score().and_then(|best| best.cost.checked_sub(1)) {
            let hunt = Hunt {
                advice: Some(advice),
                allowance: Some(allowance),
                quota: level.quota / 2,
                ..level.hunt(&problem)
            };
            let Halt::Solved(sequence) = self.hunt_in_turns(hunt, true)? else { break };
            run.best.offer(sequence);
            run.stop.check()?;
        }
        Ok(())
    }

    /// One level of effort on `slots`: each allowance is a longer line to decide.
    pub fn add_slots(&self, kept: &mut Option<Kept>, level: Level) -> Result<(), Stopped> {
        let mut spare = None;
        self.in_allowances(level, |slots, level| {
            let problem = Problem::new(self.run.instance, Objective::Slots, slots as usize);
            let at_bound = slots == self.run.best.floor();
            self.decide(&problem, if at_bound { &mut *kept } else { &mut spare }, level)
        })
    }
}
