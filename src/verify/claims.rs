//! Checks all that a result claims.

use serde::{Deserialize, Serialize};

use super::breaches::{Breach, breaches};
use super::paint::crowded_colour;
use super::proof::{Doubt, Proved, check_parts};
use super::replan::keeps_places;
use super::score::{Score, score};
use crate::error::{Error, Result};
use crate::model::{Criteria, Instance, Objective, Part, Proof, Subject};
use crate::stop::unmetered;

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
    /// A cost that no sequence is below.
    pub lower_bound: Option<u64>,
    /// A lower bound for each criterion of a factory day.
    pub criteria_bounds: Option<Criteria>,
    /// That no sequence is cheaper.
    pub optimal: Option<bool>,
    /// The evidence for the bound, and for infeasibility.
    pub proof: Option<Proof>,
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
}

impl From<Vec<Option<usize>>> for Claims {
    fn from(sequence: Vec<Option<usize>>) -> Self {
        Self { sequence: Some(sequence), ..Self::default() }
    }
}

/// What [`check`] found. It serialises as `carseq check --json` prints it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Verdict {
    /// No claim is false or unsupported, and the sequence, if any, is valid.
    pub valid: bool,
    /// The objective that was scored.
    pub objective: Objective,
    /// The cost of the sequence, if there is a valid one.
    pub cost: Option<u64>,
    /// Its criteria on a factory day.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub criteria: Option<Criteria>,
    /// Where the sequence breaks which rule, if there is a valid one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub breaches: Option<Vec<Breach>>,
    /// The status that was confirmed.
    pub status: Status,
    /// The lower bound that was confirmed.
    pub lower_bound: u64,
    /// Whether cost and confirmed bound meet.
    pub optimal: bool,
    /// The false or unsupported claims.
    pub faults: Vec<String>,
    /// The claims that rest on an exhausted search, which is not checkable.
    pub unchecked: Vec<String>,
}

/// Scores the sequence and checks the proof in `claims`, with code that no solver uses.
///
/// Fails if the objective does not apply to the instance or a proof is too large to check.
pub fn check(instance: &Instance, claims: &Claims) -> Result<Verdict> {
    let has_gaps = claims.sequence.as_ref().is_some_and(|sequence| sequence.contains(&None));
    let implied = match &claims.proof {
        _ if instance.ranking().is_some() => None,
        Some(Proof::Prices { objective: Subject::Bound(objective), .. })
            if *objective != Objective::Day =>
        {
            Some(*objective)
        }
        _ => has_gaps.then_some(Objective::Slots),
    };
    let mut faults = claims.faults.clone();
    let objective = instance.objective(claims.objective.or(implied)).or_else(|error| {
        // A run that ended while reading cannot know its objective, and says nothing under it.
        let speaks = claims.sequence.is_some() || claims.proof.is_some();
        faults.extend(speaks.then(|| error.to_string()));
        instance.objective(None)
    })?;
    faults.extend(claims.absent.clone());
    let scored = claims.sequence.as_ref().and_then(|sequence| {
        let scored = unmetered(|meter| score(instance, objective, sequence, meter));
        let named =
            |score| keeps_places(instance, sequence, claims.cars.as_deref()).map(|()| score);
        scored.and_then(named).map_err(|fault| faults.push(fault)).ok()
    });
    let proved = evidence(instance, objective, claims, &mut faults)?;
    check_score(claims, scored, &mut faults);

    // A claim beyond the evidence is false if the sequence contradicts it, unchecked if it rests
    // on a search, and otherwise unsupported.
    let mut unchecked = Vec::new();
    let mut beyond_evidence = |claim: String, contradicted: bool| match claims.proof {
        _ if contradicted => faults.push(format!("{claim} is contradicted by the sequence")),
        Some(Proof::Search) => {
            unchecked.push(format!("{claim} rests on an exhausted search, which is not checkable"));
        }
        _ => faults
            .push(format!("{claim} is not proved: the proof gives a bound of {}", proved.bound)),
    };
    let (cost, perfect) = (scored.map(|s| s.cost), scored.is_some_and(|s| s.perfect));
    if claims.status == Some(Status::Infeasible) && !proved.infeasible {
        beyond_evidence("the status infeasible".into(), perfect);
    }
    if let Some(bound) = claims.lower_bound.filter(|&bound| bound > proved.bound) {
        beyond_evidence(format!("the lower bound {bound}"), cost.is_some_and(|cost| cost < bound));
    }
    if let (Some(true), Some(cost)) = (claims.optimal, cost.filter(|&cost| cost > proved.bound)) {
        beyond_evidence(format!("that {cost} is optimal"), false);
    }
    for criterion in crate::model::Criterion::RANKED {
        let bound = claims.criteria_bounds.unwrap_or_default()[criterion];
        if bound > proved.criteria[criterion] {
            let contradicted = scored.is_some_and(|scored| scored.criteria[criterion] < bound);
            beyond_evidence(format!("the bound {bound} on {criterion}"), contradicted);
        }
    }
    Ok(Verdict {
        valid: faults.is_empty(),
        objective,
        cost,
        criteria: scored.filter(|_| instance.ranking().is_some()).map(|scored| scored.criteria),
        breaches: (claims.sequence.as_ref().filter(|_| scored.is_some()))
            .map(|sequence| breaches(instance, objective, sequence)),
        status: match (perfect, proved.infeasible) {
            (true, _) => Status::Feasible,
            (_, true) => Status::Infeasible,
            _ => Status::Unknown,
        },
        lower_bound: proved.bound,
        optimal: cost == Some(proved.bound),
        faults,
        unchecked,
    })
}

