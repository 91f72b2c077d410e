//! The pass over a line, from both ends to the middle.
//!
//! With two graphs, a state is a pair of theirs and a layer is a table. A state tells which car
//! came last, so a step needs no loop over kinds of car: it follows one graph's edges with whole
//! rows, then the other's with whole columns, and adds the price of each pair's car.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::graph::Graph;
use super::layer::{Layer, Total};
use crate::model::OptionSet;
use crate::stop::{SharedMeter, in_lumps};
use crate::verify::doubt::Doubt;

/// On a longer line the totals soon repeat, and a second half would only go the same way again.
const MOST_CARS_FOR_HALVES: usize = 512;
/// States times cars, below which a second thread costs more than it gains.
const LEAST_FOR_HALVES: usize = 1 << 19;

pub(super) struct Pass<'a> {
    /// One graph, or two on disjoint options.
    pub graphs: &'a [Graph<'a>],
    pub kinds: &'a [(OptionSet, i64)],
    pub len: usize,
    /// The price of one unit of cost.
    pub scale: i64,
    /// The positions at which costs are the same.
    pub middle: Range<usize>,
    pub meter: SharedMeter<'a>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    /// A state's total is the best of the cars up to its last one.
    Forward,
    /// A state's total is its last car's price and the best of the cars after it.
    Backward,
}

impl Pass<'_> {
    /// Every total of a line must lie strictly between `T::NONE` and its negative.
    pub fn greatest<T: Total, const N: usize>(&self) -> Result<Option<i64>, Doubt> {
        let prices = (0..self.graphs.len()).map(|rows| self.prices::<T, N>(rows));
        let prices = prices.collect::<Result<Vec<_>, _>>()?;
        let worth = self.len * prices[0].cells().len() >= LEAST_FOR_HALVES;
        let back = if worth && self.len <= MOST_CARS_FOR_HALVES { self.len / 2 } else { 0 };
        let forward = || self.walk(Direction::Forward, self.len - back, &prices);
        let backward = || self.walk(Direction::Backward, back, &prices);
        let (front, rear) =
            if back > 0 { rayon::join(forward, backward) } else { (forward(), backward()) };
        let ((front, front_rise), (rear, rear_rise)) = (front?, rear?);

        // Both halves count the price of the car where they meet.
        let cells = front.cells().iter().zip(rear.cells()).zip(prices[0].cells());
        let met = cells.filter(|&((&front, &rear), _)| front.min(rear) > T::NONE);
        let totals = met.map(|((&front, &rear), &price)| front.into() - price.into() + rear.into());
        Ok(totals.max().map(|best| best + front_rise + rear_rise))
    }

    /// A layer whose rows are the states of the graph `rows`.
    fn layer<T: Total, const N: usize>(&self, rows: usize) -> Layer<T, N> {
        Layer::new(self.graphs[rows].len(), self.graphs.get(1 - rows).map_or(1, Graph::len))
    }

    /// The price of the last car of each state.
    fn prices<T: Total, const N: usize>(&self, rows: usize) -> Result<Layer<T, N>, Doubt> {
        let prices: FxHashMap<_, _> = self.kinds.iter().copied().collect();
        let columns = self.graphs.get(1 - rows).map_or(vec![OptionSet(0)], Graph::last_cars);
        let (mut layer, mut meter) = (self.layer(rows), in_lumps(self.meter));
        for (row, own) in self.graphs[rows].last_cars().iter().enumerate() {
            meter(columns.len() as u64 / 4 + 1)?;
            for (column, other) in columns.iter().enumerate() {
                if let Some(&price) = prices.get(&OptionSet(own.0 | other.0)) {
                    layer.set(row, column, T::of(price));
                }
            }
        }
        Ok(layer)
    }

    /// The totals after `steps` cars from one end, with the first graph's states as rows, and what
    /// is to be added to them all.
    fn walk<T: Total, const N: usize>(
        &self,
        direction: Direction,
        steps: usize,
        prices: &[Layer<T, N>],
    ) -> Result<(Layer<T, N>, i64), Doubt> {
        let (mut totals, middle) = match direction {
            _ if steps == 0 => return Ok((prices[0].clone(), 0)),
            Direction::Backward => (
                prices[0].clone(),
                self.len - self.middle.end..self.len.saturating_sub(self.middle.start),
            ),
            Direction::Forward => (self.layer(0), self.middle.clone()),
        };
        let mut reversed = Vec::new();
        if direction == Direction::Forward {
            totals.set(0, 0, T::of(0));
            for graph in self.graphs {
                reversed.push(graph.onward.reversed(&mut in_lumps(self.meter))?);
            }
        }
        let edges =
            |graph: usize| reversed.get(graph).map_or(&self.graphs[graph].onward, |own| &own.0);
        // For each graph, the totals with its states as rows, and room for those half a step on.
        let mut totals =
            Vec::from_iter([totals].into_iter().chain((1..prices.len()).map(|_| self.layer(1))));
        let mut spare = Vec::from_iter((0..prices.len()).map(|rows| self.layer(rows)));
        let mut costs = vec![Vec::new(); self.graphs.len()];
        let (mut done, mut rows, mut skipped) = (0, 0, 0);
        let (mut earlier, steady): (Option<(usize, Layer<T, N>)>, _) =
            (None, middle.end.min(steps));
        while done < steps {
            if done == middle.start || !middle.contains(&done) {
                let position =
                    if direction == Direction::Forward { done } else { self.len - 1 - done };
                for (graph, costs) in costs.iter_mut().enumerate() {
                    let places = reversed.get(graph).map(|(_, places)| &places[..]);
                    self.costs(&self.graphs[graph], places, position, costs)?;
                }
            }
            spare[rows].pull(&totals[rows], edges(rows), &costs[rows], self.meter)?;
            if let [first, second] = &mut spare[..] {
                // The graphs' steps commute, so the table stays turned for the next car.
                let (old, turned) = if rows == 0 { (first, second) } else { (second, first) };
                turned.transpose(old, self.meter)?;
                rows = 1 - rows;
                totals[rows].pull(turned, edges(rows), &costs[rows], self.meter)?;
            } else {
                std::mem::swap(&mut totals, &mut spare);
            }
            totals[rows].add(&prices[rows]);
            done += 1;
            if rows != 0 || done <= middle.start || done >= steady {
                continue;
            }
            // Once the totals equal earlier ones but for a constant, they do so again every period.
            if let Some((then, before)) = &earlier
                && let Some(rise) = totals[0].common_rise(before)
            {
                let periods = (steady - done) / (done - then);
                skipped += rise * periods as i64;
                done += periods * (done - then);
                earlier = None;
            } else if done.is_power_of_two() {
                earlier = Some((done, totals[0].clone()));
            }
        }
        if let ([upright, turned], 1) = (&mut totals[..], rows) {
            upright.transpose(turned, self.meter)?;
        }
        Ok((totals.swap_remove(0), skipped))
    }

    /// Fills `costs` with what each edge takes from a total at `position`, in the order of `places`.
    fn costs<T: Total>(
        &self,
        graph: &Graph,
        places: Option<&[u32]>,
        position: usize,
        costs: &mut Vec<T>,
    ) -> Result<(), Doubt> {
        costs.resize(graph.onward.neighbours.len(), T::of(0));
        if self.scale == 0 {
            return Ok(());
        }
        let mut edge = 0;
        graph.costs(position, &mut in_lumps(self.meter), |cost| {
            costs[places.map_or(edge, |places| places[edge] as usize)] =
                T::of(self.scale * cost as i64);
            edge += 1;
        })
    }
}
