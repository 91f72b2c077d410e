//! Which method runs when. Effort comes in *levels*: each has room for a larger automaton than
//! the last, and twice the work for searching.

use super::crew::Crew;
use super::optimise::Ledger;
use super::run::{Hunt, Run};
use super::settings::Method;
use crate::model::{Criterion, Objective, Problem};
use crate::pricing::Room;
use crate::search::Halt;
use crate::stop::Stopped;

/// The work for searching at the first level, and at most between two turns of local search.
const FIRST_QUOTA: u64 = 1_000_000;
/// Lines well below this length get few restarts.
const SHORT_LINE: u64 = 100;
/// Levels of pricing on a factory day, after which all threads belong to local search.
const DAY_LEVELS: u32 = 2;

#[derive(Clone, Copy)]
pub(super) struct Level {
    pub number: u32,
    pub room: Room,
    pub quota: u64,
}

impl Level {
    pub fn is_first(self) -> bool {
        self.number == 0
    }

    /// A strict hunt on `problem`, on one thread, in slices short enough to be called off.
    pub fn hunt(self, problem: &Problem) -> Hunt<'_> {
        Hunt {
            problem,
            advice: None,
            allowance: None,
            threads: 1,
            quota: self.quota,
            thorough: false,
            slice: 20_000,
        }
    }
}

pub(super) struct Strategy<'a> {
    pub run: &'a Run<'a>,
    pub crew: Crew<'a>,
}

impl<'a> Strategy<'a> {
    /// Works until the run is stopped, as it is when nothing is left to find out.
    pub fn pursue(run: &'a Run<'a>) -> Result<(), Stopped> {
        let strategy = Self { run, crew: Crew::new(run) };
        if run.settings.is_unpriced() {
            let all = Hunt {
                threads: run.threads,
                quota: u64::MAX,
                slice: u64::MAX,
                thorough: true,
                ..strategy.level(0).hunt(&run.problem)
            };
            run.conclude(run.hunt(all, &mut || Ok(true))?, 0)
        } else if run.settings.method == Method::Local {
            strategy.crew.walk(u64::MAX)
        } else if run.objective == Objective::Day && !run.strict {
            strategy.day()
        } else {
            strategy.line()
        }
    }

    fn line(&self) -> Result<(), Stopped> {
        let run = self.run;
        let (mut strict_advice, mut scouted, mut ledger) = (None, Vec::new(), Ledger::default());
        for level in (0..).map(|number| self.level(number)) {
            if run.strict || run.best.floor() == 0 {
                self.decide(&run.problem, &mut strict_advice, level)?;
                self.scout(&mut scouted, level)?;
            }
            if !run.strict && run.best.floor() > 0 {
                if run.objective == Objective::Slots {
                    self.add_slots(&mut strict_advice, level)?;
                } else {
                    strict_advice = None;
                    self.optimise(&mut ledger, level)?;
                }
            }
            self.crew.walk(level.quota / 2)?;
        }
        Ok(())
    }

    fn day(&self) -> Result<(), Stopped> {
        let (run, mut ledger) = (self.run, Ledger::default());
        let ranking = run.instance.ranking().unwrap_or_default();
        let open = |criterion| {
            run.best
                .score()
                .is_some_and(|best| best.criteria[criterion] > run.best.proved()[criterion])
        };
        for level in (0..DAY_LEVELS).map(|number| self.level(number)) {
            if let Some(part) = run.overload(&run.problem).filter(|_| level.is_first()) {
                self.crew.lead(|meter| run.record_conflict(&part, level.room, meter))?;
            }
            // No bound is sought on ratios that some sequence is seen to respect.
            self.crew.walk((4 * level.quota).min(5000 * run.instance.cars as u64))?;
            for &criterion in ranking.iter().filter(|&&criterion| criterion != Criterion::Paint) {
                // Bounds on the last of three criteria get only the first level.
                if open(criterion) && (level.is_first() || ranking.get(2) != Some(&criterion)) {
                    self.crew.lead(|meter| self.bound(criterion, &mut ledger, level, meter))?;
                }
                if criterion == Criterion::High && ranking[0] == criterion && open(criterion) {
                    self.start_from_prices(&mut ledger, level)?;
                }
            }
            if level.is_first() {
                self.finish_small_day()?;
            }
        }
        drop(ledger);
        self.crew.walk(u64::MAX)
    }

    fn level(&self, number: u32) -> Level {
        Level { number, room: self.run.room(number), quota: FIRST_QUOTA << number.min(40) }
    }

    /// Holds `hunt` on all threads, in turns with local search. A guide that sees only some of
    /// the ratios seldom wins, so then local search gets the larger share. A thorough hunt follows
    /// the restarts: at once on a short line, whose tree may be small, and else after the first
    /// level.
    pub fn hunt_in_turns(&self, hunt: Hunt, complete: bool) -> Result<Halt, Stopped> {
        let run = self.run;
        let lanes = if run.settings.deterministic { 1 } else { run.threads as u64 };
        let (slice, quota) = (FIRST_QUOTA / 2 * lanes, hunt.quota.saturating_mul(lanes));
        let (quota, walking) = if complete { (quota, slice / 4) } else { (quota / 4, 2 * slice) };
        let shortness = (SHORT_LINE / hunt.problem.len as u64).max(1).pow(2);
        let follows = hunt.quota > FIRST_QUOTA || shortness > 1;
        let hunt = Hunt { threads: run.threads, quota, slice, ..hunt };
        let useful = || {
            hunt.allowance.is_none_or(|most| run.best.score().is_none_or(|best| best.cost > most))
        };
        let between = &mut || self.crew.walk(walking).map(|()| useful());
        match run.hunt(Hunt { quota: quota / shortness, ..hunt }, between)? {
            Halt::Paused if follows && useful() => {
                run.hunt(Hunt { quota: quota / 5, thorough: true, ..hunt }, between)
            }
            halt => Ok(halt),
        }
    }
}
