//! An outcome from claims that have been checked.

use crate::model::{Instance, Objective, Part, Proof, Subject};
use crate::solve::explain::Conflict;
use crate::solve::outcome::{Outcome, Verified};
use crate::stop::unmetered;
use crate::verify::{self, Bounds, Claims, Score, Status, Verdict};

impl Outcome {
    /// As much of `claims` as their `verdict` from [`check`](crate::check) confirms, for a
    /// [`Report`](crate::Report).
    pub fn checked(instance: &Instance, claims: &Claims, verdict: &Verdict) -> Self {
        let instance = instance.reading_for(claims);
        let best = claims.sequence.clone().zip(verdict.score);
        let best = best.map(|(sequence, score)| Verified { sequence, score });
        let mut bounds = Bounds::new(instance, verdict.objective);
        bounds.absorb(&verdict.bounds);
        let conflict = conflict(instance, [(claims, verdict)].into_iter(), &bounds);
        let cars = claims.cars.clone().filter(|_| best.is_some() && claims.faults.is_empty());
        let outcome =
            Self::new(instance, verdict.objective, best, &bounds, conflict.as_ref(), false);
        Self { cars, given: given_score(instance, verdict.objective), ..outcome }
    }
}

/// The conflict on the fewest options. Where `bounds` do not show the instance infeasible, the
/// prices of a bound on another objective may serve as one.
pub(super) fn conflict<'a>(
    instance: &Instance,
    checked: impl Iterator<Item = (&'a Claims, &'a Verdict)>,
    bounds: &Bounds,
) -> Option<Conflict> {
    let needed = !bounds.checkable().is_infeasible();
    let mut parts: Vec<&Part> = Vec::new();
    for (claims, _) in checked.filter(|(_, verdict)| verdict.status == Status::Infeasible) {
        parts.extend(&claims.conflict);
        for proof in claims.proof.iter().chain(&claims.partial_proof) {
            if let Proof::Prices { objective, parts: own } = proof
                && (needed || *objective == Subject::Feasibility)
            {
                parts.extend(own);
            }
        }
    }
    parts.sort_by_key(|part| part.options.len());
    parts.into_iter().find_map(|part| Conflict::verified(instance, part, &|_| Ok(())).ok()?)
}

/// The score of a factory day's given order, if that is valid.
pub(super) fn given_score(instance: &Instance, objective: Objective) -> Option<Score> {
    let order = instance.given_order().filter(|_| objective == Objective::Day)?;
    unmetered(|meter| verify::score(instance, objective, &order, meter)).ok()
}
