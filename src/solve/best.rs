//! The best sequence and the best bounds so far. Every sequence enters through the verifier, and
//! the run is settled here when the two meet.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use parking_lot::Mutex;

use super::event::{Event, Observer};
use super::explain::Conflict;
use super::held::within_ratios;
use super::outcome::{Moment, Outcome, Share, Verified};
use super::tuning::Effort;
use crate::error::{Error, Result};
use crate::local::View;
use crate::model::{Cap, ClassId, Criterion, Instance, Objective, Problem};
use crate::stop::{Meter, Stop, Stopped};
use crate::tally::{Tally, Thinned};
use crate::verify::{self, Bounds, Score};

/// The work for which verifying a sequence goes on after the run was told to stop.
const GRACE: u64 = 1_000_000;

/// What the run was asked for.
pub(super) struct Terms {
    /// The objective of the result, and the one that the solvers follow.
    pub asked: Objective,
    pub objective: Objective,
    pub strict: bool,
    pub snapshots: bool,
    /// A shard's template; its findings are filled in as they come.
    pub share: Option<Share>,
}

struct Standing {
    best: Option<Verified>,
    /// The cars that `best` moves from their old places.
    moved: usize,
    /// What local search goes on from: `best`, or under `held` the best order of all cars.
    order: Option<(Score, Arc<Vec<ClassId>>)>,
    given: Option<Score>,
    bounds: Bounds,
    /// A shard's searches found no sequence in its share that costs less.
    share_bound: u64,
    /// With the effort whose automata were large enough to find it.
    conflict: Option<(Conflict, Effort)>,
    history: Thinned<Moment>,
    moments: u64,
    /// When the sequence was in hand that settled the run.
    solved_at: Option<Instant>,
    /// What the verifier refused.
    fault: Option<String>,
}

pub(super) struct Best<'a> {
    instance: &'a Instance,
    terms: Terms,
    stop: &'a Stop,
    tally: &'a Tally,
    observer: Observer<'a>,
    standing: Mutex<Standing>,
    /// Copies for the workers, who ask all the time: each criterion's gap, that no sequence can be
    /// better, and that none is left to try for.
    gaps: [[AtomicU64; 2]; Criterion::ALL.len()],
    settled: AtomicBool,
    is_final: AtomicBool,
}

impl<'a> Best<'a> {
    pub fn new(
        instance: &'a Instance,
        terms: Terms,
        stop: &'a Stop,
        tally: &'a Tally,
        observer: Observer<'a>,
    ) -> Self {
        let standing = Mutex::new(Standing {
            best: None,
            moved: 0,
            order: None,
            given: None,
            bounds: Bounds::new(instance, terms.objective),
            share_bound: 0,
            conflict: None,
            history: Thinned::default(),
            moments: 0,
            solved_at: None,
            fault: None,
        });
        let gaps = Criterion::ALL.map(|_| [0.into(), u64::MAX.into()]);
        let (settled, is_final) = Default::default();
        Self { instance, terms, stop, tally, observer, standing, gaps, settled, is_final }
    }

    pub fn tell(&self, event: Event) {
        (self.observer)(event);
    }

    /// Whether cost and bound have met, or a strict run has its answer.
    pub fn is_settled(&self) -> bool {
        self.settled.load(Relaxed)
    }

    /// Whether, besides, the best sequence moves no car.
    pub fn is_final(&self) -> bool {
        self.is_final.load(Relaxed)
    }

    /// From `criterion`'s bound, given the criteria before it, to its value in the best sequence.
    /// `None` once they meet.
    pub fn gap(&self, criterion: Criterion) -> Option<Range<u64>> {
        let [bound, cost] = &self.gaps[criterion as usize];
        Some(bound.load(Relaxed)..cost.load(Relaxed)).filter(|gap| !gap.is_empty())
    }

    /// How many of the criteria ranked before `criterion` are not proved yet.
    pub fn open_before(&self, criterion: Criterion) -> usize {
        let before = self.instance.ranking.criteria().iter().take_while(|&&c| c != criterion);
        before.filter(|&&other| criterion != Criterion::Hard && self.gap(other).is_some()).count()
    }

