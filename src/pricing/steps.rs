//! One layer of a pass, or a slice of its rows, written once for every [`Vector`].

use std::ops::Range;

use super::kernel::{LANES, Routine, Row, Vector};
use crate::model::ClassId;
use crate::stop::{Meter, Stopped};

/// The lowest value of a max-plus table. Raising a value to it keeps the table an upper bound.
pub(super) const FLOOR: i32 = -(1 << 30);

#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub to: u32,
    pub class: ClassId,
}

/// The edges by the row that they lead to, then by inner pattern, then by class.
pub(super) struct Arrivals {
    /// Each edge's first row, and its position among the automaton's edges.
    sources: Vec<(u32, u32)>,
    /// Each run of one class in `sources`, with its end.
    runs: Vec<(ClassId, u32)>,
    /// Where the runs of each row and pattern end.
    ends: Vec<u32>,
}

impl Arrivals {
    /// `by_pattern` lists the classes in the order of their `patterns`.
    pub fn new(
        edges: &[Edge],
        ends: &[u32],
        by_pattern: &[ClassId],
        patterns: &[usize],
        meter: Meter,
    ) -> Result<Self, Stopped> {
        let width = patterns.iter().max().map_or(1, |last| last + 1);
        let mut places = vec![0; patterns.len()];
        by_pattern.iter().enumerate().for_each(|(place, class)| places[class.index()] = place);
        let key = |edge: &Edge| edge.to as usize * places.len() + places[edge.class.index()];
        let mut cursors = vec![0u32; ends.len() / width * places.len()];
        edges.iter().for_each(|edge| cursors[key(edge)] += 1);
        let mut arrivals =
            Self { sources: vec![(0, 0); edges.len()], runs: Vec::new(), ends: Vec::new() };
        let mut end = 0;
        for cursors in cursors.chunks_mut(places.len()) {
            meter(places.len() as u64 / 4)?;
            let mut cursors = cursors.iter_mut();
            for classes in by_pattern.chunk_by(|a, b| patterns[a.index()] == patterns[b.index()]) {
                for (&class, cursor) in classes.iter().zip(&mut cursors).filter(|(_, n)| **n > 0) {
                    end += std::mem::replace(cursor, end);
                    arrivals.runs.push((class, end));
                }
                arrivals.ends.push(arrivals.runs.len() as u32);
            }
        }
        let mut start = 0;
        for (from, ends) in ends.chunks(width).enumerate() {
            meter(places.len() as u64 / 4)?;
            for index in std::mem::replace(&mut start, ends[width - 1])..start {
                let cursor = &mut cursors[key(&edges[index as usize])];
                arrivals.sources[*cursor as usize] = (from as u32, index);
                *cursor += 1;
            }
        }
        Ok(arrivals)
    }
}

/// The automaton's moves at one position, with a weight on each.
#[derive(Clone, Copy)]
pub(super) struct Moves<'a> {
    pub edges: &'a [Edge],
    pub edge_weights: &'a [u32],
    pub ends: &'a [u32],
    pub lane_moves: &'a [Row],
    pub lane_weights: &'a [Row],
}

/// The entry before those of `row`, in a list of ends with `width` entries a row.
#[inline(always)]
fn start_of(ends: &[u32], row: usize, width: usize) -> usize {
    (row * width).checked_sub(1).map_or(0, |before| ends[before] as usize)
}

#[inline(always)]
fn advance(start: &mut usize, end: u32) -> Range<usize> {
    std::mem::replace(start, end as usize)..end as usize
}

/// Extends every walk by one car at its front: in max-plus, or if `SUMS` in sum-product. Returns
/// the rows, combined the same way.
pub(super) struct Backward<'a, const SUMS: bool> {
    pub moves: Moves<'a>,
    pub after: &'a [Row],
    /// The rows from `first` on.
    pub before: &'a mut [Row],
    pub first: usize,
}

impl<const SUMS: bool> Backward<'_, SUMS> {
    #[inline(always)]
    fn extend<V: Vector>(best: V, value: V, weight: V) -> V {
        if SUMS {
            best.add_floats(value.mul_floats(weight))
        } else {
            best.max_ints(value.add_ints(weight))
        }
    }
}

