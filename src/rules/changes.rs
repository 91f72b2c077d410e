//! Neighbours of different colours, the last previous car included.

use super::automaton::{Automaton, Costing};
use crate::model::Instance;

pub(super) struct Changes;

impl Costing for Changes {
    /// The letter is the colour, and the state is the last one plus 1, or 0 before the first car.
    fn automaton(&self, instance: &Instance) -> Option<Automaton> {
        let letters = instance.classes.iter().map(|class| class.colour).collect();
        let states = instance.colours.len() as u64 + 1;
        let automaton = Automaton::new(letters, states, 0..instance.cars, |last, _, colour| {
            let next = u64::from(colour) + 1;
            (next, u64::from(last != 0 && last != next))
        });
        Some(
            automaton.starting(instance.previous.last().map_or(0, |car| u64::from(car.colour) + 1)),
        )
    }
}
