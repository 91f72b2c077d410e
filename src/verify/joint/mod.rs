//! What a joint bound proves. `docs/bounds.md` has the argument.
//!
//! Every step may let in lines that are not sequences of the day, and none may shut one out.

mod clock;
mod counting;
mod graph;
mod part;
mod pass;
mod reader;
mod readers;
mod terms;
mod windows;

use std::ops::RangeInclusive;

use rayon::prelude::*;

pub(crate) use part::common_weight;
pub(crate) use terms::Terms;

use super::Doubt;
use crate::model::{Instance, JointBound, JointPart};
use crate::stop::SharedMeter;

/// The most memory that the check of one part takes.
pub(crate) const PART_BYTES: usize = 192 << 20;
/// Passes that run at a time, which caps the memory of them all.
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
    for rule in bound.parts.iter().flat_map(JointPart::rules) {
        require(rule < counted.len(), || format!("there is no rule {rule}"))?;
        let is_own = instance.rules[rule].criterion == bound.criterion;
        let name = &instance.rules[rule].name;
        require(!(is_own && counted[rule]), || format!("its parts count {name} twice"))?;
        counted[rule] = true;
    }

    let counts = counting::colour_counts(instance, terms.batch_limit);
    let batches: Vec<_> = counts.into_iter().map(|(cars, fewest)| fewest..=cars).collect();
    let mut cases = Vec::new();
    for (index, part) in bound.parts.iter().enumerate() {
        list_cases(Case { index, part, batches: batches.clone() }, &mut cases)?;
    }
    let mut values = vec![u64::MAX; bound.parts.len()];
    for cases in cases.chunks(AT_ONCE) {
        let results: Vec<_> =
            cases.par_iter().map(|case| case.check(instance, &terms, meter)).collect();
        for (Case { index, .. }, value) in cases.iter().zip(results) {
            values[*index] = values[*index].min(value.map_err(|doubt| match doubt {
                Doubt::Malformed(fault) => Doubt::Malformed(format!("part {index}: {fault}")),
                other => other,
            })?);
        }
    }
    values.into_iter().try_fold(0, u64::checked_add).ok_or_else(overflow)
}

/// The sequences with certain numbers of batches, and the evidence about them.
struct Case<'a> {
    /// The position of the part that it belongs to.
    index: usize,
    part: &'a JointPart,
    /// By colour.
    batches: Vec<RangeInclusive<usize>>,
}

/// Undoes the splits, which leaves cases that cover `case`.
fn list_cases<'a>(case: Case<'a>, cases: &mut Vec<Case<'a>>) -> Result<(), Doubt> {
    let JointPart::Split(split) = case.part else {
        cases.push(case);
        let bytes = cases.len() * size_of_val(&cases[0].batches[..]);
        return if bytes > PART_BYTES { Err(Doubt::TooLarge) } else { Ok(()) };
    };
    let range = case.batches.get(split.colour).map(|range| (*range.start(), *range.end()));
    let Some((least, most)) = range.filter(|range| (range.0..range.1).contains(&split.most)) else {
        let fault =
            format!("part {}: a split of colour {} is out of range", case.index, split.colour);
        return Err(Doubt::Malformed(fault));
    };
    for (part, range) in [(&split.fewer, least..=split.most), (&split.more, split.most + 1..=most)]
    {
        let mut batches = case.batches.clone();
        batches[split.colour] = range;
        list_cases(Case { part, batches, ..case }, cases)?;
    }
    Ok(())
}

impl Case<'_> {
    fn check(&self, instance: &Instance, terms: &Terms, meter: SharedMeter) -> Result<u64, Doubt> {
        match self.part {
            JointPart::Counting { rule } => {
                let is_own = instance.rules[*rule].criterion == terms.criterion;
                require(is_own, || format!("rule {rule} does not feed {}", terms.criterion))?;
                Ok(terms.floor(*rule))
            }
            JointPart::Prices(part) => part::check(instance, terms, part, &self.batches, meter),
            JointPart::Split(_) => unreachable!("listing the cases undoes every split"),
        }
    }
}
