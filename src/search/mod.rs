//! Forward checking from left to right: the filters, the value orders and the nogoods.

mod branch;
mod engine;
mod fast_path;
mod heuristic;
mod line;
mod nogoods;
mod order;
mod patterns;
mod plant;
mod priced;
mod setup;
#[cfg(test)]
mod tests;

pub(crate) use branch::Branch;
pub(crate) use engine::{Engine, Halt, Orders};
pub use heuristic::Heuristic;
pub(crate) use nogoods::Memory;
pub use nogoods::Nogoods;
pub(crate) use plant::unfiltered_rule;
pub(crate) use setup::Setup;
