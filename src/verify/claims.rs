//! What a result claims.

use serde::{Deserialize, Serialize};

use super::ranked::Bounds;
use super::score::Score;
use crate::model::{Cap, Criteria, Criterion, Instance, Objective, Part, Proof};

/// Whether a sequence without violations exists.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// One was found.
    Feasible,
    /// It is proved that none exists.
    Infeasible,
    /// Neither is known.
    Unknown,
}

impl std::fmt::Display for Status {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.pad(["feasible", "infeasible", "unknown"][*self as usize])
    }
}

/// What a result says about an instance. Every claim is optional.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[non_exhaustive]
pub struct Claims {
    /// Whether a sequence without violations exists.
    pub status: Option<Status>,
    /// The objective of `cost` and `lower_bound`. Without one, empty slots mean `slots`.
    pub objective: Option<Objective>,
    /// Class positions from 0, and `None` for an empty slot.
    pub sequence: Option<Vec<Option<usize>>>,
    /// The sequence's cost.
    pub cost: Option<u64>,
    /// The sequence's criteria on a factory day.
    pub criteria: Option<Criteria>,
    /// A cost that no sequence is below, among those that break no hard rule.
    pub lower_bound: Option<u64>,
    /// A lower bound for each criterion of a factory day.
    pub criteria_bounds: Option<Criteria>,
    /// A lower bound for each criterion, given that those before it are no worse than the sequence's.
    pub criteria_bounds_given: Option<Criteria>,
    /// How many of the sequence's criteria, in rank order, are the least given those before.
    pub criteria_proved: Option<usize>,
    /// That no sequence is cheaper.
    pub optimal: Option<bool>,
    /// The evidence for the bound, and for infeasibility.
    pub proof: Option<Proof>,
    /// Where `proof` is a search, the evidence for as much as can be checked.
    pub partial_proof: Option<Proof>,
    /// Further evidence for infeasibility, on few options.
    pub conflict: Option<Part>,
    /// What a reader found wrong with the result's cars, such as an identifier used twice.
    #[serde(skip)]
    pub(crate) faults: Vec<String>,
    /// The number in the order book of each car of `sequence`, where the result names its cars.
    #[serde(skip)]
    pub(crate) cars: Option<Vec<u32>>,
    /// That a named car is missing, which is a fault unless cars may be held back.
    #[serde(skip)]
    pub(crate) absent: Option<String>,
    /// The result was made for the order book as it reads without guessing any column.
    #[serde(skip)]
    pub(crate) literal: bool,
}

impl Instance {
    /// The reading of the input that `claims` were made for. It is this instance, unless the result
    /// was stored before one of the order book's columns was guessed.
    pub fn reading_for(&self, claims: &Claims) -> &Self {
        self.reading.literal.as_deref().filter(|_| claims.literal).unwrap_or(self)
    }
}

impl From<Vec<Option<usize>>> for Claims {
    fn from(sequence: Vec<Option<usize>>) -> Self {
        Self { sequence: Some(sequence), ..Self::default() }
    }
}

impl Claims {
    /// The bounds that these claims state, taken as the findings of a search. `plan` is the score
    /// of their sequence.
    pub(crate) fn as_searched(&self, mut bounds: Bounds, plan: Option<&Score>) -> Bounds {
        let sound = [Cap { criterion: Criterion::Hard, most: 0 }];
        let optimum = plan.filter(|_| self.optimal == Some(true)).map(|plan| plan.cost);
        bounds.add_searched_cost(0, self.lower_bound.max(optimum).unwrap_or(0));
        if self.status == Some(Status::Infeasible) {
            bounds.refute_by_search();
        }
        let (alone, mut given) = (
            self.criteria_bounds.unwrap_or_default(),
            self.criteria_bounds_given.unwrap_or_default(),
        );
        bounds.add_searched(Criterion::Hard, &[], self.least_hard());
        if let Some(plan) = plan {
            let proved = bounds.ranked().iter().take(self.criteria_proved.unwrap_or(0));
            proved.for_each(|&criterion| given[criterion] = plan.criteria[criterion]);
        }
        for criterion in Criterion::RANKED {
            bounds.add_searched(criterion, &sound, alone[criterion]);
            let caps = bounds.caps_before(criterion, plan, given);
            bounds.add_searched(criterion, &caps, given[criterion]);
        }
        bounds
    }

    /// The greater of the bounds that are claimed on `hard`.
    pub(super) fn least_hard(&self) -> u64 {
        let claimed = [self.criteria_bounds, self.criteria_bounds_given].into_iter().flatten();
        claimed.filter_map(|bounds| bounds.hard).max().unwrap_or(0)
    }
}
