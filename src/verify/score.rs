//! The cost of a sequence, by counting the cars in every window.

use std::ops::Range;

use crate::model::{Criteria, Instance, Objective};
use crate::stop::{Meter, Stopped};

/// What a valid sequence costs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Score {
    pub cost: u64,
    /// Whether the cars follow each other without a gap and break no ratio.
    pub perfect: bool,
    /// Outside factory days, `high` is the whole excess.
    pub criteria: Criteria,
}

/// A window with too many cars.
#[derive(Clone, Debug)]
pub(crate) struct Broken {
    /// Its part that lies among today's positions.
    pub positions: Range<usize>,
    pub excess: u64,
}

/// The broken windows of one option, first to last. Every class in `sequence` must exist.
pub(crate) fn broken_windows(
    instance: &Instance,
    sequence: &[Option<usize>],
    option: usize,
) -> impl Iterator<Item = Broken> + use<> {
    let ratio = instance.options[option].ratio;
    let (max, window) = (u64::from(ratio.max), ratio.window as usize);
    let previous = &instance.previous;
    let previous = &previous[previous.len().saturating_sub(window - 1)..];
    let fitted: Vec<bool> = instance.classes.iter().map(|c| c.options.has(option)).collect();
    let mut line: Vec<bool> = previous.iter().map(|car| car.options.has(option)).collect();
    line.extend(sequence.iter().map(|class| class.is_some_and(|class| fitted[class])));

    // A day's windows start at every car and shrink at its end. Elsewhere only full windows
    // count, and a line shorter than the window is one window.
    let (today, len) = (previous.len(), line.len());
    let starts = if instance.ranking().is_some() { len } else { len.saturating_sub(window) + 1 };
    let mut count = line.iter().take(window).filter(|&&has| has).count() as u64;
    (0..starts.min(len)).filter_map(move |start| {
        let excess = count.saturating_sub(max);
        count = count + u64::from(line.get(start + window) == Some(&true)) - u64::from(line[start]);
        let end = (start + window).min(len);
        (excess > 0).then(|| Broken { positions: start.saturating_sub(today)..end - today, excess })
    })
}

/// Scores `sequence`, or says why it is not valid.
pub(crate) fn score(
    instance: &Instance,
    objective: Objective,
    sequence: &[Option<usize>],
    meter: Meter,
) -> Result<Result<Score, String>, Stopped> {
    let paint = match validate(instance, objective, sequence) {
        Ok(changes) => changes,
        Err(fault) => return Ok(Err(fault)),
    };
    let mut criteria = Criteria { paint, ..Criteria::default() };
    let mut windows = 0;
    for (index, option) in instance.options.iter().enumerate() {
        meter(sequence.len() as u64 / 8)?;
        for broken in broken_windows(instance, sequence, index) {
            if objective == Objective::Slots {
                let (label, first) = (instance.label(index), broken.positions.start + 1);
                return Ok(Err(format!(
                    "{label} is broken from position {first}, and under slots no ratio may be"
                )));
            }
            criteria[option.priority.criterion()] += broken.excess;
            windows += 1;
        }
    }
    let slots = (sequence.len() - instance.cars) as u64;
    let cost = match objective {
        Objective::Windows => windows,
        Objective::Slots => slots,
        _ => instance.ranking.score(criteria),
    };
    Ok(Ok(Score { cost, perfect: windows == 0 && slots == 0, criteria }))
}

/// Checks the demand and the batch limit, and returns the number of colour changes.
pub(crate) fn validate(
    instance: &Instance,
    objective: Objective,
    sequence: &[Option<usize>],
) -> Result<u64, String> {
    meets_demand(instance, objective, sequence)?;
    colour_changes(instance, sequence)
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
        if count != demand {
            return Err(format!("class {index} has {count} cars, but its demand is {demand}"));
        }
    }
    Ok(())
}

fn colour_changes(instance: &Instance, sequence: &[Option<usize>]) -> Result<u64, String> {
    let batch_limit = instance.batch_limit();
    let mut last = instance.previous.last().map(|car| car.colour);
    let (mut changes, mut batch) = (0, 0);
    for (&class, position) in sequence.iter().flatten().zip(1..) {
        let colour = instance.classes[class].colour;
        if last.is_some_and(|last| last != colour) {
            changes += 1;
            batch = 0;
        }
        batch += 1;
        last = Some(colour);
        if let Some(limit) = batch_limit.filter(|&limit| batch > limit) {
            let name = &instance.colours[colour as usize];
            return Err(format!(
                "colour {name} runs past the batch limit of {limit} at position {position}"
            ));
        }
    }
    Ok(changes)
}
