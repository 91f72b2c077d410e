//! The cars by which runs of one colour among today's cars pass the limit. Unless the limit yields,
//! a sequence with any such car is not valid.

use super::automaton::{Automaton, Costing};
use crate::model::Instance;

pub(super) struct BatchLimit {
    pub limit: u32,
}

impl Costing for BatchLimit {
    /// The letter is the colour. The state is `limit` times the batch's colour plus its length up
    /// to the limit, or 0 before the first car.
    fn automaton(&self, instance: &Instance) -> Option<Automaton> {
        let limit = u64::from(self.limit).min(instance.cars as u64);
        let letters = instance.classes.iter().map(|class| class.colour).collect();
        let states = instance.colours.len() as u64 * limit + 1;
        Some(Automaton::new(letters, states, 0..instance.cars, move |state, _, colour| {
            let base = u64::from(colour) * limit;
            match state.checked_sub(base) {
                Some(length) if length == limit => (state, 1),
                Some(length) if length < limit => (state + 1, 0),
                _ => (base + 1, 0),
            }
        }))
    }
}
