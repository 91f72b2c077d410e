//! An option's capacity: at most `max` cars in any window.

mod releases;

pub(super) use releases::Limit;

use super::automaton::{Automaton, Costing};
use crate::model::{Instance, Ratio};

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
}
