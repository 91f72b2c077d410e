//! What an annealer counts, and how it weighs a move.

use crate::model::{Criteria, Criterion};

/// A number for each of [`Criterion::ALL`], and last for the cars that a replan moves.
pub(super) type Costs = [i64; 5];
pub(super) const PAINT: usize = Criterion::Paint as usize;
pub(super) const HARD: usize = Criterion::Hard as usize;
pub(super) const MOVED: usize = 4;

/// With no car moved.
pub(super) fn as_costs(criteria: Criteria) -> Costs {
    let cost = |&criterion| criteria[criterion].min(i64::MAX as u64) as i64;
    std::array::from_fn(|index| Criterion::ALL.get(index).map_or(0, cost))
}

/// How moves are judged.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Aim {
    /// A criterion of weight 0 is not followed, and its cost goes stale.
    pub weights: [f32; 5],
    /// The cost that each criterion is not expected to fall below.
    pub floors: Costs,
    /// One move may win back all that ratios cost, and not just a few cars' worth.
    pub hopeful: bool,
}

/// Less is better: the hard cost, the score, and the cars moved.
pub(super) type Rank = (i64, i128, i64);

/// What one unit of each cost counts for in a [`Rank`].
#[derive(Clone, Copy, Default)]
pub(super) struct Scale(pub Costs);

impl Scale {
    #[inline(always)]
    pub fn rank(&self, costs: Costs) -> Rank {
        let score = (0..HARD).map(|index| i128::from(self.0[index]) * i128::from(costs[index]));
        (self.0[HARD] * costs[HARD], score.sum(), self.0[MOVED] * costs[MOVED])
    }
}
