//! The solvers' side of the rules: one file for each [`Kind`], with its [`Automaton`].
//!
//! A new kind is a file that implements [`Costing`], a line in [`costing`], and its twin in the
//! verifier.

mod after;
mod automaton;
mod batch_limit;
mod before;
mod block;
mod changes;
mod position;
mod ratio;
mod run;
#[cfg(test)]
pub(crate) mod samples;
mod spread;
#[cfg(test)]
mod tests;
mod total;
mod window;

pub(crate) use automaton::Automaton;

use crate::model::{Instance, Kind, Rule};
use automaton::Costing;

fn costing(kind: &Kind) -> Box<dyn Costing + '_> {
    match *kind {
        Kind::Ratio { option, ratio, shrinks } => {
            Box::new(ratio::Capacity { option, ratio, shrinks })
        }
        Kind::Changes => Box::new(changes::Changes),
        Kind::BatchLimit { limit, .. } => Box::new(batch_limit::BatchLimit { limit }),
        Kind::Window { ref scope, range, size } => Box::new(window::Window { scope, range, size }),
        Kind::Block { ref scope, range, size } => Box::new(block::Block { scope, range, size }),
        Kind::Total { ref scope, range } => Box::new(total::Total { scope, range }),
        Kind::Run { ref scope, range } => Box::new(run::Run { scope, range }),
        Kind::After { ref scope, ref other, size } => Box::new(after::After { scope, other, size }),
        Kind::Before { ref scope, ref other } => Box::new(before::Before { scope, other }),
        Kind::Spread { ref scope, tolerance } => Box::new(spread::Spread { scope, tolerance }),
        Kind::Position { ref allowed } => Box::new(position::Position { allowed }),
    }
}

/// The automaton of one of `instance`'s rules, with the rule's weight in its costs. `None` if its
/// states cannot be numbered in 62 bits. A ratio's cost is its excess.
pub(crate) fn automaton(instance: &Instance, rule: &Rule) -> Option<Automaton> {
    Some(costing(&rule.kind).automaton(instance)?.weighted(rule.weight))
}
