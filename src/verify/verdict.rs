//! Checks all that a result claims.

use serde::Serialize;

use super::breaches::{Breach, breaches};
use super::claims::{Claims, Status};
use super::evidence::evidence;
use super::ranked::Bounds;
use super::replan::keeps_places;
use super::score::{Score, score};
use crate::error::Result;
use crate::model::{Criteria, Criterion, Instance, Objective, Proof, Subject};
use crate::stop::unmetered;

/// What [`check`] found. It serialises as `carseq check --json` prints it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Verdict {
    /// No claim is false or unsupported, and the sequence, if any, is valid. Claims may still rest
    /// on a search; see `confirmed`.
    pub valid: bool,
    /// It is valid, and every claim was confirmed: none rests on a search.
    pub confirmed: bool,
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
    /// The lower bound that was confirmed. It holds for sequences that break no hard rule.
    pub lower_bound: u64,
    /// The bound that was confirmed on each criterion of a factory day.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub criteria_bounds: Option<Criteria>,
    /// The same, given that the criteria before each are no worse than the sequence's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub criteria_bounds_given: Option<Criteria>,
    /// How many of the sequence's criteria, in rank order, meet those bounds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub criteria_proved: Option<usize>,
    /// Whether cost and confirmed bound meet, and no hard rule is broken.
    pub optimal: bool,
    /// What was confirmed of a factory day's criteria and why, in sentences.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub reasons: Vec<String>,
    /// Why the hard rules cannot all hold, where that was confirmed.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub explanation: Vec<String>,
    /// The false or unsupported claims.
    pub faults: Vec<String>,
    /// The claims that rest on an exhausted search, which is not checkable.
    pub unchecked: Vec<String>,
    #[serde(skip)]
    pub(crate) score: Option<Score>,
    /// The bounds that were confirmed.
    #[serde(skip)]
    pub(crate) bounds: Bounds,
}

impl Verdict {
    /// Whether there is a valid sequence that breaks a hard rule.
    pub fn breaks_hard_rule(&self) -> bool {
        self.score.is_some_and(|score| score.criteria[Criterion::Hard] > 0)
    }
}

/// Scores the sequence and checks the proof in `claims`, with code that no solver uses.
///
/// Fails if the objective does not apply to the instance or a proof is too large to check.
pub fn check(instance: &Instance, claims: &Claims) -> Result<Verdict> {
    let instance = instance.reading_for(claims);
    let mut faults = claims.faults.clone();
    let objective = objective(instance, claims, &mut faults)?;
    faults.extend(claims.absent.clone().filter(|_| objective != Objective::Held));
    let scored = claims.sequence.as_ref().and_then(|sequence| {
        let scored = unmetered(|meter| score(instance, objective, sequence, meter));
        let named =
            |score| keeps_places(instance, sequence, claims.cars.as_deref()).map(|()| score);
        scored.and_then(named).map_err(|fault| faults.push(fault)).ok()
    });
    let plan = scored.as_ref();
    let proofs = Vec::from_iter(claims.proof.iter().chain(&claims.partial_proof));
    let bounds = evidence(instance, objective, &proofs, claims.conflict.as_ref(), &mut faults)?;
    check_score(claims, plan, &mut faults);

    // A claim beyond the evidence is false if the sequence contradicts it, unchecked if it rests
    // on a search, and otherwise unsupported.
    let mut unchecked = Vec::new();
    for Unproved { claim, proved, contradicted } in unproved(claims, &bounds, plan) {
        match claims.proof {
            _ if contradicted => faults.push(format!("{claim} is contradicted by the sequence")),
            Some(Proof::Search) => unchecked
                .push(format!("{claim} rests on an exhausted search, which is not checkable")),
            _ => faults.push(format!("{claim} is not proved: the proof gives {proved}")),
        }
    }
    let weighed = objective == Objective::Day;
    Ok(Verdict {
        valid: faults.is_empty(),
        confirmed: faults.is_empty() && unchecked.is_empty(),
        objective,
        cost: plan.map(|plan| plan.cost),
        criteria: plan.filter(|_| instance.ranking().is_some()).map(|plan| plan.criteria),
        breaches: (claims.sequence.as_ref().filter(|_| plan.is_some()))
            .map(|sequence| breaches(instance, objective, sequence)),
        status: match (plan.is_some_and(|plan| plan.perfect), bounds.is_infeasible()) {
            (true, _) => Status::Feasible,
            (_, true) => Status::Infeasible,
            _ => Status::Unknown,
        },
        lower_bound: bounds.cost(),
        criteria_bounds: weighed.then(|| bounds.alone()),
        criteria_bounds_given: weighed.then(|| bounds.given(plan)),
        criteria_proved: weighed.then(|| plan.map_or(0, |plan| bounds.proved(plan))),
        optimal: sound(plan).is_some_and(|plan| plan.cost == bounds.cost()),
        reasons: bounds.reasons(instance, plan),
        explanation: bounds.collisions(instance),
        faults,
        unchecked,
        score: scored,
        bounds,
    })
}

