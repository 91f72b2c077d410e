//! What the colour counts and the batch limit alone say about a day.

use crate::model::{Instance, Kind};

/// For each colour, its cars and the fewest batches that hold them.
fn batches(instance: &Instance) -> Vec<(u64, u64)> {
    let mut cars = vec![0u64; instance.colours.len().max(1)];
    for class in &instance.classes {
        cars[class.colour as usize] += u64::from(class.demand);
    }
    let limit = instance.batch_limit().map_or(u64::MAX, u64::from);
    cars.into_iter().map(|cars| (cars, cars.div_ceil(limit))).collect()
}

/// The colour whose batches the other cars are too few to keep apart, with its number of cars,
/// unless the batch limit yields. No sequence of all the cars is then valid.
pub(crate) fn crowded_colour(instance: &Instance) -> Option<(&str, u64)> {
    instance.rules.iter().find(|r| matches!(r.kind, Kind::BatchLimit { yields: false, .. }))?;
    let mut colours = instance.colours.iter().zip(batches(instance));
    let crowded = colours.find(|(_, (cars, needed))| *needed > instance.cars as u64 - cars + 1);
    crowded.map(|(name, (cars, _))| (name.as_str(), cars))
}

/// The fewest colour changes of any order that respects the batch limit.
pub(crate) fn fewest_changes(instance: &Instance) -> u64 {
    let needed: Vec<u64> = batches(instance).into_iter().map(|(_, needed)| needed).collect();
    let total: u64 = needed.iter().sum();
    let most = needed.iter().copied().max().unwrap_or(0);
    let last = instance.previous.last().map(|car| car.colour as usize);
    // The colour with most batches needs another batch before each of its own, but for a first.
    let opening_with = |colour: usize| {
        let batches = total.max(2 * most - u64::from(needed[colour] == most));
        batches - u64::from(last.is_none_or(|last| last == colour))
    };
    (0..needed.len()).filter(|&colour| needed[colour] > 0).map(opening_with).min().unwrap_or(0)
}
