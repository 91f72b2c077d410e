//! Past plain prices, on a line whose ratios all fit one automaton.
//!
//! A [`Relaxation`] holds the walks that prices cannot rule out. Splitting it again and again
//! shows that no line meets an allowance, and a [`Beam`] looks in it for a line that does.

mod beam;
mod growth;
mod network;
mod odds;
mod relaxation;
mod spread;
#[cfg(test)]
mod tests;

pub(crate) use beam::Beam;
pub(crate) use relaxation::{Finding, Relaxation};
