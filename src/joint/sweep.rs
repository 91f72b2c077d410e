//! Best walks to or from a source, by Bellman and Ford's sweeps over all lanes of a state at once.
//!
//! A batch read backwards is a batch, so one sweep serves both directions.

use std::hint::select_unpredictable;

use rustc_hash::FxHashMap;

use super::gains::{Gains, NONE};
use super::graph::{Edge, Edges, Step};
use super::network::{BLOCK, Colour, Network};
use crate::stop::{Meter, Stopped};
use crate::vectors::{greater, lanes, widely};

/// A value that rises by less has not changed.
const NOISE: f64 = 1e-9;
/// Lanes of an edge that make one unit of work.
const LANES_PER_WORK: usize = 96;

/// Where walks end, in the direction of their sweep.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Source {
    /// Any state where the day may end.
    End,
    /// The start of the day, against the edges.
    Start,
    /// A state that a car of this colour has led to.
    To { state: usize, colour: usize },
    /// The same, against the edges.
    From { state: usize, colour: usize },
}

/// A state and one of its lanes, with the lane's colour.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Node {
    pub state: usize,
    pub colour: usize,
    pub lane: usize,
}

/// How a block of lanes gets its values. All but `colour` are 0 where they apply, and else [`NONE`].
struct Layout<const N: usize> {
    colour: [f64; N],
    /// The lane is not padding.
    used: [f64; N],
    /// One more car in the batch leads to the lane before, or to the same one.
    shorter: [f64; N],
    same: [f64; N],
}

impl<const N: usize> Layout<N> {
    fn of(network: &Network) -> Vec<Self> {
        let none =
            || Self { colour: [NONE; N], used: [NONE; N], shorter: [NONE; N], same: [NONE; N] };
        let mut blocks: Vec<_> = (0..network.width / N).map(|_| none()).collect();
        for (index, colour) in network.colours.iter().enumerate() {
            for lane in colour.lanes.clone() {
                let (block, k) = (&mut blocks[lane / N], lane % N);
                (block.colour[k], block.used[k]) = (index as f64, 0.0);
                match colour.exact {
                    true if lane == colour.lanes.start => {}
                    true => block.shorter[k] = 0.0,
                    false => block.same[k] = 0.0,
                }
            }
        }
        blocks
    }
}

/// For each state and lane, the best gain of a walk from there to the source.
pub(super) struct Sweep<'a> {
    network: &'a Network,
    source: Source,
    /// Whether walks run against the graph's edges.
    against: bool,
    edges: &'a Edges,
    values: &'a mut Vec<f64>,
    /// By state: whether it has an edge to one that has changed since its last visit.
    is_stale: Vec<bool>,
}

impl<'a> Sweep<'a> {
    pub fn new(network: &'a Network, source: Source, values: &'a mut Vec<f64>) -> Self {
        let against = matches!(source, Source::Start | Source::From { .. });
        let edges = if against { &network.graph.entering } else { &network.graph.leaving };
        let mut sweep = Self { network, source, against, edges, values, is_stale: Vec::new() };
        sweep.restart();
        sweep
    }

    /// Forgets every walk.
    pub fn restart(&mut self) {
        let states = self.network.graph.states();
        self.values.clear();
        self.values.resize(states * self.network.width, NONE);
        self.is_stale = (0..states).map(|state| self.is_source(state)).collect();
    }

    #[inline(always)]
    pub fn values(&self, state: usize) -> &[f64] {
        &self.values[state * self.network.width..][..self.network.width]
    }

    #[inline(always)]
    fn is_source(&self, at: usize) -> bool {
        match self.source {
            Source::End => self.network.graph.is_final[at],
            Source::Start => at == 0,
            Source::To { state, .. } | Source::From { state, .. } => at == state,
        }
    }

    /// The gain of ending a walk at a source within a batch of `own`.
    #[inline(always)]
    fn ending(&self, own: usize, gains: &Gains) -> f64 {
        let colours = &self.network.colours;
        let is_allowed = match self.source {
            Source::End => true,
            Source::Start => return if colours[own].opens_free { gains.change } else { 0.0 },
            Source::To { colour, .. } => own == colour,
            // A batch whose length counts is over at the source; any other goes on through it.
            Source::From { colour, .. } => (own == colour) != colours[colour].exact,
        };
        if is_allowed { 0.0 } else { NONE }
    }