/// `plan`, if it breaks no hard rule. Only then do the bounds on the cost speak of it.
fn sound(plan: Option<&Score>) -> Option<&Score> {
    plan.filter(|plan| plan.criteria[Criterion::Hard] == 0)
}

/// The objective that the claims name or imply.
fn objective(instance: &Instance, claims: &Claims, faults: &mut Vec<String>) -> Result<Objective> {
    let has_gaps = claims.sequence.as_ref().is_some_and(|sequence| sequence.contains(&None));
    let applies = |objective: &Objective| instance.objective(Some(*objective)).is_ok();
    let of_proof = match claims.proof {
        Some(Proof::Prices { objective: Subject::Bound(objective), .. }) => Some(objective),
        _ => None,
    };
    let implied = of_proof.into_iter().chain(has_gaps.then_some(Objective::Slots)).find(applies);
    instance.objective(claims.objective.or(implied)).or_else(|error| {
        // A run that ended while reading cannot know its objective, and says nothing under it.
        let speaks = claims.sequence.is_some() || claims.proof.is_some();
        faults.extend(speaks.then(|| error.to_string()));
        instance.objective(None)
    })
}

fn check_score(claims: &Claims, plan: Option<&Score>, faults: &mut Vec<String>) {
    let feasible = claims.status == Some(Status::Feasible);
    let Some(plan) = plan else {
        let needs_one = feasible
            || claims.optimal == Some(true)
            || claims.cost.is_some()
            || claims.criteria.is_some()
            || claims.criteria_proved > Some(0);
        if needs_one && claims.sequence.is_none() {
            faults.push("it claims a sequence, but gives none".into());
        }
        return;
    };
    if let Some(cost) = claims.cost.filter(|&cost| cost != plan.cost) {
        faults.push(format!("it claims cost {cost}, but the sequence costs {}", plan.cost));
    }
    let differs = |claimed: Criteria| {
        let stated = |&c: &Criterion| c != Criterion::Hard || claimed.hard.is_some();
        Criterion::ALL.into_iter().filter(stated).any(|c| claimed[c] != plan.criteria[c])
    };
    if claims.criteria.is_some_and(differs) {
        let Criteria { hard, high, low, paint } = plan.criteria;
        let hard = hard.map_or(String::new(), |hard| format!("hard {hard}, "));
        faults.push(format!("its criteria are not {hard}high {high}, low {low}, paint {paint}"));
    }
    if feasible && !plan.perfect {
        faults.push("it claims the status feasible, but the sequence has violations".into());
    }
}

/// A claim that goes beyond the evidence.
struct Unproved {
    claim: String,
    /// What the evidence gives in its place.
    proved: String,
    contradicted: bool,
}

fn unproved(claims: &Claims, bounds: &Bounds, plan: Option<&Score>) -> Vec<Unproved> {
    let mut all = Vec::new();
    let mut note = |claim: String, proved: u64, contradicted| {
        all.push(Unproved { claim, proved: format!("a bound of {proved}"), contradicted });
    };
    let (least, sound) = (bounds.cost(), sound(plan));
    if claims.status == Some(Status::Infeasible) && !bounds.is_infeasible() {
        note("the status infeasible".into(), least, plan.is_some_and(|plan| plan.perfect));
    }
    if let Some(bound) = claims.lower_bound.filter(|&bound| bound > least) {
        note(format!("the lower bound {bound}"), least, sound.is_some_and(|s| s.cost < bound));
    }
    if let (Some(true), Some(plan)) = (claims.optimal, plan)
        && (plan.cost > least || sound.is_none())
    {
        note(format!("that {} is optimal", plan.cost), least, sound.is_none());
    }
    let hard = claims.least_hard();
    if hard > bounds.hard() {
        let contradicted = plan.is_some_and(|plan| plan.criteria[Criterion::Hard] < hard);
        note(format!("the bound {hard} on hard"), bounds.hard(), contradicted);
    }
    let alone = claims.criteria_bounds.unwrap_or_default();
    let given = claims.criteria_bounds_given.unwrap_or_default();
    for criterion in Criterion::RANKED {
        let kinds = [
            ("", alone[criterion], bounds.alone()[criterion]),
            (" given those before", given[criterion], bounds.given_at(criterion, plan, given)),
        ];
        for (kind, bound, proved) in kinds.into_iter().filter(|(_, bound, proved)| bound > proved) {
            let contradicted = sound.is_some_and(|plan| plan.criteria[criterion] < bound);
            note(format!("the bound {bound} on {criterion}{kind}"), proved, contradicted);
        }
    }
    if let (Some(count), Some(plan)) = (claims.criteria_proved, plan)
        && count > bounds.proved(plan)
    {
        all.push(Unproved {
            claim: format!("criteria_proved {count}"),
            proved: bounds.proved(plan).to_string(),
            contradicted: sound.is_none() || count > bounds.ranked().len(),
        });
    }
    all
}
