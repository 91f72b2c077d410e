//! Where a sequence breaks which rule.

use serde::{Deserialize, Serialize};

use super::rules::each_broken;
use crate::model::{Criterion, Instance, Kind, Objective};

/// A stretch of the line on which one ratio or rule costs something. Colour changes are none.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Breach {
    /// The rule's name, or the option's.
    pub rule: String,
    /// The first position among today's cars, from 1.
    pub from: usize,
    /// The last position, inclusive.
    pub to: usize,
    /// What it adds to its criterion, weight included. Under `windows`, its broken windows.
    pub cost: u64,
    /// The criterion that the rule feeds.
    pub criterion: Criterion,
    /// The rule's position in the instance; names need not differ.
    #[serde(skip)]
    pub(crate) index: usize,
}

/// The breaches of a valid `sequence`, rule by rule and first to last. Places of one rule that
/// overlap or adjoin are joined.
pub(crate) fn breaches(
    instance: &Instance,
    objective: Objective,
    sequence: &[Option<usize>],
) -> Vec<Breach> {
    let mut all: Vec<Breach> = Vec::new();
    for (index, rule) in instance.rules.iter().enumerate().filter(|(_, r)| r.kind != Kind::Changes)
    {
        each_broken(instance, &rule.kind, sequence, |broken| {
            // An empty stretch that misses its minimum is shown at the nearest car.
            let from = (broken.positions.start + 1).min(sequence.len()).max(1);
            let to = broken.positions.end.min(sequence.len()).max(from);
            let units = if objective == Objective::Windows { 1 } else { broken.excess };
            let cost = units.saturating_mul(rule.weight);
            match all.last_mut().filter(|last| last.index == index && from <= last.to + 1) {
                Some(last) => (last.to, last.cost) = (to, last.cost.saturating_add(cost)),
                None => {
                    let (rule, criterion) = (rule.name.clone(), rule.criterion);
                    all.push(Breach { rule, from, to, cost, criterion, index });
                }
            }
        });
    }
    all
}
