//! The matching cars with an `other` car among the `size` before them.

use super::automaton::{Automaton, Costing, looking_back};
use crate::model::{Instance, Scope, Selection};

pub(super) struct After<'a> {
    pub scope: &'a Scope,
    pub other: &'a Selection,
    pub size: usize,
}

impl After<'_> {
    /// How many of today's first positions a previous `other` car reaches.
    fn reached(&self, instance: &Instance) -> usize {
        let between = looking_back(instance, self.scope, self.other).position(|is_other| is_other);
        between.map_or(0, |between| self.size.saturating_sub(between)).min(self.scope.stretch.len())
    }
}

impl Costing for After<'_> {
    /// The state is how many of the coming positions the last `other` car reaches. A letter's low
    /// bit says that the car matches, and its high bit that it is `other`.
    fn automaton(&self, instance: &Instance) -> Option<Automaton> {
        let size = self.size.min(self.scope.stretch.len()) as u64;
        let letter = |class| {
            u32::from(self.scope.cars.classes.contains(class))
                + 2 * u32::from(self.other.classes.contains(class))
        };
        let transition = move |reach: u64, _, letter: u32| {
            let next = if letter >= 2 { size } else { reach.saturating_sub(1) };
            (next, u64::from(reach > 0 && letter & 1 == 1))
        };
        let letters = (0..instance.classes.len()).map(letter).collect();
        let automaton = Automaton::new(letters, size + 1, self.scope.stretch.clone(), transition);
        Some(automaton.starting(self.reached(instance) as u64))
    }
}