    pub fn score(&self) -> Option<Score> {
        self.standing.lock().best.as_ref().map(|best| best.score)
    }

    /// The best sequence, and the caps under which `criterion`'s [`gap`](Self::gap) is reckoned.
    /// `None` while that sequence breaks a hard rule.
    pub fn plan_before(&self, criterion: Criterion) -> Option<(Arc<Vec<ClassId>>, Vec<Cap>)> {
        let standing = self.standing.lock();
        let (score, sequence) = standing.order.clone()?;
        if criterion == Criterion::Hard {
            return Some((sequence, Vec::new()));
        }
        let mut caps = standing.bounds.caps_before(criterion, Some(&score), score.criteria);
        caps.retain(|cap| cap.criterion != Criterion::Hard || self.instance.has_hard());
        (score.criteria[Criterion::Hard] == 0).then_some((sequence, caps))
    }

    pub fn conflict_options(&self) -> Option<Vec<usize>> {
        self.standing.lock().conflict.as_ref().map(|(conflict, _)| conflict.part.options.clone())
    }

    pub fn conflict_effort(&self) -> Effort {
        self.standing.lock().conflict.as_ref().map_or(Effort::FIRST, |(_, effort)| *effort)
    }

    /// The best sequence's cost on `options` alone, which no bound on them can exceed.
    pub fn cost_on(&self, options: &[usize]) -> u64 {
        let Some(sequence) = self.standing.lock().best.as_ref().map(|best| best.sequence.clone())
        else {
            return u64::MAX;
        };
        let broken =
            options.iter().flat_map(|&o| verify::broken_windows(self.instance, &sequence, o));
        let by_window = self.terms.objective == Objective::Windows;
        broken.map(|window| if by_window { 1 } else { window.excess }).sum()
    }

    pub fn view(&self, used: Option<f64>) -> Option<View> {
        let standing = self.standing.lock();
        let (score, sequence) = standing.order.clone()?;
        let (mut costs, mut bounds) = (score.criteria, standing.bounds.alone());
        let mut given = standing.bounds.given(Some(&score));
        match self.terms.objective {
            Objective::Day => {}
            Objective::Held => (bounds, given) = Default::default(),
            _ => {
                (costs.high, bounds.high) = (score.cost, self.floor(&standing));
                given = bounds;
            }
        }
        Some(View { sequence, costs, bounds, given, used })
    }

    /// The least cost that this run still looks for.
    fn floor(&self, standing: &Standing) -> u64 {
        standing.bounds.cost().max(standing.share_bound)
    }

    /// What makes one sequence better than another. A strict run cares only for violations.
    fn rank(&self, score: &Score) -> (u64, u64, u64, bool) {
        let violations =
            score.criteria.high.saturating_mul(1000).saturating_add(score.criteria.low);
        match self.terms.strict {
            true => (
                score.criteria[Criterion::Hard],
                violations,
                !score.perfect as u64 * score.cost,
                !score.perfect,
            ),
            false => score.rank(),
        }
    }

    /// The verifier's score. `None` if it was stopped first, or refused the sequence.
    fn verified(&self, objective: Objective, classes: &[ClassId]) -> Option<Verified> {
        let real =
            |class: &ClassId| Some(class.index()).filter(|&c| c != self.instance.classes.len());
        let (sequence, mut late) = (Vec::from_iter(classes.iter().map(real)), 0);
        let mut meter = |work| {
            late += if self.stop.check_outside().is_err() { work } else { 0 };
            if late > GRACE { Err(Stopped) } else { Ok(()) }
        };
        let scored = verify::score(self.instance, objective, &sequence, &mut meter).ok()?;
        let refuse = |fault| {
            self.standing.lock().fault = Some(format!("the verifier refused a sequence: {fault}"));
            self.stop.end();
        };
        Some(Verified { score: scored.map_err(refuse).ok()?, sequence })
    }