fn check_score(claims: &Claims, scored: Option<Score>, faults: &mut Vec<String>) {
    let feasible = claims.status == Some(Status::Feasible);
    let Some(scored) = scored else {
        let needs_one = feasible || claims.optimal == Some(true) || claims.cost.is_some();
        if needs_one && claims.sequence.is_none() {
            faults.push("it claims a sequence, but gives none".into());
        }
        return;
    };
    if let Some(cost) = claims.cost.filter(|&cost| cost != scored.cost) {
        faults.push(format!("it claims cost {cost}, but the sequence costs {}", scored.cost));
    }
    if claims.criteria.is_some_and(|criteria| criteria != scored.criteria) {
        let Criteria { high, low, paint, .. } = scored.criteria;
        faults.push(format!("its criteria are not high {high}, low {low}, paint {paint}"));
    }
    if feasible && !scored.perfect {
        faults.push("it claims the status feasible, but the sequence has violations".into());
    }
}

/// What the proof and the conflict establish for `objective`.
fn evidence(
    instance: &Instance,
    objective: Objective,
    claims: &Claims,
    faults: &mut Vec<String>,
) -> Result<Proved> {
    let mut examine = |what: &str, subject, parts: &[Part]| {
        match check_parts(instance, subject, parts, &mut |_| Ok(())) {
            Ok(proved) => return Ok(proved),
            Err(Doubt::Malformed(fault)) => faults.push(format!("the {what} fails: {fault}")),
            Err(_) => return Err(Error::input(what, "its options have too many states to check")),
        }
        Ok(Proved::default())
    };
    let mut proved = Proved::default();
    if let Some(conflict) = &claims.conflict {
        let parts = std::slice::from_ref(conflict);
        proved.infeasible = examine("conflict", Subject::Feasibility, parts)?.infeasible;
    }
    match &claims.proof {
        Some(Proof::Prices { objective: subject, parts }) => {
            let found = examine("proof", *subject, parts)?;
            let infeasible = proved.infeasible || found.infeasible;
            if *subject == Subject::Bound(objective) {
                proved = found;
            }
            proved.infeasible = infeasible;
        }
        Some(Proof::BatchLimit { colour }) => match crowded_colour(instance) {
            Some((crowded, _)) if crowded == colour => proved.infeasible = true,
            _ => faults.push(format!("the proof fails: colour {colour} fits the batch limit")),
        },
        Some(Proof::Search) | None => {}
    }
    if proved.infeasible && objective != Objective::Day {
        proved.bound = proved.bound.max(1);
    }
    Ok(proved)
}
