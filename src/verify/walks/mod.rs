//! The greatest total price of any line, by dynamic programming over the recent cars.
//!
//! The work that it reports depends on the line alone, never on the number of threads.

mod graph;
mod greatest;
mod layer;
mod numbering;
mod pass;
mod station;
#[cfg(test)]
mod tests;

pub(super) use greatest::greatest_total;
pub(super) use station::{Penalty, Station};