    /// Visits each stale state once. Returns the nodes that rose last, one for each colour.
    pub fn advance(&mut self, gains: &Gains, meter: Meter) -> Result<Vec<Node>, Stopped> {
        let risen = widely(
            #[inline(always)]
            || match self.network.width {
                1 => self.advance_by::<1>(gains, meter),
                _ => self.advance_by::<BLOCK>(gains, meter),
            },
        )?;
        let last = |(colour, own): (usize, &Colour)| {
            let lane = own.lanes.clone().rfind(|&lane| risen[lane] >= 0.0)?;
            Some(Node { state: risen[lane] as usize, colour, lane })
        };
        Ok(self.network.colours.iter().enumerate().filter_map(last).collect())
    }

    /// Works on `N` lanes at a time. Returns for each lane the state where it last rose, or -1.
    #[inline(always)]
    fn advance_by<const N: usize>(
        &mut self,
        gains: &Gains,
        meter: Meter,
    ) -> Result<Vec<f64>, Stopped> {
        let (network, against) = (self.network, self.against);
        let (graph, width) = (&network.graph, network.width);
        let (waiting, blocks) = (if against { &graph.leaving } else { &graph.entering }, width / N);
        let (cars, layout) = (gains.cars.as_chunks::<N>().0, Layout::<N>::of(network));
        // At `lane + 1`: the best gain of a car and then that lane.
        let mut with_car = vec![NONE; width + 1];
        let (mut risen, mut endings, mut work) = (vec![[-1.0; N]; blocks], vec![NONE; width], 0);
        for (index, colour) in network.colours.iter().enumerate() {
            endings[colour.lanes.clone()].fill(self.ending(index, gains));
        }
        let (endings, no_ending) = (endings.as_chunks::<N>().0, vec![[NONE; N]; blocks]);
        for index in 0..graph.states() {
            let state = if against { index } else { graph.states() - 1 - index };
            if !std::mem::take(&mut self.is_stale[state]) {
                continue;
            }
            let endings = if self.is_source(state) { endings } else { &no_ending };
            let (edges, values) = (self.edges.of(state), self.values.as_chunks_mut::<N>().0);
            let bests = with_car[1..].as_chunks_mut::<N>().0;
            bests.fill([NONE; N]);
            for edge in edges {
                let cars = &cars[usize::from(edge.pattern) * blocks..][..blocks];
                let (rests, label) =
                    (&values[edge.to as usize * blocks..][..blocks], gains.of_label(edge));
                for ((best, car), rest) in bests.iter_mut().zip(cars).zip(rests) {
                    *best = lanes(|k| greater(best[k], car[k] + label + rest[k]));
                }
            }

            // The next batch is of another colour, so the best two are enough.
            let (mut best, mut second, mut leader) = (NONE, NONE, 0);
            for (index, (colour, opening)) in
                network.colours.iter().zip(&gains.openings).enumerate()
            {
                let gain = with_car[colour.lanes.end] + opening;
                leader = select_unpredictable(gain > best, index, leader);
                second = greater(second, if gain < best { gain } else { best });
                best = greater(best, gain);
            }
            let (shorter, same) = (with_car.as_chunks::<N>().0, with_car[1..].as_chunks::<N>().0);
            let (mut rises, leader, here) = ([0.0; N], leader as f64, state as f64);
            for (block, old) in values[state * blocks..][..blocks].iter_mut().enumerate() {
                let (layout, shorter, same) = (&layout[block], &shorter[block], &same[block]);
                let closed = lanes::<N>(|k| if layout.colour[k] == leader { second } else { best });
                let open = lanes::<N>(|k| {
                    greater(shorter[k] + layout.shorter[k], same[k] + layout.same[k])
                });
                let (ending, risen) = (&endings[block], &mut risen[block]);
                let new = lanes::<N>(|k| {
                    greater(greater(closed[k] + layout.used[k], open[k]), ending[k])
                });
                let rise = lanes::<N>(|k| greater(new[k], NONE) - old[k]);
                *risen = lanes(|k| if rise[k] > NOISE { here } else { risen[k] });
                rises = lanes(|k| greater(rises[k], rise[k]));
                *old = lanes(|k| greater(new[k], old[k]));
            }
            if rises.into_iter().fold(0.0, greater) > NOISE {
                waiting.of(state).iter().for_each(|edge| self.is_stale[edge.to as usize] = true);
            }
            work += (edges.len() + 4) * (width + 12) + 12 * network.colours.len();
            if work > 1 << 16 {
                meter((std::mem::take(&mut work) / LANES_PER_WORK) as u64)?;
            }
        }
        meter((work / LANES_PER_WORK + graph.states() / 32 + width / 4 + 8) as u64)?;
        Ok(risen.concat())
    }

