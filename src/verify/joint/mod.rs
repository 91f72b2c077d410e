//! What a joint bound proves. `docs/bounds.md` has the argument.
//!
//! Every step may let in lines that are not sequences of the day, and none may shut one out.

mod clock;
mod counting;
mod graph;
mod part;
mod pass;
mod readers;
mod terms;
mod windows;

use rayon::prelude::*;

pub(crate) use part::common_weight;
pub(crate) use terms::Terms;

use super::Doubt;
use crate::model::{Instance, JointBound, JointPart};
use crate::stop::SharedMeter;

/// The most memory that the check of one part takes.
pub(crate) const PART_BYTES: usize = 192 << 20;
/// Parts checked at a time, which caps the memory of them all.
const AT_ONCE: usize = 4;

fn require(holds: bool, fault: impl FnOnce() -> String) -> Result<(), Doubt> {
    if holds { Ok(()) } else { Err(Doubt::Malformed(fault())) }
}

fn overflow() -> Doubt {
    Doubt::Malformed("its numbers would overflow".into())
}

/// The least value of `bound.criterion` that `bound` proves for valid sequences within its caps.
pub(crate) fn check(
    instance: &Instance,
    bound: &JointBound,
    meter: SharedMeter,
) -> Result<u64, Doubt> {
    let terms = Terms::new(instance, bound.criterion, &bound.caps, meter)?;
    let mut counted = vec![false; instance.rules.len()];
    for &rule in bound.parts.iter().flat_map(JointPart::rules) {
        require(rule < counted.len(), || format!("there is no rule {rule}"))?;
        let is_own = instance.rules[rule].criterion == bound.criterion;
        let name = &instance.rules[rule].name;
        require(!(is_own && counted[rule]), || format!("its parts count {name} twice"))?;
        counted[rule] = true;
    }

    let mut total = 0u64;
    for (chunk, parts) in bound.parts.chunks(AT_ONCE).enumerate() {
        let values: Vec<_> =
            parts.par_iter().map(|part| check_part(instance, &terms, part, meter)).collect();
        for (value, index) in values.into_iter().zip(chunk * AT_ONCE..) {
            let value = value.map_err(|doubt| match doubt {
                Doubt::Malformed(fault) => Doubt::Malformed(format!("part {index}: {fault}")),
                other => other,
            })?;
            total = total.checked_add(value).ok_or_else(overflow)?;
        }
    }
    Ok(total)
}

fn check_part(
    instance: &Instance,
    terms: &Terms,
    part: &JointPart,
    meter: SharedMeter,
) -> Result<u64, Doubt> {
    match part {
        JointPart::Counting { rule } => {
            let is_own = instance.rules[*rule].criterion == terms.criterion;
            require(is_own, || format!("rule {rule} does not feed {}", terms.criterion))?;
            Ok(terms.floor(*rule))
        }
        JointPart::Prices(part) => part::check(instance, terms, part, meter),
    }
}
