//! Tables over the automaton, filled from the end of the line. A large layer is cut into slices
//! that run in parallel.

use super::automaton::{Automaton, Charges, StateId};
use super::kernel::{LANES, Row};
use super::steps::{Backward, Moves};
use crate::pool::Job;
use crate::stop::Stopped;

/// Edges in a slice: some tens of microseconds, which outweighs handing it to another thread. The
/// slices do not depend on the threads, and so neither does any rounding.
const SLICE_EDGES: usize = 24_000;

/// Bytes for the tables of passes that run side by side.
const SMALL_TABLES: usize = 32 << 20;

/// A value for each state and each number of cars left.
#[derive(Default)]
pub(super) struct Layers {
    rows: Vec<Row>,
    width: usize,
}

impl Layers {
    #[inline]
    pub fn bits(&self, left: usize, state: StateId) -> u32 {
        self.rows[left * self.width + state.row()].0[state.lane()]
    }

    pub fn layer(&self, left: usize) -> &[Row] {
        &self.rows[left * self.width..][..self.width]
    }
}

/// The weights of the moves at one position, kept while the positions' costs stay the same.
pub(super) struct Weights<'a, E, L> {
    automaton: &'a Automaton,
    horizon: usize,
    of_edge: E,
    of_lane: L,
    charges: Option<&'a Charges>,
    edges: Vec<u32>,
    lanes: Vec<Row>,
    scaled: Vec<Row>,
}

impl<'a, E: Fn(usize, u16) -> u32, L: Fn(u16) -> u32> Weights<'a, E, L> {
    /// For a line of `horizon`. `of_edge` weighs a class and a cost, and `of_lane` a cost.
    pub fn new(automaton: &'a Automaton, horizon: usize, of_edge: E, of_lane: L) -> Self {
        let (edges, lanes, scaled) = Default::default();
        Self { automaton, horizon, of_edge, of_lane, charges: None, edges, lanes, scaled }
    }

    /// Weights that are floats can be multiplied by a layer's `scaling`.
    pub fn at(&mut self, position: usize, scaling: Option<f32>) -> Moves<'_> {
        let Automaton { edges, ends, lane_moves, .. } = self.automaton;
        let charges = self.automaton.charges(position, self.horizon);
        if self.charges.replace(charges).is_none_or(|old| !std::ptr::eq(old, charges)) {
            let costs = edges.iter().zip(&charges.edges);
            self.edges.clear();
            self.edges.extend(costs.map(|(edge, &cost)| (self.of_edge)(edge.class.index(), cost)));
            self.lanes.clear();
            self.lanes.extend(charges.lanes.iter().map(|costs| Row(costs.map(&self.of_lane))));
        }
        let lane_weights = scaling.map_or(&self.lanes, |scaling| {
            let scale = |row: &Row| Row(row.floats().map(|weight| (weight * scaling).to_bits()));
            self.scaled.clear();
            self.scaled.extend(self.lanes.iter().map(scale));
            &self.scaled
        });
        Moves { edges, edge_weights: &self.edges, ends, lane_moves, lane_weights }
    }
}

/// The factor that brings a layer with this total back to 2^30, which leaves room below it for
/// the states that are far behind.
pub(super) fn scaling(total: f32) -> f32 {
    (1 << 30) as f32 / total.max(1e-28)
}

impl Automaton {
    /// The work of one layer of a backward pass.
    pub(super) fn layer_work(&self) -> u64 {
        (self.edges.len() + 2 * self.ends.len()) as u64 / 24 + 2
    }

    /// How many passes may each have a table of their own at once. Large ones are sliced instead.
    pub(super) fn tables_at_once(&self) -> usize {
        (SMALL_TABLES / (self.rows * self.horizon * size_of::<Row>())).max(1)
    }

    /// The rows in one slice of a layer.
    pub(super) fn slice_rows(&self) -> usize {
        self.rows.div_ceil((self.edges.len() / SLICE_EDGES).max(1))
    }

    /// Fills `table` for the line of `weights`, in max-plus or if `SUMS` in sum-product.
    pub(super) fn backward<const SUMS: bool>(
        &self,
        mut weights: Weights<impl Fn(usize, u16) -> u32, impl Fn(u16) -> u32>,
        table: &mut Layers,
        job: &mut Job,
    ) -> Result<(), Stopped> {
        let (width, horizon, slice) = (self.rows, weights.horizon, self.slice_rows());
        // The table grows layer by layer, so that touching its memory is metered too.
        table.width = width;
        table.rows.reserve_exact(((self.horizon + 1) * width).saturating_sub(table.rows.len()));
        table.rows.resize(table.rows.len().max(width), Row::default());
        table.rows[..width].fill(Row([if SUMS { 1f32.to_bits() } else { 0 }; LANES]));
        let mut factor = 1.0;
        for left in 1..=horizon {
            job.charge(self.layer_work())?;
            table.rows.resize(table.rows.len().max((left + 1) * width), Row::default());
            let (after, before) = table.rows[(left - 1) * width..][..2 * width].split_at_mut(width);
            let (moves, after) = (weights.at(horizon - left, SUMS.then_some(factor)), &*after);
            let step = |(index, before): (usize, &mut [Row])| -> f32 {
                let step = Backward::<SUMS> { moves, after, before, first: index * slice };
                let total = self.kernel.run(step);
                if SUMS { total.floats().iter().sum() } else { 0.0 }
            };
            factor = scaling(match slice < width {
                true => {
                    job.map(before.chunks_mut(slice).enumerate(), |s, _| Ok(step(s)))?.iter().sum()
                }
                false => step((0, before)),
            });
        }
        Ok(())
    }
}
