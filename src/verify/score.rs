//! What a sequence costs, rule by rule, or why it is not valid.

use super::replan::keeps_places;
use super::rules::{Broken, each_broken};
use crate::model::{Criteria, Criterion, Instance, Kind, Objective, Rule};
use crate::stop::{Meter, Stopped};

/// What a valid sequence costs. Sums that pass `u64::MAX` stay there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Score {
    pub cost: u64,
    /// Whether all cars follow each other without a gap, and only colour changes cost anything.
    pub perfect: bool,
    /// Outside factory days, `high` is the whole excess.
    pub criteria: Criteria,
    /// The criteria weighed by the ranking. It is `cost` under `excess` and on a whole day.
    pub weighted: u64,
}

impl Score {
    /// Less is better: `hard`, then the cost, then what breaks a tie.
    pub fn rank(&self) -> (u64, u64, u64, bool) {
        (self.criteria[Criterion::Hard], self.cost, self.weighted, !self.perfect)
    }
}

/// Scores `sequence`, or says why it is not valid.
pub(crate) fn score(
    instance: &Instance,
    objective: Objective,
    sequence: &[Option<usize>],
    meter: Meter,
) -> Result<Result<Score, String>, Stopped> {
    if let Err(fault) = validate(instance, objective, sequence) {
        return Ok(Err(fault));
    }
    let mut criteria = Criteria { hard: instance.has_hard().then_some(0), ..Criteria::default() };
    let mut breaches = 0;
    for rule in &instance.rules {
        meter(sequence.len() as u64 / 8)?;
        let (mut places, mut cost) = (0u64, 0u64);
        each_broken(instance, &rule.kind, sequence, |broken| {
            (places, cost) = (places + 1, cost.saturating_add(broken.excess));
        });
        if places == 0 {
            continue;
        }
        if let Some(fault) = forbidden(instance, objective, rule, sequence) {
            return Ok(Err(fault));
        }
        let sum = &mut criteria[rule.criterion];
        *sum = sum.saturating_add(cost.saturating_mul(rule.weight));
        breaches += if rule.kind == Kind::Changes { 0 } else { places };
    }
    let weighted = instance.ranking.score(criteria);
    let cost = match objective {
        Objective::Excess | Objective::Day => weighted,
        Objective::Windows => breaches,
        Objective::Slots | Objective::Held => sequence.len().abs_diff(instance.cars) as u64,
    };
    let perfect = breaches == 0 && sequence.len() == instance.cars;
    Ok(Ok(Score { cost, perfect, criteria, weighted }))
}

/// The fault, if `objective` is one that keeps the ratio `rule` and `sequence` does not. What the
/// previous cars break among themselves is no fault, since no choice of today's cars mends it.
fn forbidden(
    instance: &Instance,
    objective: Objective,
    rule: &Rule,
    sequence: &[Option<usize>],
) -> Option<String> {
    let (Objective::Slots | Objective::Held, Criterion::High, &Kind::Ratio { option, .. }) =
        (objective, rule.criterion, &rule.kind)
    else {
        return None;
    };
    let fitted =
        |class: &Option<usize>| class.is_some_and(|c| instance.classes[c].options.has(option));
    let broken = first_broken(instance, rule, sequence, |broken| {
        sequence[broken.positions.clone()].iter().any(fitted)
    })?;
    let (label, first) = (instance.label(option), broken.positions.start + 1);
    Some(format!("{label} is broken from position {first}, and under {objective} no ratio may be"))
}

fn first_broken(
    instance: &Instance,
    rule: &Rule,
    sequence: &[Option<usize>],
    counts: impl Fn(&Broken) -> bool,
) -> Option<Broken> {
    let mut first = None;
    each_broken(instance, &rule.kind, sequence, |broken| {
        if first.is_none() && counts(&broken) {
            first = Some(broken);
        }
    });
    first
}

/// Checks what no sequence may break: the demand, a batch limit that does not yield, and the
/// frozen cars and shift limit of a replan.
pub(crate) fn validate(
    instance: &Instance,
    objective: Objective,
    sequence: &[Option<usize>],
) -> Result<(), String> {
    meets_demand(instance, objective, sequence)?;
    for rule in &instance.rules {
        if let Kind::BatchLimit { limit, yields: false } = rule.kind
            && let Some(batch) = first_broken(instance, rule, sequence, |_| true)
            && let Some(class) = sequence[batch.positions.start]
        {
            let name = &instance.colours[instance.classes[class].colour as usize];
            let position = batch.positions.start + limit as usize + 1;
            return Err(format!(
                "colour {name} runs past the batch limit of {limit} at position {position}"
            ));
        }
    }
    keeps_places(instance, sequence, None)
}

fn meets_demand(
    instance: &Instance,
    objective: Objective,
    sequence: &[Option<usize>],
) -> Result<(), String> {
    let mut counts = vec![0u64; instance.classes.len()];
    for (entry, position) in sequence.iter().zip(1..) {
        match *entry {
            Some(class) if class < counts.len() => counts[class] += 1,
            Some(class) => {
                let last = counts.len() - 1;
                return Err(format!("position {position} has class {class}; the last is {last}"));
            }
            None if objective == Objective::Slots => {}
            None => return Err(format!("position {position} is empty, which only slots allows")),
        }
    }
    for (index, (class, count)) in instance.classes.iter().zip(counts).enumerate() {
        let demand = u64::from(class.demand);
        if count > demand || count < demand && objective != Objective::Held {
            return Err(format!("class {index} has {count} cars, but its demand is {demand}"));
        }
    }
    Ok(())
}