    /// Offers what local search works on. Under `held` that is an order of all cars, of which
    /// those that fit make the sequence.
    pub fn offer_order(&self, order: Vec<ClassId>) {
        if self.terms.objective != Objective::Held {
            return self.offer(order);
        }
        self.offer(within_ratios(&Problem::new(self.instance, Objective::Held, 0), &order));
        let whole =
            order.len() == self.instance.cars && verify::crowded_colour(self.instance).is_none();
        let Some(new) =
            whole.then(|| self.verified(self.instance.own_objective(), &order)).flatten()
        else {
            return;
        };
        let (rank, mut standing) =
            (|s: &Score| (s.criteria.high, s.criteria.low), self.standing.lock());
        if standing.order.as_ref().is_none_or(|(old, _)| rank(&new.score) < rank(old)) {
            standing.order = Some((new.score, Arc::new(order)));
        }
    }

    /// Verifies `classes` and keeps them if they are the best so far.
    pub fn offer(&self, classes: Vec<ClassId>) {
        let found = self.tally.take_found().unwrap_or_else(Instant::now);
        let extra = classes.len().abs_diff(self.instance.cars) as u64;
        if extra > 0 && self.score().is_some_and(|best| best.cost < extra) {
            return;
        }
        let Some(new) = self.verified(self.terms.objective, &classes) else { return };
        let (score, moved) = (new.score, self.instance.moved(&new.sequence));
        let mut standing = self.standing.lock();
        let beaten =
            |old: &Verified| (self.rank(&score), moved) < (self.rank(&old.score), standing.moved);
        if !standing.best.as_ref().is_none_or(beaten) {
            return;
        }
        if score.perfect || !self.terms.strict {
            let seconds = self.tally.seconds();
            self.tally.update(|stats| _ = stats.seconds_to_first_sequence.get_or_insert(seconds));
            tracing::debug!(cost = score.cost, "better sequence");
            self.tell(Event::Sequence { sequence: &new.sequence, cost: score.cost });
        }
        (standing.best, standing.moved) = (Some(new), moved);
        if self.terms.objective != Objective::Held {
            standing.order = Some((score, Arc::new(classes)));
        }
        self.take_stock(&mut standing);
        standing.solved_at = self.is_final().then_some(found);
    }

    /// Notes that the only sequence so far is the one that the input gave.
    pub fn note_given_order(&self) {
        let given = self.score();
        self.standing.lock().given = given;
    }

    /// Adds the bounds that need no more than counting.
    pub fn count(&self, meter: Meter) -> Result<(), Stopped> {
        let mut counted = Bounds::new(self.instance, self.terms.objective);
        counted.count(self.instance, meter)?;
        self.learn(|bounds| bounds.absorb(&counted));
        Ok(())
    }

    /// Notes that a search to the end found nothing within `allowance`. For a shard that holds
    /// only for its share.
    pub fn exhausted(&self, allowance: u64) {
        self.change(|standing| match self.terms.share {
            Some(_) => standing.share_bound = standing.share_bound.max(allowance + 1),
            None if self.terms.objective == Objective::Day => standing.bounds.refute_by_search(),
            None => standing.bounds.add_searched_cost(0, allowance + 1),
        });
    }

    /// Keeps `conflict` if it is on fewer options than the last.
    pub fn refute(&self, conflict: Conflict, effort: Effort) {
        self.change(|standing| {
            standing.bounds.refute();
            let old = standing.conflict.take();
            let effort = old.as_ref().map_or(effort, |(_, old)| effort.max(*old));
            let shorter = old
                .map(|(old, _)| old)
                .filter(|old| old.part.options.len() <= conflict.part.options.len());
            standing.conflict = Some((shorter.unwrap_or(conflict), effort));
        });
    }

    /// Adds to the bounds what the verifier has confirmed, or a finished search has shown.
    pub fn learn(&self, add: impl FnOnce(&mut Bounds)) {
        self.change(|standing| add(&mut standing.bounds));
    }

