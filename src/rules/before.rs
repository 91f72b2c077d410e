//! The matching cars behind the first *barrier*: a car that is `other` and does not match.

use super::automaton::{Automaton, Costing};
use crate::model::{Instance, Scope, Selection};

const MATCHING: u32 = 1;
const BARRIER: u32 = 2;

pub(super) struct Before<'a> {
    pub scope: &'a Scope,
    pub other: &'a Selection,
}

impl Before<'_> {
    fn letter(&self, class: usize) -> u32 {
        match self.scope.cars.classes.contains(class) {
            true => MATCHING,
            false => BARRIER * u32::from(self.other.classes.contains(class)),
        }
    }
}

impl Costing for Before<'_> {
    /// The state is 1 behind a barrier.
    fn automaton(&self, instance: &Instance) -> Option<Automaton> {
        let letters = (0..instance.classes.len()).map(|class| self.letter(class)).collect();
        Some(Automaton::new(letters, 2, self.scope.stretch.clone(), |behind, _, letter| {
            (behind | u64::from(letter == BARRIER), behind & u64::from(letter == MATCHING))
        }))
    }
}
