//! The best totals of all states at one position, as a table, and the loops over it.

use std::ops::{Add, Sub};

use rayon::prelude::*;

use super::graph::Edges;
use crate::stop::{SharedMeter, Stopped};

/// Additions and comparisons in one slice of a layer: enough to be worth another thread.
const SLICE: usize = 1 << 18;

/// A whole number that holds the totals of a pass.
pub(super) trait Total:
    Copy + Ord + Send + Sync + Add<Output = Self> + Sub<Output = Self> + Into<i64> + TryFrom<i64>
{
    /// Below every total, and so far above the least number that a total can be taken from it.
    const NONE: Self;

    fn of(number: i64) -> Self {
        Self::try_from(number).ok().expect("the pass chose a width that holds its numbers")
    }
}

impl Total for i32 {
    const NONE: Self = Self::MIN / 2;
}

impl Total for i64 {
    const NONE: Self = Self::MIN / 2;
}

/// Rows of totals in blocks of `N`, which the compiler turns into vectors. Padding is `NONE`.
#[derive(Clone)]
pub(super) struct Layer<T, const N: usize> {
    /// Blocks in a row.
    width: usize,
    blocks: Vec<[T; N]>,
}

impl<T: Total, const N: usize> Layer<T, N> {
    pub fn new(rows: usize, columns: usize) -> Self {
        let width = columns.div_ceil(N);
        Self { width, blocks: vec![[T::NONE; N]; rows.next_multiple_of(N) * width] }
    }

    /// A constant where there is one column, so that its loops fall away.
    #[inline(always)]
    fn width(&self) -> usize {
        if N == 1 { 1 } else { self.width }
    }

    pub fn cells(&self) -> &[T] {
        self.blocks.as_flattened()
    }

    pub fn set(&mut self, row: usize, column: usize, total: T) {
        self.blocks[row * self.width + column / N][column % N] = total;
    }

    /// Makes each row the best of its neighbours' rows in `old`, each less the cost of its edge.
    /// No cost is negative, so `NONE` stays `NONE`.
    pub fn pull(
        &mut self,
        old: &Self,
        edges: &Edges,
        costs: &[T],
        meter: SharedMeter,
    ) -> Result<(), Stopped> {
        let (rows, width) = (edges.starts.len() - 1, self.width());
        let steps = (edges.neighbours.len() + rows) * width * N;
        let slice = rows.div_ceil(steps.div_ceil(SLICE));
        let pull = |(index, blocks): (usize, &mut [[T; N]])| {
            let starts = &edges.starts[index * slice..=rows.min((index + 1) * slice)];
            for (row, ends) in blocks.chunks_exact_mut(width).zip(starts.windows(2)) {
                let own = ends[0] as usize..ends[1] as usize;
                old.best_of(&edges.neighbours[own.clone()], &costs[own], row);
            }
            let edges = (starts[starts.len() - 1] - starts[0]) as usize;
            meter(((edges + starts.len()) * width * N.min(2)) as u64 / 20 + 1)
        };
        match &mut self.blocks[..rows * width] {
            all if slice == rows => pull((0, all)),
            all => all.par_chunks_mut(slice * width).enumerate().try_for_each(pull),
        }
    }

    #[inline(always)]
    fn best_of(&self, neighbours: &[u32], costs: &[T], row: &mut [[T; N]]) {
        for (index, block) in row[..self.width()].iter_mut().enumerate() {
            let mut best = [T::NONE; N];
            for (&neighbour, &cost) in neighbours.iter().zip(costs) {
                let theirs = self.blocks[neighbour as usize * self.width() + index];
                best = std::array::from_fn(|lane| best[lane].max(theirs[lane] - cost));
            }
            *block = best;
        }
    }

    /// Becomes `old` with rows and columns exchanged.
    pub fn transpose(&mut self, old: &Self, meter: SharedMeter) -> Result<(), Stopped> {
        let (width, work) = (self.width, (self.width * N * N) as u64 / 32 + 1);
        let is_large = old.cells().len() > SLICE;
        let transpose = |(column, rows): (usize, &mut [[T; N]])| {
            for (index, theirs) in old.blocks.chunks_exact(old.width * N).enumerate() {
                let square: [[T; N]; N] = std::array::from_fn(|i| theirs[i * old.width + column]);
                for lane in 0..N {
                    rows[lane * width + index] = std::array::from_fn(|i| square[i][lane]);
                }
            }
        };
        match is_large {
            true => self.blocks.par_chunks_mut(width * N).enumerate().for_each(transpose),
            false => self.blocks.chunks_mut(width * N).enumerate().for_each(transpose),
        }
        meter(work * old.width as u64)
    }

    /// Adds each state's price; where that is `NONE`, no car leads to the state.
    pub fn add(&mut self, prices: &Self) {
        for (total, &price) in self.blocks.as_flattened_mut().iter_mut().zip(prices.cells()) {
            *total = if (*total).min(price) == T::NONE { T::NONE } else { *total + price };
        }
    }

    /// The one amount by which every total has risen since `before`, if the same states have one.
    pub fn common_rise(&self, before: &Self) -> Option<i64> {
        let mut rise = None;
        for (&before, &after) in before.cells().iter().zip(self.cells()) {
            let own = after.into() - before.into();
            match (before > T::NONE, after > T::NONE) {
                (false, false) => {}
                (true, true) if *rise.get_or_insert(own) == own => {}
                _ => return None,
            }
        }
        Some(rise.unwrap_or(0))
    }
}
