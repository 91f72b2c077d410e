//! An option's capacity: at most `max` cars in any window.

mod counts;
mod gaps;
mod tables;

pub(crate) use tables::Ratios;

use super::automaton::Automaton;
use super::costing::Costing;
use super::releases::Limit;
use super::tracker::Tracking;
use crate::model::{Instance, Ratio, Station};

pub(super) struct Capacity {
    pub option: usize,
    pub ratio: Ratio,
    pub shrinks: bool,
}

impl Costing for Capacity {
    fn automaton(&self, instance: &Instance) -> Option<Automaton> {
        let (max, window) = (self.ratio.max as usize, self.ratio.window as usize);
        let previous = instance.previous.iter().rev().map(|car| car.options.has(self.option));
        let limit = match self.shrinks {
            true => Limit::new(max, window, 0..instance.cars, previous, true),
            false => Limit::new(
                max,
                window.min(instance.cars),
                0..instance.cars,
                previous.take(0),
                false,
            ),
        };
        limit
            .automaton(instance.classes.iter().map(|c| c.options.has(self.option).into()).collect())
    }

    fn tracking(&self, _: &Instance) -> Option<Tracking> {
        None
    }
}

/// Whether a gap table can hold `station` with this weight.
pub(super) fn has_table(station: &Station, weight: u64) -> bool {
    let term =
        counts::Term { rule: 0, max: station.max, window: station.window, weight: weight as i64 };
    gaps::depth_of(&term).is_some()
}
