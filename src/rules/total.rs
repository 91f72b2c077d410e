//! How far off the whole stretch is.

use super::automaton::{Automaton, Costing};
use super::block::Block;
use crate::model::{Allowed, Instance, Scope};

pub(super) struct Total<'a> {
    pub scope: &'a Scope,
    pub range: Allowed,
}

impl Costing for Total<'_> {
    /// That of one block, whose last position alone differs from the others.
    fn automaton(&self, instance: &Instance) -> Option<Automaton> {
        let Self { scope, range } = *self;
        let stretch = &scope.stretch;
        let block = Block { scope, range, size: stretch.len().max(1) }.automaton(instance)?;
        let steady = stretch.start..stretch.end.saturating_sub((block.states > 1).into());
        Some(
            block
                .carrying(if stretch.is_empty() { range.min as u64 } else { 0 })
                .repeating(steady, 1),
        )
    }
}
