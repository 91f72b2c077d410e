//! Blocks of `size` cars from the start of the stretch: how far off each is. A short last block
//! counts against `max` only.

use super::automaton::{Automaton, Costing, matching};
use crate::model::{Allowed, Instance, Scope};

pub(super) struct Block<'a> {
    pub scope: &'a Scope,
    pub range: Allowed,
    pub size: usize,
}

impl Costing for Block<'_> {
    /// The state is the block's count so far, as far as it matters. A car too many pays when it is
    /// placed, and the cars too few at the block's last position.
    fn automaton(&self, instance: &Instance) -> Option<Automaton> {
        let Self { scope, range, size } = *self;
        let (first, longest) = (scope.stretch.start, size.min(scope.stretch.len()));
        let max = range.max.filter(|&max| max < longest).map(|max| max as u64);
        let (min, most) = (range.min as u64, max.unwrap_or(range.min.min(longest) as u64));
        let transition = move |count: u64, position: usize, letter| {
            let over = u64::from(letter == 1 && Some(count) == max);
            let count = most.min(count + u64::from(letter));
            match (position - first + 1).is_multiple_of(size) {
                true => (0, over + min.saturating_sub(count)),
                false => (count, over),
            }
        };
        let letters = matching(instance, &scope.cars);
        let automaton = Automaton::new(letters, most + 1, scope.stretch.clone(), transition);
        Some(automaton.repeating(scope.stretch.clone(), if most == 0 { 1 } else { size }))
    }
}
