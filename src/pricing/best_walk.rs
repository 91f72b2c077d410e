//! The best walk under prices, by a pass in max-plus.

use std::ops::Range;
use std::time::Instant;

use super::automaton::{Automaton, StateId};
use super::factor::FORBIDDEN;
use super::kernel::LANES;
use super::layers::{Layers, Weights};
use super::steps::Edge;
use super::track::Mode;
use crate::model::ClassId;
use crate::pool::Job;
use crate::stop::Stopped;
use crate::tally::Tally;

/// The prices along one walk add up to less than this in size.
pub(super) const PRICE_RANGE: i32 = 1 << 27;
/// What a forbidden move adds. No prices win it back, and sums with `FLOOR` still fit in an `i32`.
const PROHIBITIVE: i32 = -(1 << 29);

/// The class counts and the cost of a walk over the whole line.
pub(super) struct Walk {
    pub counts: Vec<f64>,
    pub cost: f64,
}

fn penalty(scale: i32, cost: u16) -> i32 {
    match cost {
        FORBIDDEN => PROHIBITIVE,
        // Charging too little keeps the table an upper bound.
        _ => -(i64::from(scale) * i64::from(cost)).min(2 * PRICE_RANGE as i64) as i32,
    }
}

impl Automaton {
    /// Fills `table` with the greatest total of `prices` less `scale` times the cost, on a line of
    /// `horizon`. The prices of any walk must stay within [`PRICE_RANGE`].
    pub(super) fn best_totals(
        &self,
        (prices, scale): (&[i32], i32),
        horizon: usize,
        table: &mut Layers,
        tally: &Tally,
        job: &mut Job,
    ) -> Result<(), Stopped> {
        let started = Instant::now();
        let weights = Weights::new(
            self,
            horizon,
            |class, cost| (prices[class] + penalty(scale, cost)) as u32,
            |cost| penalty(scale, cost) as u32,
        );
        self.backward::<false>(weights, table, job)?;
        tally.pass(started);
        Ok(())
    }

    /// The walk behind the best total in `table`, or `None` if the mode allows no walk. On a line
    /// longer than `horizon` it follows one stretch of the table again and again, which makes a true
    /// walk that is nearly the best. Cars that are held back count as the dearest class.
    pub(super) fn best_walk(
        &self,
        prices: (&[i32], i32),
        horizon: usize,
        table: &Layers,
    ) -> Option<Walk> {
        let mut state = StateId::default();
        if self.mode == Mode::Strict && (table.bits(horizon, state) as i32) < -PRICE_RANGE {
            return None;
        }
        let mut walk = Walk { counts: vec![0.0; prices.0.len()], cost: 0.0 };
        let mut follow = |state, positions: Range<usize>, times: usize| {
            positions.into_iter().try_fold(state, |state, position| {
                let (next, class, cost) =
                    self.best_move(prices, state, position, horizon, table)?;
                walk.counts[class.index()] += times as f64;
                walk.cost += f64::from(cost) * times as f64;
                Some(next)
            })
        };
        let (extra, period) = (self.problem.len - horizon, self.period().min(horizon.div_ceil(2)));
        let stretch = horizon / 4..horizon / 4 + period;
        state = follow(state, 0..stretch.start, 1)?;
        state = follow(state, stretch.end - extra % period..stretch.end, 1)?;
        // The stretches soon start from a state that they have started from, and then go in a cycle.
        let (mut starts, mut left) = (Vec::new(), extra / period);
        while left > 0 && !starts.contains(&state) {
            starts.push(state);
            (state, left) = (follow(state, stretch.clone(), 1)?, left - 1);
        }
        if let Some(first) = starts.iter().position(|&start| start == state).filter(|_| left > 0) {
            let cycle = &starts[first..];
            for (place, &start) in cycle.iter().enumerate().take(left) {
                follow(start, stretch.clone(), (left - place).div_ceil(cycle.len()))?;
            }
            state = cycle[left % cycle.len()];
        }
        follow(state, stretch.start..horizon, 1)?;
        let dearest = (0..prices.0.len()).max_by_key(|&class| prices.0[class])?;
        walk.counts[dearest] += self.problem.held as f64;
        Some(walk)
    }

    /// The next state, the class and the cost of the best move at `position`.
    #[inline]
    fn best_move(
        &self,
        (prices, scale): (&[i32], i32),
        state: StateId,
        position: usize,
        horizon: usize,
        table: &Layers,
    ) -> Option<(StateId, ClassId, u32)> {
        let charges = self.charges(position, horizon);
        let (after, width) = (table.layer(horizon - position - 1), self.lane_moves.len());
        let (mut start, mut best) = (self.row_edges(state.row()).start, i64::MIN);
        let patterns = self.lane_moves.iter().zip(&charges.lanes);
        for (&end, (moves, costs)) in self.ends[state.row() * width..].iter().zip(patterns) {
            let lane = moves.0[state.lane()] as usize % LANES;
            let inner = penalty(scale, costs[state.lane()]);
            for index in std::mem::replace(&mut start, end as usize)..start {
                let Edge { to, class } = self.edges[index];
                let gain = prices[class.index()] + penalty(scale, charges.edges[index]) + inner;
                let total = gain + after[to as usize].0[lane] as i32;
                // The edge's place rides in the low bits, which spares a branch that is hard to predict.
                best = best.max(i64::from(total) << 32 | index as i64);
            }
        }
        let index = (best > i64::MIN).then_some(best as u32 as usize)?;
        let class = self.edges[index].class;
        let inner = charges.lanes[self.patterns[class.index()]][state.lane()];
        Some((self.next(state, class), class, u32::from(charges.edges[index]) + u32::from(inner)))
    }
}
