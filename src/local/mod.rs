//! Local search: one engine for benchmark lines and factory days.
//!
//! An [`Annealer`] anneals one sequence through rearrangements whose cost it knows from their cuts.

mod annealer;
mod batches;
mod construct;
mod dice;
mod gaps;
mod moves;
mod portfolio;
mod propose;
mod schedule;
mod sequence;
mod similar;
#[cfg(test)]
mod tests;
mod windows;

pub(crate) use annealer::{Annealer, View};
pub(crate) use construct::{greedy, paint_order, spaced};
