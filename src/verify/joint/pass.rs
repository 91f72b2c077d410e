//! The greatest total of any line, by sweeps over the graph until nothing changes.
//!
//! After k sweeps a value is at least the total of every line of up to k cars from there. So the
//! sweeps can end at the day's length, or as soon as one of them changes nothing.

use std::ops::Range;

use super::graph::Graph;
use super::overflow;
use crate::stop::SharedMeter;
use crate::verify::Doubt;

/// No line of the day's length has a total this far from 0.
const LIMIT: i64 = 1 << 60;
/// Stands for "no line". Anything below `-LIMIT` counts as this.
const NONE: i64 = -2 * LIMIT;

/// A colour's values within those of a state.
pub(super) struct Colour {
    /// The k-th is for a batch that may take k more cars. If it is not `exact` there is one, for a
    /// batch that may take any number.
    pub lanes: Range<usize>,
    pub exact: bool,
    /// What a new batch adds to the total, and what it adds as the day's first.
    pub opening: i64,
    pub first_opening: i64,
}

/// The colours that a pattern comes in, each with the highest price of such a class.
pub(super) type ByColour = Vec<(usize, i64)>;

pub(super) struct Pass<'a> {
    pub graph: &'a Graph,
    pub colours: &'a [Colour],
    /// By pattern.
    pub prices: &'a [ByColour],
}

impl Pass<'_> {
    /// At least the total of every line of `cars`; `None` if there is no such line.
    pub fn greatest_total(&self, cars: usize, meter: SharedMeter) -> Result<Option<i64>, Doubt> {
        self.rule_out_overflow(cars)?;
        let states = self.graph.is_final.len();
        let width = self.colours.last().map_or(0, |colour| colour.lanes.end);
        let (mut values, mut with_car) = (vec![NONE; states * width], vec![NONE; width]);
        // Visits are numbered, so that a state can be skipped while its successors are unchanged.
        let (mut changed, mut visited, mut now) = (vec![0u64; states], vec![0u64; states], 0);
        for _ in 0..=cars {
            let began = now;
            for state in (0..states).rev() {
                let edges = self.graph.edges_of(state);
                let is_stale = visited[state] == 0
                    || edges.iter().any(|edge| changed[edge.to as usize] >= visited[state]);
                let mut work = edges.len();
                if is_stale {
                    now += 1;
                    visited[state] = now;
                    work += self.place_a_car(state, &values, &mut with_car) + 4 * width;
                    if self.update(state, &with_car, &mut values[state * width..][..width])? {
                        changed[state] = now;
                    }
                }
                meter(1 + work as u64 / 20)?;
            }
            if now == began {
                break;
            }
        }
        self.place_a_car(0, &values, &mut with_car);
        let totals = self.colours.iter().map(|c| with_car[c.lanes.end - 1] + c.first_opening);
        Ok(totals.max().filter(|&total| total > -LIMIT))
    }

    fn rule_out_overflow(&self, cars: usize) -> Result<(), Doubt> {
        let size = |number: i64| u128::from(number.unsigned_abs());
        let price = self.prices.iter().flatten().map(|&(_, price)| size(price)).max();
        let opening = self.colours.iter().map(|c| size(c.opening).max(size(c.first_opening))).max();
        let step = price.unwrap_or(0) + opening.unwrap_or(0) + u128::from(self.graph.steepest());
        if step * (cars as u128 + 1) < LIMIT as u128 { Ok(()) } else { Err(overflow()) }
    }

    /// For each lane, the best total of a car of its colour and then that lane. Returns the work.
    fn place_a_car(&self, state: usize, values: &[i64], with_car: &mut [i64]) -> usize {
        let (width, mut work) = (with_car.len(), 0);
        with_car.fill(NONE);
        for edge in self.graph.edges_of(state) {
            let after = &values[edge.to as usize * width..][..width];
            for &(colour, price) in &self.prices[edge.pattern as usize] {
                let lanes = &self.colours[colour].lanes;
                for (best, rest) in with_car[lanes.clone()].iter_mut().zip(&after[lanes.clone()]) {
                    *best = (*best).max(price + edge.gain + rest);
                }
                work += 2 + lanes.len();
            }
        }
        work
    }

    /// Sets a state's `values`, and says whether any has changed.
    fn update(&self, state: usize, with_car: &[i64], values: &mut [i64]) -> Result<bool, Doubt> {
        // A batch is followed by the end or by another colour, so the best two are enough.
        let end = if self.graph.is_final[state] { 0 } else { NONE };
        let (mut best, mut second, mut best_colour) = (end, end, None);
        for (index, colour) in self.colours.iter().enumerate() {
            let total = with_car[colour.lanes.end - 1] + colour.opening;
            if total > best {
                (second, best, best_colour) = (best, total, Some(index));
            } else {
                second = second.max(total);
            }
        }
        let mut has_changed = false;
        for (index, colour) in self.colours.iter().enumerate() {
            let closed = if best_colour == Some(index) { second } else { best };
            for lane in colour.lanes.clone() {
                let value = match colour.exact {
                    true if lane == colour.lanes.start => closed,
                    true => closed.max(with_car[lane - 1]),
                    false => closed.max(with_car[lane]),
                };
                if value >= LIMIT {
                    return Err(overflow());
                }
                if value > values[lane].max(-LIMIT) {
                    (values[lane], has_changed) = (value, true);
                }
            }
        }
        Ok(has_changed)
    }
}