    /// The best edge from `state` into `lane`, with its gain and that of the rest of the walk.
    fn best_edge(&self, state: usize, lane: usize, gains: &Gains) -> (f64, Edge) {
        let (width, mut best) = (self.network.width, (NONE, Edge::default()));
        for edge in self.edges.of(state) {
            let car = gains.cars[usize::from(edge.pattern) * width + lane];
            let gain = car + gains.of_label(edge) + self.values[edge.to as usize * width + lane];
            if gain > best.0 {
                best = (gain, *edge);
            }
        }
        best
    }

    /// The best way to open a batch of `colour` at `state`.
    pub fn best_opening(&self, state: usize, colour: usize, gains: &Gains) -> (f64, Edge, Node) {
        let lane = self.network.colours[colour].lanes.end - 1;
        let (gain, edge) = self.best_edge(state, lane, gains);
        (gain + gains.openings[colour], edge, Node { state: edge.to as usize, colour, lane })
    }

    /// The next edge of the best walk from `node`, and where it leads; `None` where the walk ends.
    fn next(&self, node: Node, gains: &Gains, work: &mut usize) -> Option<(Edge, Node)> {
        let Node { state, colour, lane } = node;
        let (own, value) = (&self.network.colours[colour], self.values(state)[lane]);
        let mut best =
            (if self.is_source(state) { self.ending(colour, gains) } else { NONE }, None);
        if !own.exact || lane > own.lanes.start {
            let lane = lane - usize::from(own.exact);
            let (gain, edge) = self.best_edge(state, lane, gains);
            if gain > best.0 {
                best = (gain, Some((edge, Node { state: edge.to as usize, colour, lane })));
            }
        }
        *work += self.edges.of(state).len() + 32;
        for other in (0..self.network.colours.len()).filter(|&other| other != colour) {
            if best.0 >= value {
                break;
            }
            *work += self.edges.of(state).len();
            let (gain, edge, next) = self.best_opening(state, other, gains);
            if gain > best.0 {
                best = (gain, Some((edge, next)));
            }
        }
        best.1
    }

    /// The best walk between `node` and the source, in the order of the line. `Err` is a cycle that
    /// it runs into, which does not lose.
    pub fn trace(
        &self,
        mut node: Node,
        gains: &Gains,
        meter: Meter,
    ) -> Result<Result<Vec<Step>, Vec<Step>>, Stopped> {
        let (mut steps, mut seen, mut work) = (Vec::new(), FxHashMap::default(), 0);
        let (against, mut cycle) = (self.against, None);
        while let Some((edge, next)) = self.next(node, gains, &mut work) {
            cycle = seen.insert(node, steps.len());
            if cycle.is_some() {
                break;
            }
            let to = if against { node.state as u32 } else { edge.to };
            steps.push(Step { edge: Edge { to, ..edge }, colour: next.colour as u16 });
            node = next;
            meter(std::mem::take(&mut work) as u64 / 12)?;
        }
        steps.drain(..cycle.unwrap_or(0));
        if against {
            steps.reverse();
        }
        Ok(if cycle.is_some() { Err(steps) } else { Ok(steps) })
    }
}
