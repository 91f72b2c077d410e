//! Forward checking from left to right: the filters, the value orders and the nogoods.

mod branch;
mod engine;
mod heuristic;
mod layers;
mod line;
mod nogoods;
mod order;
mod patterns;
mod plan;
mod priced;
mod sprint;
#[cfg(test)]
mod tests;

pub(crate) use branch::Branch;
pub(crate) use engine::{Engine, Halt, Orders};
pub use heuristic::Heuristic;
pub(crate) use layers::least_score;
pub(crate) use nogoods::Memory;
pub use nogoods::Nogoods;
pub(crate) use plan::Plan;
pub(crate) use priced::Advice;
