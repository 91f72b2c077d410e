//! Local search: one engine for benchmark lines and factory days.
//!
//! An [`Annealer`] anneals one sequence through rearrangements whose cost it knows from their cuts.

mod aim;
mod annealer;
mod chain;
mod construct;
mod dice;
mod greedy;
mod phase;
mod places;
mod portfolio;
mod propose;
mod refit;
mod schedule;
mod sequence;
mod similar;
#[cfg(test)]
mod tests;

pub(crate) use annealer::{Annealer, View};
pub(crate) use construct::{paint_order, spaced};
pub(crate) use greedy::greedy;
