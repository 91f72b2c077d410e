//! What an observer is told while a run goes on.

use super::outcome::Outcome;

/// Something that happened during a run.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A better sequence passed the verifier.
    #[non_exhaustive]
    Sequence {
        /// Class positions, and `None` for an empty slot.
        sequence: &'a [Option<usize>],
        /// Its cost. That can rise when it breaks the hard rules less than the last.
        cost: u64,
    },
    /// The lower bound rose.
    #[non_exhaustive]
    Bound {
        /// The new bound.
        bound: u64,
    },
    /// A round began.
    #[non_exhaustive]
    Round {
        /// Rounds so far, this one included.
        round: u64,
        /// Tasks in it.
        active: usize,
    },
    /// The result got better. Only with [`Settings::snapshots`](crate::Settings::snapshots).
    #[non_exhaustive]
    Progress {
        /// What the run would return if it ended now.
        outcome: &'a Outcome,
    },
}

pub(super) type Observer<'a> = &'a (dyn Fn(Event) + Sync);
