//! What the proofs in a result establish.

use rayon::prelude::*;

use super::doubt::{Doubt, require};
use super::joint;
use super::paint::crowded_colour;
use super::proof::check_part;
use super::ranked::Bounds;
use crate::error::{Error, Result};
use crate::model::{Criterion, Instance, JointBound, Objective, Part, Proof, Subject};
use crate::stop::unmetered;

/// Joint bounds in one proof. The solver stores a handful; drawing conclusions is cubic in them.
const MOST_JOINT_BOUNDS: usize = 100;

/// The bounds on `objective` that `proofs` and `conflict` prove. One that fails adds only a fault.
pub(super) fn evidence(
    instance: &Instance,
    objective: Objective,
    proofs: &[&Proof],
    conflict: Option<&Part>,
    faults: &mut Vec<String>,
) -> Result<Bounds> {
    let mut bounds = Bounds::new(instance, objective);
    let is_bound = |proof: &&Proof| {
        !matches!(
            proof,
            Proof::Prices { objective: Subject::Feasibility, .. } | Proof::BatchLimit { .. }
        )
    };
    if instance.has_hard() || proofs.iter().any(is_bound) {
        unmetered(|meter| bounds.count(instance, meter));
    }
    let conflict = conflict
        .map(|part| Proof::Prices { objective: Subject::Feasibility, parts: vec![part.clone()] });
    let named = proofs.iter().map(|&proof| ("proof", proof));
    for (name, proof) in conflict.iter().map(|proof| ("conflict", proof)).chain(named) {
        match examine(instance, proof) {
            Ok((subject, found)) if subject == Subject::Bound(objective) => bounds.absorb(&found),
            Ok((_, found)) if found.is_infeasible() => bounds.refute(),
            Ok(_) => {}
            Err(Doubt::Malformed(fault)) => faults.push(format!("the {name} fails: {fault}")),
            Err(_) => return Err(Error::input(name, "its options have too many states to check")),
        }
    }
    Ok(bounds)
}

/// What `proof` is about, and what it proves of that.
fn examine(instance: &Instance, proof: &Proof) -> Result<(Subject, Bounds), Doubt> {
    let (subject, parts, joint): (_, &[Part], &[JointBound]) = match proof {
        Proof::Prices { objective, parts } => (*objective, parts, &[]),
        Proof::Joint { parts, bounds } => (Subject::Bound(Objective::Day), parts, bounds),
        Proof::Search | Proof::BatchLimit { .. } => (Subject::Feasibility, &[], &[]),
    };
    let objective = match subject {
        Subject::Bound(objective) => {
            let fits = instance.objective(Some(objective)).is_ok();
            require(fits, || format!("the objective {objective} does not apply to this instance"))?;
            objective
        }
        Subject::Feasibility => Objective::Excess,
    };
    let mut found = Bounds::new(instance, objective);
    if let Proof::BatchLimit { colour } = proof {
        let crowded = crowded_colour(instance).is_some_and(|(crowded, _)| crowded == colour);
        require(crowded, || format!("colour {colour} fits the batch limit"))?;
        found.refute();
    }
    add_parts(instance, subject, parts, &mut found)?;
    require(joint.len() <= MOST_JOINT_BOUNDS, || {
        format!("{} joint bounds is past the limit of {MOST_JOINT_BOUNDS}", joint.len())
    })?;
    for (index, bound) in joint.iter().enumerate() {
        let value = joint::check(instance, bound, &|_| Ok(()));
        found.add_joint(bound.clone(), value.map_err(|doubt| doubt.about("bound", index))?);
    }
    Ok((subject, found))
}

fn add_parts(
    instance: &Instance,
    subject: Subject,
    parts: &[Part],
    found: &mut Bounds,
) -> Result<(), Doubt> {
    let mut options: Vec<usize> = parts.iter().flat_map(|part| part.options.clone()).collect();
    options.sort_unstable();
    if let Some(pair) = options.windows(2).find(|pair| pair[0] == pair[1]) {
        return Err(Doubt::Malformed(format!("its parts overlap in option {}", pair[0])));
    }
    let values: Vec<_> =
        parts.par_iter().map(|part| check_part(instance, subject, part, &|_| Ok(()))).collect();

    let mut sums: [(u64, Vec<Part>); 4] = Default::default();
    for (index, (part, value)) in parts.iter().zip(values).enumerate() {
        let value = value.map_err(|doubt| doubt.about("part", index))?;
        require(value > 0 || subject != Subject::Feasibility, || {
            format!("part {index}: a line within the ratios reaches the orders' total price")
        })?;
        let criterion = match (subject, part.options.first()) {
            (Subject::Bound(Objective::Day), Some(&option)) => instance.rules[option].criterion,
            _ => Criterion::High,
        };
        let (sum, own) = &mut sums[criterion as usize];
        *sum = match subject {
            Subject::Feasibility | Subject::Bound(Objective::Slots | Objective::Held) => {
                value.max(*sum)
            }
            Subject::Bound(_) => value.saturating_add(*sum),
        };
        own.push(part.clone());
    }
    for (criterion, (sum, own)) in Criterion::ALL.into_iter().zip(sums) {
        found.add_parts(criterion, sum, own);
    }
    Ok(())
}