    fn change(&self, change: impl FnOnce(&mut Standing)) {
        let mut standing = self.standing.lock();
        let before = standing.bounds.cost();
        change(&mut standing);
        let bound = standing.bounds.cost();
        if bound > before {
            tracing::info!(bound, "bound raised");
            self.tell(Event::Bound { bound });
        }
        self.take_stock(&mut standing);
    }

    /// Records the moment, and brings the workers' copies up to date.
    fn take_stock(&self, standing: &mut Standing) {
        let Terms { strict, objective, snapshots, .. } = self.terms;
        let (score, floor) = (standing.best.as_ref().map(|best| best.score), self.floor(standing));
        let given = standing.bounds.given(score.as_ref());
        for (criterion, [bound, cost]) in Criterion::ALL.into_iter().zip(&self.gaps) {
            let (least, found) = match criterion {
                Criterion::Hard => (standing.bounds.hard(), score.map(|s| s.criteria[criterion])),
                _ if strict => (0, None),
                _ if objective == Objective::Day => {
                    (given[criterion], score.map(|s| s.criteria[criterion]))
                }
                _ => (floor, score.map(|s| s.cost)),
            };
            bound.store(least, Relaxed);
            cost.store(found.unwrap_or(u64::MAX), Relaxed);
        }
        let settled = match strict {
            true => {
                score.is_some_and(|s| s.perfect)
                    || standing.bounds.is_infeasible()
                    || standing.share_bound > 0
            }
            false => score.is_some_and(|s| {
                standing.bounds.settles(&s) || s.cost <= standing.share_bound && s.cost > 0
            }),
        };
        self.settled.store(settled, Relaxed);
        self.is_final.store(settled && (strict || standing.moved == 0), Relaxed);
        standing.moments += 1;
        standing.history.extend(standing.moments, Some(self.moment(standing)));
        if snapshots {
            self.tell(Event::Progress { outcome: &self.outcome(standing) });
        }
    }

    fn moment(&self, standing: &Standing) -> Moment {
        let cost = self.delivered(standing).map(|best| best.score.cost);
        Moment { seconds: self.tally.seconds(), cost, bound: standing.bounds.cost() }
    }

    fn delivered<'s>(&self, standing: &'s Standing) -> Option<&'s Verified> {
        standing.best.as_ref().filter(|best| best.score.perfect || !self.terms.strict)
    }

    fn outcome(&self, standing: &Standing) -> Outcome {
        let Terms { asked, objective, strict, .. } = self.terms;
        let (best, conflict) = (self.delivered(standing).cloned(), standing.conflict.as_ref());
        let conflict = conflict.map(|(conflict, _)| conflict);
        let mut outcome =
            Outcome::new(self.instance, asked, best, &standing.bounds, conflict, strict);
        outcome.share = self.terms.share.clone().map(|share| Share {
            exhausted: standing.share_bound > 0,
            lower_bound: if objective == Objective::Day { 0 } else { self.floor(standing) },
            ..share
        });
        (outcome.given, outcome.stats) = (standing.given, self.tally.stats());
        outcome
    }

    /// The seconds from having the sequence in hand that ended the run, if one did, until `rested`.
    pub fn stop_delay(&self, rested: Instant) -> Option<f64> {
        self.standing.lock().solved_at.map(|found| (rested - found).as_secs_f64())
    }

    pub fn finish(&self) -> Result<Outcome> {
        let mut standing = self.standing.lock();
        if let Some(fault) = standing.fault.take() {
            return Err(Error::Internal(fault));
        }
        if standing.best.as_ref().is_some_and(|best| standing.bounds.contradicts(&best.score)) {
            return Err(Error::Internal("a verified sequence contradicts the bound".into()));
        }
        let moments = standing.history.points.iter().map(|(_, moment)| *moment);
        let history = moments.chain([self.moment(&standing)]).collect();
        Ok(Outcome { history, depths: self.tally.depths(), ..self.outcome(&standing) })
    }
}
