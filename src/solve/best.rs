//! The best sequence and the best bound so far. Every sequence enters through the verifier, and
//! the run ends here when the two meet.

use std::sync::Arc;
use std::time::Instant;

use parking_lot::Mutex;

use super::explain::{self, Conflict};
use super::outcome::{Moment, Outcome, Share, Verified};
use crate::error::{Error, Result};
use crate::local::View;
use crate::model::{ClassId, Criteria, Criterion, Instance, Objective, Part, Proof, Subject};
use crate::stop::Stop;
use crate::tally::{Event, Tally};
use crate::verify::{self, Score};

/// The work for which verifying a sequence goes on after the run was told to stop.
const GRACE: u64 = 1_000_000;

#[derive(Default)]
struct Standing {
    best: Option<(Verified, Arc<Vec<ClassId>>)>,
    /// The price proofs for the high- and the low-priority options.
    parts: [Vec<Part>; 2],
    /// What `parts` and the colour counts prove. Outside factory days, all of it is in `high`.
    proved: Criteria,
    /// The bound from exhausted searches. For a shard it holds only for its share.
    searched: u64,
    /// A factory day's least score, where a search of all orders has found it.
    least_score: u64,
    conflict: Option<Conflict>,
    history: Vec<Moment>,
    /// A sequence brought cost and bound together.
    solved: bool,
    /// What the verifier refused.
    fault: Option<String>,
}

pub(super) struct Best<'a> {
    instance: &'a Instance,
    objective: Objective,
    strict: bool,
    /// A share's template; its findings are filled in at the end.
    share: Option<Share>,
    stop: &'a Stop,
    tally: &'a Tally<'a>,
    standing: Mutex<Standing>,
}

impl<'a> Best<'a> {
    pub fn new(
        instance: &'a Instance,
        objective: Objective,
        strict: bool,
        share: Option<Share>,
        stop: &'a Stop,
        tally: &'a Tally<'a>,
    ) -> Self {
        let paint = if strict { 0 } else { verify::fewest_changes(instance) };
        let standing =
            Standing { proved: Criteria { paint, ..Criteria::default() }, ..Standing::default() };
        Self { instance, objective, strict, share, stop, tally, standing: Mutex::new(standing) }
    }

    /// What makes one sequence better than another. A strict run cares only for the ratios.
    fn rank(&self, score: &Score) -> u64 {
        let Criteria { high, low, .. } = score.criteria;
        if self.strict { high.saturating_mul(1000).saturating_add(low) } else { score.cost }
    }

    /// The bound for all sequences, and the one that this run has to meet.
    fn bounds(&self, standing: &Standing) -> (u64, u64) {
        if self.instance.ranking().is_some() {
            let bound = self.instance.ranking.score(standing.proved).max(standing.least_score);
            return (bound, bound);
        }
        let priced = standing.proved.high.max(standing.conflict.is_some().into());
        let own = priced.max(standing.searched);
        (if self.share.is_some() { priced } else { own }, own)
    }

    /// The cheapest cost that is still worth looking for.
    pub fn floor(&self) -> u64 {
        self.bounds(&self.standing.lock()).1
    }

    pub fn proved(&self) -> Criteria {
        self.standing.lock().proved
    }

    pub fn score(&self) -> Option<Score> {
        self.standing.lock().best.as_ref().map(|(best, _)| best.score)
    }

    pub fn has_conflict(&self) -> bool {
        self.standing.lock().conflict.is_some()
    }

    /// The best sequence's cost on `options` alone, which no bound on them can exceed.
    pub fn cost_on(&self, options: &[usize]) -> u64 {
        let Some(sequence) =
            self.standing.lock().best.as_ref().map(|(best, _)| best.sequence.clone())
        else {
            return u64::MAX;
        };
        let broken =
            options.iter().flat_map(|&o| verify::broken_windows(self.instance, &sequence, o));
        broken
            .map(|window| if self.objective == Objective::Windows { 1 } else { window.excess })
            .sum()
    }

    pub fn view(&self, used: Option<f64>) -> Option<View> {
        let standing = self.standing.lock();
        let (best, sequence) =
            standing.best.as_ref().map(|(best, ids)| (best.score, ids.clone()))?;
        let (mut costs, mut bounds) = (best.criteria, standing.proved);
        if self.instance.ranking().is_none() {
            (costs.high, bounds.high) = (best.cost, self.bounds(&standing).1);
        }
        Some(View { sequence, costs, bounds, given: bounds, used })
    }

    /// Verifies `classes` and keeps them if they are the best so far.
    pub fn offer(&self, classes: Vec<ClassId>) {
        let slots = (classes.len() - self.instance.cars) as u64;
        if slots > 0 && self.score().is_some_and(|best| best.cost <= slots) {
            return;
        }
        let real =
            |class: &ClassId| Some(class.index()).filter(|&c| c != self.instance.classes.len());
        let sequence: Vec<_> = classes.iter().map(real).collect();
        let mut late = 0;
        let mut meter = |work| {
            late += if self.stop.check_outside().is_err() { work } else { 0 };
            if late > GRACE { Err(crate::stop::Stopped) } else { Ok(()) }
        };
        let Ok(scored) = verify::score(self.instance, self.objective, &sequence, &mut meter) else {
            return;
        };
        let score = match scored {
            Ok(score) => score,
            Err(fault) => return self.fail(format!("the verifier refused a sequence: {fault}")),
        };
        let mut standing = self.standing.lock();
        let beaten = |(old, _): &(Verified, _)| {
            (self.rank(&score), !score.perfect) < (self.rank(&old.score), !old.score.perfect)
        };
        if !standing.best.as_ref().is_none_or(beaten) {
            return;
        }
        if score.perfect || !self.strict {
            let seconds = self.tally.seconds();
            self.tally.update(|stats| _ = stats.seconds_to_first_sequence.get_or_insert(seconds));
            tracing::debug!(cost = score.cost, "better sequence");
            self.tally.tell(Event::Sequence { sequence: &sequence, cost: score.cost });
        }
        standing.best = Some((Verified { sequence, score }, Arc::new(classes)));
        standing.solved = self.settle(&mut standing);
    }

