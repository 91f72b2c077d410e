//! Builds a network from the start of the line: out of the automaton, or out of another network
//! whose nodes are split by the cars of one class so far.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::network::{Car, Demand, Edge, Layer, Network, Totals};
use crate::pool::Job;
use crate::pricing::automaton::{Automaton, StateId};
use crate::pricing::factor::FORBIDDEN;
use crate::pricing::{Ceiling, Prices};
use crate::stop::Stopped;

/// The layer that is being built. Each of its nodes stands for a key.
#[derive(Default)]
struct Growth<K> {
    /// The keys, each with the greatest total of a walk to it.
    nodes: Vec<(K, i64)>,
    numbers: FxHashMap<K, u32>,
    edges: Vec<Edge>,
    /// The node that the next edges leave.
    from: u32,
}

impl<K: Copy + Eq + Hash> Growth<K> {
    #[inline]
    fn add(&mut self, car: Car, key: K, total: i64) {
        let to = *self.numbers.entry(key).or_insert_with(|| {
            self.nodes.push((key, total));
            self.nodes.len() as u32 - 1
        });
        let best = &mut self.nodes[to as usize].1;
        *best = total.max(*best);
        self.edges.push(Edge { from: self.from, to, car });
    }
}

/// `extend` adds the edges that leave a node, given its position, key and total, and returns its
/// work. `None` if there are more than `most` edges.
fn grow<K: Copy + Eq + Hash + Default>(
    len: usize,
    most: usize,
    job: &mut Job,
    extend: impl Fn(&mut Growth<K>, usize, K, i64) -> usize,
) -> Result<Option<Network>, Stopped> {
    let mut growth = Growth { nodes: vec![(K::default(), 0)], ..Growth::default() };
    let (mut layers, mut size) = (Vec::new(), 0);
    for position in 0..len {
        let sources = std::mem::take(&mut growth.nodes);
        for (&(key, total), from) in sources.iter().zip(0..) {
            growth.from = from;
            job.charge(extend(&mut growth, position, key, total) as u64)?;
            if size + growth.edges.len() > most.min(u32::MAX as usize) {
                return Ok(None);
            }
        }
        size += growth.edges.len();
        layers.push(Layer::new(growth.edges.clone(), sources.len(), growth.nodes.len()));
        growth.edges.clear();
        growth.numbers.clear();
    }
    Ok(Some(Network { layers }))
}

impl Network {
    /// The walks of `automaton` that `ceiling` allows, unless they have more than `most` edges. The
    /// automaton's horizon must be its whole line.
    pub fn new(
        automaton: &Automaton,
        ceiling: &Ceiling,
        demand: &Demand,
        most: usize,
        job: &mut Job,
    ) -> Result<Option<Self>, Stopped> {
        let (len, prices) = (automaton.horizon, &ceiling.prices);
        let needs = demand.needs(prices);
        grow(len, most, job, |growth, position, state: StateId, total| {
            let charges = automaton.charges(position, len);
            for index in automaton.row_edges(state.row()) {
                let edge = automaton.edges[index];
                let pattern = automaton.patterns[edge.class.index()];
                let inner = charges.lanes[pattern][state.lane()];
                let next = StateId::new(edge.to, automaton.lane_moves[pattern].0[state.lane()]);
                // Charging too little keeps every line.
                let cost = inner.saturating_add(charges.edges[index]);
                let car = Car { class: edge.class.index() as u16, cost };
                let total = total + car.gain(prices);
                if inner != FORBIDDEN && ceiling.allows(len - position - 1, next, needs - total, 0)
                {
                    growth.add(car, next, total);
                }
            }
            2 + automaton.row_edges(state.row()).len() / 3
        })
    }

    /// The walks that have exactly the demand's cars of `class`, as far as `prices` allow them,
    /// unless they have more than `most` edges.
    pub fn split(
        &self,
        class: usize,
        prices: &Prices,
        demand: &Demand,
        most: usize,
        job: &mut Job,
    ) -> Result<Option<Self>, Stopped> {
        let counting = |sign: i32| {
            let values = (0..demand.cars.len()).map(|other| sign * i32::from(other == class));
            Prices { values: values.collect(), scale: 0 }
        };
        let pass = |prices, job: &mut Job| self.pass(prices, Totals::new(), job);
        let (up, down) = (counting(1), counting(-1));
        let tables = job.map([prices, &up, &down], pass)?;
        let needs = demand.needs(prices);
        grow(self.layers.len(), most, job, |growth, position, (node, placed): (u32, u32), total| {
            let layer = &self.layers[position];
            let [gains, highest, lowest] = [0, 1, 2].map(|table| &tables[table][position + 1]);
            for &Edge { to, car, .. } in &layer.edges[layer.leaving(node)] {
                let placed = placed + u32::from(usize::from(car.class) == class);
                let left = i64::from(demand.cars[class]) - i64::from(placed);
                let (total, at) = (total + car.gain(prices), to as usize);
                if total + gains[at] >= needs && (-lowest[at]..=highest[at]).contains(&left) {
                    growth.add(car, (to, placed), total);
                }
            }
            1 + layer.leaving(node).len()
        })
    }
}
