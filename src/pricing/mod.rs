//! Class prices on the window automaton: lower bounds, proofs of infeasibility, and a guide for
//! the search.
//!
//! Everything here works on a [`Problem::restricted`](crate::model::Problem::restricted) line,
//! whose classes all have cars and all differ.

mod automaton;
mod best_walk;
mod bound;
pub(crate) mod branching;
mod factor;
mod guide;
mod kernel;
mod layers;
mod master;
mod prices;
mod steps;
mod subset;
mod sums;
mod track;

pub(crate) use automaton::StateId;
pub(crate) use bound::{Priced, best_prices};
pub(crate) use guide::Guide;
pub use kernel::Kernel;
pub(crate) use prices::{Ceiling, Prices};
pub(crate) use subset::{StateLimit, Subset};
pub(crate) use track::Mode;

/// What the priced search consults, on some or all of the ratios. The others stay with the filters.
#[derive(Clone, Copy)]
pub(crate) struct PricesAndGuide<'a> {
    pub automaton: &'a automaton::Automaton,
    /// The automaton's class for each class of the search's problem that has cars.
    pub classes: &'a [Option<crate::model::ClassId>],
    pub guide: &'a Guide,
    pub ceiling: &'a Ceiling,
}
