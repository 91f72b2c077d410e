//! Class prices on the window automaton: lower bounds, proofs of infeasibility, and a guide for
//! the search.
//!
//! Everything here works on a [`Problem::restricted`](crate::model::Problem::restricted) line,
//! whose classes all have cars and all differ.

mod automaton;
mod bound;
mod guide;
mod kernel;
mod passes;
mod subsets;
mod track;

pub(crate) use automaton::{Automaton, Mode, StateId};
pub(crate) use bound::{Priced, Prices, best_prices};
pub(crate) use guide::{Ceiling, Guide};
pub use kernel::Kernel;
pub(crate) use subsets::Room;
pub(crate) use track::Track;
