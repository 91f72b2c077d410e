//! Decides whether a line can respect all its ratios: the proof and the guide, then rounds.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rand::seq::SliceRandom;

use super::evidence::{Subset, by_tightness};
use super::run::Hunt;
use super::strategy::{Level, Strategy};
use crate::model::{Objective, OptionSet, Part, Problem, Subject};
use crate::pricing::{Ceiling, Guide, Mode, Prices};
use crate::random;
use crate::search::{Advice, Halt, Heuristic};
use crate::stop::{Meter, Stopped};

/// Advice that is kept for as long as a larger room would choose the same rules.
pub(super) struct Kept {
    pub rules: Vec<usize>,
    pub advice: Advice,
}

impl Strategy<'_> {
    /// The guide for `subset`, and a ceiling from `prices` or else from the guide's own.
    pub fn advise(
        &self,
        subset: &Subset,
        prices: Option<Prices>,
        meter: Meter,
    ) -> Result<Kept, Stopped> {
        let (automaton, tally) = (subset.automaton.clone(), self.run.tally);
        let betas: &[f64] = if automaton.mode == Mode::Strict { &[1.0] } else { &[5.0, 11.0] };
        let guide = Guide::fit(&automaton, betas, tally, meter)?;
        let prices = prices.unwrap_or_else(|| guide.prices(&automaton));
        let ceiling = Ceiling::new(&automaton, prices, tally, meter)?;
        let advice = Advice { automaton, classes: subset.classes.clone(), guide, ceiling };
        Ok(Kept { rules: subset.rules.clone(), advice })
    }

    /// Where the tightest ratios that fit together hold no conflict, tries other sets of them. Each
    /// is small, and `scouted` keeps those that were tried.
    pub fn scout(&self, scouted: &mut Vec<OptionSet>, level: Level) -> Result<(), Stopped> {
        let (run, problem) = (self.run, &self.run.problem);
        if run.best.floor() > 0 {
            return Ok(());
        }
        let (room, mut rng) =
            (run.room(level.number / 3), random::stream(run.seed, level.number.into()));
        self.crew.lead(|meter| {
            let (mut candidates, mut spent) = (by_tightness(problem, |_| true), 0);
            let tightest = level.room.choose(problem, Mode::Strict, &candidates, meter)?;
            scouted.push(tightest.iter().copied().collect());
            while tightest.len() < candidates.len() && spent < level.quota / 2 {
                let meter = &mut |work| {
                    spent += work;
                    meter(work)
                };
                meter(20_000)?;
                candidates.shuffle(&mut rng);
                let rules = room.choose(problem, Mode::Strict, &candidates, meter)?;
                let set: OptionSet = rules.iter().copied().collect();
                if scouted.iter().all(|tried| set.0 & !tried.0 != 0) {
                    scouted.push(set);
                    let subset = Subset::new(problem, Mode::Strict, rules, room, meter)?;
                    if let Some(part) = run.refutation(&subset, Subject::Feasibility, meter)? {
                        return run.record_conflict(&part, room, meter);
                    }
                }
            }
            Ok(())
        })
    }

    /// One level of effort on whether `problem`, whose line has `slots` empty positions, has a
    /// sequence within all ratios. What it finds goes to the run's best.
    pub fn decide(
        &self,
        problem: &Problem,
        kept: &mut Option<Kept>,
        level: Level,
    ) -> Result<(), Stopped> {
        let (run, crew) = (self.run, &self.crew);
        let slots = (problem.len - run.instance.cars) as u64;
        let subject =
            if slots > 0 { Subject::Bound(Objective::Slots) } else { Subject::Feasibility };
        let record = |part: Part, meter: Meter| match slots {
            0 => run.record_conflict(&part, level.room, meter),
            _ => run.record_slots(part, slots, meter),
        };
        if let Some(part) = run.overload(problem) {
            return crew.lead(|meter| record(part, meter));
        }
        let candidates = by_tightness(problem, |_| true);
        let rules =
            run.alone(|meter| level.room.choose(problem, Mode::Strict, &candidates, meter))?;
        let complete = rules.len() == problem.ratios.len();
        let searching = run.can_search(problem);
        let priced = run.settings.heuristic == Heuristic::Priced;
        let hunt = level.hunt(problem);

        let fits =
            |kept: &Kept| kept.advice.automaton.problem.len == problem.len && kept.rules == rules;
        if !kept.as_ref().is_some_and(fits) {
            *kept = None;
            let subset =
                run.alone(|meter| Subset::new(problem, Mode::Strict, rules, level.room, meter))?;
            let (refuted, mut halt) = (AtomicBool::new(false), Halt::Paused);
            let prove = |meter: Meter| {
                let Some(part) = run.refutation(&subset, subject, meter)? else { return Ok(()) };
                refuted.store(true, Relaxed);
                record(part, meter)
            };
            let open = || if refuted.load(Relaxed) { Err(Stopped) } else { Ok(()) };
            let guide = |meter: Meter| {
                self.advise(&subset, None, &mut |work| open().and_then(|()| meter(work)))
            };
            if crew.is_parallel() && level.is_first() {
                let look = || -> Result<_, Stopped> {
                    let found = kept.insert(run.alone(guide)?);
                    if searching && priced {
                        halt = run
                            .hunt(Hunt { advice: Some(&found.advice), ..hunt }, &mut || {
                                Ok(open().is_ok())
                            })?;
                    }
                    // The end of the tree waits for the proof, which others can check.
                    if let Halt::Solved(sequence) = &halt {
                        run.best.offer(sequence.clone());
                    }
                    Ok(())
                };
                let guarded = || run.stop.guard(look);
                crew.beside(2, || rayon::join(|| run.stop.guard(|| run.alone(prove)), guarded)).0?;
            } else {
                crew.lead(prove)?;
                *kept = open().and_then(|()| crew.lead(guide)).ok();
            }
            run.stop.check()?;
            if open().is_err() {
                *kept = None;
                return Ok(());
            }
            if halt != Halt::Paused {
                return run.conclude(halt, slots);
            }
        }
        if searching {
            let advice = kept.as_ref().filter(|_| priced).map(|kept| &kept.advice);
            run.conclude(self.hunt_in_turns(Hunt { advice, ..hunt }, complete)?, slots)?;
        }
        Ok(())
    }
}
