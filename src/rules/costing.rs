//! What a kind of rule gives the solvers.

use super::automaton::Automaton;
use super::releases::Limit;
use super::tracker::Tracking;
use crate::model::Instance;

/// All costs are for a weight of 1.
pub(super) trait Costing {
    fn automaton(&self, instance: &Instance) -> Option<Automaton>;

    /// What tells local search its change under a move. `None` for the kinds that have a kernel.
    fn tracking(&self, instance: &Instance) -> Option<Tracking>;

    /// Ratios whose excesses add up to the rule's cost, if there are such, each with the letters
    /// that say which classes count. Their kernels are quicker than any tracker.
    fn as_ratios(&self, _: &Instance) -> Option<Vec<(Limit, Vec<u32>)>> {
        None
    }
}
