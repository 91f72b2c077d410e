//! What a run delivers.

use serde::{Deserialize, Serialize};

use crate::model::{Criteria, Criterion, Instance, Objective, Part, Proof};
use crate::tally::{RoundDepths, Stats, Thinned};
use crate::verify::{Breach, Claims, Score, Status, breaches};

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
    pub(crate) breaches: Vec<Breach>,
    pub(crate) infeasible: bool,
    /// The run only had to decide.
    pub(crate) strict: bool,
    pub(crate) lower_bound: u64,
    pub(crate) criteria_bounds: Option<Criteria>,
    pub(crate) proof: Option<Proof>,
    pub(crate) conflict: Option<Part>,
    pub(crate) explanation: Vec<String>,
    /// A factory day's given order, if that is valid.
    pub(crate) given: Option<Score>,
    pub(crate) share: Option<Share>,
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
            breaches: Vec::new(),
            infeasible: false,
            strict: false,
            lower_bound: 0,
            criteria_bounds: None,
            proof: None,
            conflict: None,
            explanation: Vec::new(),
            given: None,
            share: None,
            stats: Stats::default(),
            history: Vec::new(),
            depths: Thinned::default(),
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
        let best = self.best.as_ref().filter(|_| self.objective == Objective::Day);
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

    /// Works out what follows from the best sequence. Whoever makes an outcome calls it last.
    pub(crate) fn completed(mut self, instance: &Instance) -> Self {
        if let Some(best) = self.best.as_ref().filter(|best| !best.score.perfect) {
            self.breaches = breaches(instance, self.objective, &best.sequence);
        }
        self
    }

    /// A cost that no sequence is below, among those that break no hard rule.
    pub fn lower_bound(&self) -> u64 {
        self.lower_bound
    }

    /// A lower bound for each criterion of a factory day.
    pub fn criteria_bounds(&self) -> Option<Criteria> {
        self.criteria_bounds
    }

    /// Whether cost and bound meet.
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
            || self.strict && self.is_answer()
            || matches!(self.proof, Some(Proof::BatchLimit { .. }))
    }

    /// The evidence for the lower bound.
    pub fn proof(&self) -> Option<&Proof> {
        self.proof.as_ref()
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
            proof: self.proof.clone(),
            conflict: self.conflict.clone(),
            faults: Vec::new(),
            cars: self.cars.clone(),
            absent: None,
        }
    }
}
