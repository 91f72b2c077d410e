//! The walks that may still meet an allowance, as a graph with a layer of nodes for each position.
//!
//! Every line of the demand within the allowance stays a walk of the network. What drops an edge,
//! here and in `growth`, is reckoned in whole numbers.

use std::ops::Range;

use crate::pool::Job;
use crate::pricing::Prices;
use crate::stop::Stopped;

/// The total of a node that no walk passes. A car gains less than 2^37 in size, so the totals of
/// real walks stay far above half of this.
const DEAD: i64 = i64::MIN / 2;
/// Edges that a pass visits in one unit of work.
const EDGES_PER_WORK: usize = 10;
/// Positions in one job.
pub(super) const STRETCH: usize = 16;

#[derive(Clone, Copy, Default)]
pub(super) struct Car {
    pub class: u16,
    pub cost: u16,
}

impl Car {
    /// Its price less its cost.
    #[inline(always)]
    pub fn gain(self, prices: &Prices) -> i64 {
        i64::from(prices.values[usize::from(self.class)])
            - i64::from(prices.scale) * i64::from(self.cost)
    }

    /// Adds it `times` to `counts`, which have an entry for each class and last one for the cost.
    #[inline]
    pub fn count(self, counts: &mut [f32], times: f32) {
        counts[usize::from(self.class)] += times;
        counts[counts.len() - 1] += times * f32::from(self.cost);
    }
}

#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub from: u32,
    pub to: u32,
    pub car: Car,
}

/// The edges of one position, by their first node.
pub(super) struct Layer {
    pub edges: Vec<Edge>,
    /// Where each node's edges start, and then their number.
    starts: Vec<u32>,
    /// The number of nodes that they lead to.
    nodes: usize,
}

impl Layer {
    /// The layer of `edges` from `sources` nodes to `nodes` nodes.
    pub fn new(mut edges: Vec<Edge>, sources: usize, nodes: usize) -> Self {
        let mut starts = vec![0; sources + 1];
        edges.iter().for_each(|edge| starts[edge.from as usize + 1] += 1);
        (0..sources).for_each(|node| starts[node + 1] += starts[node]);
        edges.shrink_to_fit();
        Self { edges, starts, nodes }
    }

    /// The places in `edges` of those that leave `node`.
    #[inline]
    pub fn leaving(&self, node: u32) -> Range<usize> {
        self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize
    }
}

/// The cars to place, and the most that they may cost.
#[derive(Clone)]
pub(super) struct Demand {
    pub cars: Vec<u32>,
    pub allowance: u32,
}

impl Demand {
    /// The total gain that every line within the allowance reaches.
    pub fn needs(&self, prices: &Prices) -> i64 {
        let worth = prices.values.iter().zip(&self.cars).map(|(&p, &d)| p as i64 * d as i64);
        worth.sum::<i64>() - i64::from(prices.scale) * i64::from(self.allowance)
    }

    /// In the form of [`Car::count`].
    pub fn counts(&self) -> Vec<f32> {
        self.cars.iter().chain([&self.allowance]).map(|&count| count as f32).collect()
    }
}

/// The positions of a line of `len`, cut into stretches that are each worth a job.
pub(super) fn stretches(len: usize) -> impl DoubleEndedIterator<Item = Range<usize>> {
    (0..len).step_by(STRETCH).map(move |start| start..len.min(start + STRETCH))
}

/// Walks start at node 0 and end at any node of the last layer.
pub(super) struct Network {
    pub layers: Vec<Layer>,
}

/// By position and node, the greatest total gain of the rest of a walk.
pub(super) type Totals = Vec<Vec<i64>>;

impl Network {
    pub fn size(&self) -> usize {
        self.layers.iter().map(|layer| layer.edges.len()).sum()
    }

    pub fn nodes_at(&self, position: usize) -> usize {
        position.checked_sub(1).map_or(1, |before| self.layers[before].nodes)
    }

    /// The totals under `prices`, in the memory of `totals`.
    pub fn pass(
        &self,
        prices: &Prices,
        mut totals: Totals,
        job: &mut Job,
    ) -> Result<Totals, Stopped> {
        let len = self.layers.len();
        totals.resize(len + 1, Vec::new());
        totals[len] = vec![0; self.nodes_at(len)];
        for (position, layer) in self.layers.iter().enumerate().rev() {
            job.charge((layer.edges.len() / EDGES_PER_WORK) as u64 + 1)?;
            let (before, after) = totals.split_at_mut(position + 1);
            let (before, after) = (&mut before[position], &after[0][..]);
            before.clear();
            before.resize(self.nodes_at(position), DEAD);
            for edge in &layer.edges {
                let best = &mut before[edge.from as usize];
                *best = (after[edge.to as usize] + edge.car.gain(prices)).max(*best);
            }
        }
        Ok(totals)
    }

    /// The walk behind the best of `totals`, which are those of `prices`.
    pub fn best_walk(&self, prices: &Prices, totals: &Totals) -> Vec<Car> {
        let mut node = 0;
        let step = |(layer, after): (&Layer, &Vec<i64>)| {
            let total = |edge: &&Edge| after[edge.to as usize] + edge.car.gain(prices);
            let edge = layer.edges[layer.leaving(node)].iter().max_by_key(total)?;
            node = edge.to;
            Some(edge.car)
        };
        self.layers.iter().zip(&totals[1..]).map_while(step).collect()
    }

    /// Drops the edges that lie on no walk with a total of `needs`. `totals` are those of `prices`.
    pub fn prune(
        &mut self,
        prices: &Prices,
        totals: &Totals,
        needs: i64,
        job: &mut Job,
    ) -> Result<(), Stopped> {
        // For the nodes before a layer: the best total of a walk to each, and its new number.
        let (mut reached, mut numbers, mut sources) = (vec![0], vec![0], 1);
        for (layer, after) in self.layers.iter_mut().zip(&totals[1..]) {
            job.charge((4 * layer.edges.len() / EDGES_PER_WORK) as u64 + 4)?;
            let (mut edges, mut next) = (std::mem::take(&mut layer.edges), vec![DEAD; layer.nodes]);
            edges.retain(|edge| {
                let total = reached[edge.from as usize] + edge.car.gain(prices);
                let stays = total.saturating_add(after[edge.to as usize]) >= needs;
                if stays {
                    next[edge.to as usize] = total.max(next[edge.to as usize]);
                }
                stays
            });
            let mut nodes = 0;
            let number = |&total: &i64| {
                let number = nodes as u32;
                nodes += usize::from(total > DEAD);
                number
            };
            let renumbered: Vec<_> = next.iter().map(number).collect();
            for edge in &mut edges {
                (edge.from, edge.to) = (numbers[edge.from as usize], renumbered[edge.to as usize]);
            }
            *layer = Layer::new(edges, sources, nodes);
            (reached, numbers, sources) = (next, renumbered, nodes);
        }
        Ok(())
    }
}
