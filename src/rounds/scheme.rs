//! The settings of one search in rounds.

use serde::{Deserialize, Serialize};

use super::prefixes::Shard;
use crate::search::Nogoods;

/// What a laggard does when it wakes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Laggards {
    /// It goes on where it paused.
    Resume,
    /// It starts again with fresh noise. Growing budgets keep the search complete.
    Restart,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Scheme {
    /// Turns that may run at once.
    pub workers: usize,
    /// One search, never split, in place of rounds.
    pub single: bool,
    pub seed: u64,
    /// Backtracks in a turn.
    pub budget: u64,
    /// The work after which no more turns begin.
    pub quota: u64,
    pub prefix_length: usize,
    pub laggards: Laggards,
    /// Whether the search must be able to reach the end of the tree in spite of restarts.
    pub thorough: bool,
    pub nogoods: Nogoods,
    pub shard: Option<Shard>,
    pub nogood_bytes: usize,
    pub paused_bytes: usize,
}