    /// As [`offer`](Self::offer), for a worker that others are running beside.
    pub fn offer_now(&self, classes: Vec<ClassId>) {
        let found = Instant::now();
        let before = self.standing.lock().solved;
        self.offer(classes);
        if !before && self.standing.lock().solved {
            self.tally.found(found);
        }
    }

    /// Takes verified `parts` that prove `bound` for `criterion`, if that is news.
    pub fn raise(&self, criterion: Criterion, bound: u64, parts: Vec<Part>) {
        self.learn(|standing| {
            if bound > standing.proved[criterion] {
                standing.proved[criterion] = bound;
                standing.parts[criterion as usize] = parts;
            }
        });
    }

    /// Notes that a search to the end found nothing within `allowance`.
    pub fn exhausted(&self, allowance: u64) {
        self.learn(|standing| standing.searched = standing.searched.max(allowance + 1));
    }

    /// Notes that no order of a factory day scores less than `score`.
    pub fn least_score(&self, score: u64) {
        self.learn(|standing| standing.least_score = score);
    }

    pub fn refute(&self, conflict: Conflict) {
        self.learn(|standing| standing.conflict = Some(conflict));
    }

    fn learn(&self, change: impl FnOnce(&mut Standing)) {
        let mut standing = self.standing.lock();
        let before = self.bounds(&standing).0;
        change(&mut standing);
        let bound = self.bounds(&standing).0;
        if bound > before {
            tracing::info!(bound, "bound raised");
            self.tally.tell(Event::Bound { bound });
        }
        self.settle(&mut standing);
    }

    pub fn fail(&self, fault: String) {
        self.standing.lock().fault = Some(fault);
        self.stop.end();
    }

    /// Records the moment, and ends the run if nothing is left to find out.
    fn settle(&self, standing: &mut Standing) -> bool {
        let (bound, floor) = self.bounds(standing);
        let score = standing.best.as_ref().map(|(best, _)| best.score);
        let cost = score.filter(|score| score.perfect || !self.strict).map(|score| score.cost);
        if standing.history.len() == 4096 {
            let mut keep = false;
            standing.history.retain(|_| {
                keep = !keep;
                keep
            });
        }
        standing.history.push(Moment { seconds: self.tally.seconds(), cost, bound });
        let refuted = standing.conflict.is_some() || standing.searched > 0;
        let settled = if self.strict {
            cost.is_some() || refuted
        } else {
            cost.is_some_and(|cost| cost <= floor)
        };
        if settled {
            self.stop.end();
        }
        settled
    }

    /// The result under the objective that was `asked` for, and whether a sequence ended the run.
    pub fn finish(&self, asked: Objective) -> Result<(Outcome, bool)> {
        let mut standing = std::mem::take(&mut *self.standing.lock());
        if let Some(fault) = standing.fault {
            return Err(Error::Internal(fault));
        }
        let (lower_bound, floor) = self.bounds(&standing);
        let searched = if self.share.is_some() { 0 } else { standing.searched };
        let Criteria { high, low, .. } = standing.proved;
        let infeasible = standing.conflict.is_some() || searched > 0 || high + low > 0;
        let best = standing.best.take().map(|(best, _)| best);
        let best = best.filter(|best| best.score.perfect || !self.strict);
        if best
            .as_ref()
            .is_some_and(|b| b.score.cost < lower_bound || b.score.perfect && infeasible)
        {
            return Err(Error::Internal("a verified sequence contradicts the bound".into()));
        }
        let is_day = self.instance.ranking().is_some();
        let priced_score = self.instance.ranking.score(standing.proved);
        let prices = |objective, parts| Some(Proof::Prices { objective, parts });
        let bound = Subject::Bound(self.objective);
        let proof = match &standing.conflict {
            Some(conflict) if self.strict => {
                prices(Subject::Feasibility, vec![conflict.part.clone()])
            }
            Some(conflict) if !is_day && high == 0 && searched <= 1 => {
                prices(bound, vec![conflict.as_bound(self.objective, self.instance.cars)])
            }
            _ if searched > high || standing.least_score > priced_score => Some(Proof::Search),
            _ if high > 0 || is_day && !self.strict => prices(bound, standing.parts.concat()),
            _ => None,
        };
        let explanation = match &standing.conflict {
            Some(conflict) => conflict.explain(self.instance),
            None if searched > 0 => vec![explain::SEARCHED.into()],
            None => Vec::new(),
        };
        let exhausted = standing.searched > 0;
        let share_bound = if is_day { 0 } else { floor };
        let outcome = Outcome {
            best,
            infeasible,
            strict: self.strict,
            lower_bound,
            criteria_bounds: (is_day && !self.strict).then_some(standing.proved),
            proof,
            conflict: standing.conflict.filter(|_| !self.strict).map(|conflict| conflict.part),
            explanation,
            share: self.share.clone().map(|share| Share {
                exhausted,
                lower_bound: share_bound,
                ..share
            }),
            history: standing.history,
            ..Outcome::unknown(asked)
        };
        Ok((outcome, standing.solved))
    }
}