impl<const SUMS: bool> Routine for Backward<'_, SUMS> {
    type Output = Row;

    #[inline(always)]
    fn run<V: Vector>(self) -> Row {
        let Moves { edges, edge_weights, ends, lane_moves, lane_weights } = self.moves;
        let (nothing, width) = (V::splat(if SUMS { 0 } else { FLOOR as u32 }), lane_moves.len());
        let (mut start, mut all) = (start_of(ends, self.first, width), nothing);
        for (row, ends) in
            self.before.iter_mut().zip(ends[self.first * width..].chunks_exact(width))
        {
            let mut value = nothing;
            for ((&end, moves), weights) in ends.iter().zip(lane_moves).zip(lane_weights) {
                let span = advance(&mut start, end);
                let mut outer = nothing;
                for (edge, &weight) in edges[span.clone()].iter().zip(&edge_weights[span]) {
                    let after = V::load(&self.after[edge.to as usize]);
                    outer = Self::extend(outer, after, V::splat(weight));
                }
                value = Self::extend(value, outer.permute(V::load(moves)), V::load(weights));
            }
            *row = value.store();
            all = if SUMS { all.add_floats(value) } else { all.max_ints(value) };
        }
        all.store()
    }
}

/// Carries the weight of all walks so far over one more car, and adds to each class's entry of
/// `shares` the weight of the whole walks that place it here. Returns the sum of the new rows.
pub(super) struct Forward<'a> {
    pub moves: Moves<'a>,
    pub arrivals: &'a Arrivals,
    /// For each inner pattern and lane, the lane's weight in the lane that it moves to.
    pub spreads: &'a [[Row; LANES]],
    pub before: &'a [Row],
    /// The rows from `first` on.
    pub after: &'a mut [Row],
    pub first: usize,
    /// The weight of the walks that finish the line from each state of the new layer.
    pub finishes: &'a [Row],
    pub shares: &'a mut [Row],
}

impl Routine for Forward<'_> {
    type Output = Row;

    #[inline(always)]
    fn run<V: Vector>(self) -> Row {
        let Moves { edge_weights, lane_moves, lane_weights, .. } = self.moves;
        let (Arrivals { sources, runs, ends }, width) = (self.arrivals, lane_moves.len());
        let mut run = start_of(ends, self.first, width);
        let mut source = run.checked_sub(1).map_or(0, |before| runs[before].1 as usize);
        let (zero, ends) = (V::splat(0), ends[self.first * width..].chunks_exact(width));
        let mut all = zero;
        for ((row, ends), finish) in
            self.after.iter_mut().zip(ends).zip(&self.finishes[self.first..])
        {
            // Four sums, so that the additions do not wait for each other.
            let mut sums = [zero; 4];
            for (pattern, &end) in ends.iter().enumerate() {
                let runs = &runs[advance(&mut run, end)];
                if runs.is_empty() {
                    continue;
                }
                let finish = V::load(finish).permute(V::load(&lane_moves[pattern]));
                let (finish, mut arrived) =
                    (finish.mul_floats(V::load(&lane_weights[pattern])), zero);
                for &(class, end) in runs {
                    let mut flow = zero;
                    for &(from, edge) in &sources[advance(&mut source, end)] {
                        let weight = V::splat(edge_weights[edge as usize]);
                        flow = flow
                            .add_floats(V::load(&self.before[from as usize]).mul_floats(weight));
                    }
                    let share = &mut self.shares[class.index()];
                    *share = V::load(share).add_floats(flow.mul_floats(finish)).store();
                    arrived = arrived.add_floats(flow);
                }
                let arrived = arrived.store();
                for (lane, target) in self.spreads[pattern].iter().enumerate() {
                    let part = V::splat(arrived.0[lane]).mul_floats(V::load(target));
                    sums[lane % 4] = sums[lane % 4].add_floats(part);
                }
            }
            let value = sums[0].add_floats(sums[1]).add_floats(sums[2].add_floats(sums[3]));
            (*row, all) = (value.store(), all.add_floats(value));
        }
        all.store()
    }
}
