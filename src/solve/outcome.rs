//! What a run delivers.

use serde::{Deserialize, Serialize};

use super::explain::{self, Conflict};
use crate::model::{Criteria, Criterion, Instance, Objective, Part, Proof, Subject};
use crate::tally::{RoundDepths, Stats, Thinned};
use crate::verify::{Bounds, Breach, Claims, Score, Status, breaches, crowded_colour};

/// A sequence that the verifier has scored.
#[derive(Clone, Debug)]
pub(crate) struct Verified {
    pub sequence: Vec<Option<usize>>,
    pub score: Score,
}

/// The best cost and the bound at one moment.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Moment {
    pub seconds: f64,
    pub cost: Option<u64>,
    pub bound: u64,
}

/// What a shard says about its own share, and what must match between shards for that to add up.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Share {
    pub index: u32,
    pub count: u32,
    /// Its prefixes were searched to the end for a sequence without violations, and hold none.
    pub exhausted: bool,
    /// No sequence that starts with one of its prefixes costs less.
    pub lower_bound: u64,
    pub prefix_length: usize,
    pub strict: bool,
}

/// The result of a run. Its status, cost and optimality are worked out from a verified sequence
/// and the evidence, so they cannot contradict each other.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub(crate) objective: Objective,
    pub(crate) best: Option<Verified>,
    /// The number in the order book of each car of `best`, where a plan that was read names its cars.
    pub(crate) cars: Option<Vec<u32>>,
    /// Whether the instance ranks criteria.
    pub(crate) ranked: bool,
    pub(crate) breaches: Vec<Breach>,
    pub(crate) infeasible: bool,
    /// The run only had to decide.
    pub(crate) strict: bool,
    pub(crate) lower_bound: u64,
    pub(crate) criteria_bounds: Option<Criteria>,
    pub(crate) criteria_bounds_given: Option<Criteria>,
    pub(crate) criteria_proved: Option<usize>,
    /// No sequence can be better than `best`, though that may break a hard rule.
    pub(crate) settled: bool,
    pub(crate) proof: Option<Proof>,
    /// Where `proof` is a search, the evidence for as much as can be checked.
    pub(crate) partial_proof: Option<Proof>,
    pub(crate) reasons: Vec<String>,
    pub(crate) conflict: Option<Part>,
    pub(crate) explanation: Vec<String>,
    /// A factory day's given order, if that is valid.
    pub(crate) given: Option<Score>,
    pub(crate) share: Option<Share>,
    /// What a merge that lacks some shards knows of the others.
    pub(crate) shards: Vec<Share>,
    pub(crate) stats: Stats,
    pub(crate) history: Vec<Moment>,
    pub(crate) depths: Thinned<RoundDepths>,
}

impl Outcome {
    /// The outcome of a run that was stopped before it knew anything.
    pub fn unknown(objective: Objective) -> Self {
        Self {
            objective,
            best: None,
            cars: None,
            ranked: objective == Objective::Day,
            breaches: Vec::new(),
            infeasible: false,
            strict: false,
            lower_bound: 0,
            criteria_bounds: None,
            criteria_bounds_given: None,
            criteria_proved: None,
            settled: false,
            proof: None,
            partial_proof: None,
            reasons: Vec::new(),
            conflict: None,
            explanation: Vec::new(),
            given: None,
            share: None,
            shards: Vec::new(),
            stats: Stats::default(),
            history: Vec::new(),
            depths: Thinned::default(),
        }
    }

    /// All that follows from the best sequence, the bounds and a conflict. `bounds` are on `asked`,
    /// unless the run was `strict`.
    pub(crate) fn new(
        instance: &Instance,
        asked: Objective,
        best: Option<Verified>,
        bounds: &Bounds,
        conflict: Option<&Conflict>,
        strict: bool,
    ) -> Self {
        let ranked = instance.ranking().is_some();
        let blank = Self { strict, ranked, ..Self::unknown(asked) };
        if let Some((colour, cars)) = crowded_colour(instance).filter(|_| asked != Objective::Held)
        {
            let proof = Some(Proof::BatchLimit { colour: colour.into() });
            let explanation = vec![explain::crowded(instance, colour, cars)];
            return Self { infeasible: true, proof, explanation, ..blank };
        }
        let mut bounds = bounds.clone();
        if let Some(conflict) = conflict {
            bounds.refute();
            if !ranked && !strict {
                bounds.add_parts(Criterion::High, 1, vec![conflict.as_bound(asked, instance.cars)]);
            }
        }
        let plan = best.as_ref().map(|best| &best.score);
        let refutation = conflict.filter(|_| strict).map(|conflict| Proof::Prices {
            objective: Subject::Feasibility,
            parts: vec![conflict.part.clone()],
        });
        // A strict run has bounds only where they are what refutes the instance.
        let checkable =
            bounds.proof(plan).filter(|_| !strict || bounds.checkable().is_infeasible());
        let (proof, partial_proof) = match refutation {
            None if bounds.rest_on_search(plan) => (Some(Proof::Search), checkable),
            refutation => (refutation.or(checkable), None),
        };
        let mut explanation = bounds.collisions(instance);
        match conflict {
            Some(conflict) => explanation.extend(conflict.explain(instance)),
            None if explanation.is_empty() && bounds.is_refuted_by_search() => {
                explanation.push(explain::searched(instance));
            }
            None => {}
        }
        let weighed = asked == Objective::Day && !strict;
        let imperfect = best.as_ref().filter(|best| !best.score.perfect);
        Self {
            breaches: imperfect
                .map_or(Vec::new(), |best| breaches(instance, asked, &best.sequence)),
            infeasible: bounds.is_infeasible(),
            lower_bound: if strict { bounds.cost().min((!ranked).into()) } else { bounds.cost() },
            criteria_bounds: weighed.then(|| bounds.alone()),
            criteria_bounds_given: weighed.then(|| bounds.given(plan)),
            criteria_proved: weighed.then(|| plan.map_or(0, |plan| bounds.proved(plan))),
            settled: plan.is_some_and(|plan| bounds.settles(plan)),
            reasons: if weighed { bounds.reasons(instance, plan) } else { Vec::new() },
            conflict: conflict.filter(|_| !strict).map(|conflict| conflict.part.clone()),
            proof,
            partial_proof,
            explanation,
            best,
            ..blank
        }
    }

