//! Local search: one engine for benchmark lines and factory days.
//!
//! A [`Walker`] anneals one sequence through rearrangements whose cost it knows from their cuts.

mod batches;
mod construct;
mod dice;
mod gaps;
mod kin;
mod moves;
mod portfolio;
mod propose;
mod schedule;
mod state;
#[cfg(test)]
mod tests;
mod walker;
mod windows;

pub(crate) use construct::{greedy, paint_order, spaced};
pub(crate) use walker::{View, Walker};