    /// Whether a sequence without violations exists.
    pub fn status(&self) -> Status {
        match &self.best {
            Some(best) if best.score.perfect => Status::Feasible,
            _ if self.infeasible => Status::Infeasible,
            _ => Status::Unknown,
        }
    }

    /// What the cost and the bound measure.
    pub fn objective(&self) -> Objective {
        self.objective
    }

    /// The best sequence: class positions from 0, and `None` for an empty slot.
    pub fn sequence(&self) -> Option<&[Option<usize>]> {
        self.best.as_ref().map(|best| &best.sequence[..])
    }

    /// The best sequence's cost.
    pub fn cost(&self) -> Option<u64> {
        self.best.as_ref().map(|best| best.score.cost)
    }

    /// The best sequence's criteria, on a factory day.
    pub fn criteria(&self) -> Option<Criteria> {
        let best = self.best.as_ref().filter(|_| self.ranked);
        best.map(|best| best.score.criteria)
    }

    /// Where the best sequence breaks which ratio or rule: rule by rule, and first to last.
    pub fn breaches(&self) -> &[Breach] {
        &self.breaches
    }

    /// Whether the best sequence breaks a hard rule.
    pub fn breaks_hard_rule(&self) -> bool {
        self.best.as_ref().is_some_and(|best| best.score.criteria[Criterion::Hard] > 0)
    }

    /// A cost that no sequence is below, among those that break no hard rule.
    pub fn lower_bound(&self) -> u64 {
        self.lower_bound
    }

    /// A lower bound for each criterion of a factory day.
    pub fn criteria_bounds(&self) -> Option<Criteria> {
        self.criteria_bounds
    }

    /// A lower bound for each criterion of a factory day, among the sequences that break no hard
    /// rule and are no worse than the best one on the criteria before it.
    pub fn criteria_bounds_given(&self) -> Option<Criteria> {
        self.criteria_bounds_given
    }

    /// How many of a factory day's criteria, in rank order, are proved to be the least possible
    /// given those before.
    pub fn criteria_proved(&self) -> Option<usize> {
        self.criteria_proved
    }

    /// What is proved of a factory day's criteria and why, a sentence for each that cannot be 0.
    pub fn reasons(&self) -> &[String] {
        &self.reasons
    }

    /// Whether cost and bound meet, and no hard rule is broken.
    pub fn is_optimal(&self) -> bool {
        self.cost() == Some(self.lower_bound) && !self.breaks_hard_rule()
    }

    /// Whether there is a sequence or a proof of infeasibility.
    pub fn is_answer(&self) -> bool {
        self.best.is_some() || self.infeasible
    }

    /// Whether the run ended by itself, so that more time would not change the answer.
    pub fn is_final(&self) -> bool {
        self.is_optimal()
            || self.settled
            || self.strict && self.is_answer()
            || matches!(self.proof, Some(Proof::BatchLimit { .. }))
    }

    /// The evidence for the lower bound.
    pub fn proof(&self) -> Option<&Proof> {
        self.proof.as_ref()
    }

    /// Where [`proof`](Self::proof) is a search, the evidence for as much as can be checked.
    pub fn partial_proof(&self) -> Option<&Proof> {
        self.partial_proof.as_ref()
    }

    /// The first version of the result format that can hold this outcome.
    pub(crate) fn version(&self) -> u32 {
        let joint =
            [&self.proof, &self.partial_proof].map(|p| matches!(p, Some(Proof::Joint { .. })));
        let hard = self.criteria().or(self.criteria_bounds).is_some_and(|c| c.hard.is_some());
        if joint.contains(&true) || hard || self.objective == Objective::Held { 2 } else { 1 }
    }

    /// Why no sequence is free of violations, in plain lines. Empty unless that is proved.
    pub fn explanation(&self) -> &[String] {
        &self.explanation
    }

    /// Counters and timings.
    pub fn stats(&self) -> &Stats {
        &self.stats
    }

    /// All that this outcome says, for [`check`](crate::check).
    pub fn claims(&self) -> Claims {
        Claims {
            status: Some(self.status()),
            objective: Some(self.objective),
            sequence: self.sequence().map(<[_]>::to_vec),
            cost: self.cost(),
            criteria: self.criteria(),
            lower_bound: Some(self.lower_bound),
            criteria_bounds: self.criteria_bounds,
            optimal: Some(self.is_optimal()),
            criteria_bounds_given: self.criteria_bounds_given,
            criteria_proved: self.criteria_proved,
            proof: self.proof.clone(),
            partial_proof: self.partial_proof.clone(),
            conflict: self.conflict.clone(),
            faults: Vec::new(),
            cars: self.cars.clone(),
            absent: None,
            literal: false,
        }
    }
}
