//! Best walks to or from a source, by Bellman and Ford's sweeps over all lanes of a state at once.
//!
//! A batch read backwards is a batch, so one sweep serves both directions.

use rustc_hash::FxHashMap;

use super::graph::{Edge, Edges};
use super::network::{BLOCK, Network};
use super::vectors::{greater, widely};
use super::walk::Step;
use crate::stop::{Meter, Stopped};

/// Stands for "no walk". Adding a price does not change it.
pub(super) const NONE: f64 = -1e30;
/// A value that rises by less has not changed.
const NOISE: f64 = 1e-9;
/// Lanes of an edge that make one unit of work.
const LANES_PER_WORK: usize = 96;

/// What each piece of a walk is worth under one set of prices.
pub(super) struct Gains {
    /// By pattern and lane.
    cars: Vec<f64>,
    /// By label, with `toll` taken off.
    labels: Vec<f64>,
    /// By colour: of a new batch.
    pub openings: Vec<f64>,
    /// What the day's first batch gets back if it needs no change.
    pub change: f64,
    /// What every car pays, so that no cycle gains.
    pub toll: f64,
}

impl Gains {
    /// `prices` has one for each row.
    pub fn new(network: &Network, prices: &[f64], toll: f64) -> Self {
        let mut cars = vec![NONE; network.patterns * network.width];
        for (kind, &price) in network.kinds.iter().zip(prices) {
            let lanes = network.colours[kind.colour].lanes.clone();
            cars[kind.pattern * network.width..][lanes].fill(price);
        }
        let capped = network.cap_rows().map(|(row, _, account)| (account, prices[row]));
        let accounts: Vec<_> = capped.chain([(network.own, 1.0)]).collect();
        let change: f64 = accounts.iter().map(|(account, price)| price * account.change).sum();
        let labels = network.graph.labels.iter().map(|label| {
            let costs = accounts.iter().map(|(account, price)| {
                price * label.costs[account.criterion as usize] as f64 / account.unit
            });
            network.fold_row(label.fold).map_or(0.0, |row| prices[row]) - costs.sum::<f64>() - toll
        });
        let opening = |colour| network.batch_row(colour).map_or(0.0, |row| prices[row] - change);
        let openings = (0..network.colours.len()).map(opening).collect();
        Self { cars, labels: labels.collect(), openings, change, toll }
    }

    pub fn raise_toll(&mut self, toll: f64) {
        self.labels.iter_mut().for_each(|gain| *gain -= toll - self.toll);
        self.toll = toll;
    }

    #[inline(always)]
    pub fn of_label(&self, edge: &Edge) -> f64 {
        self.labels[usize::from(edge.label)]
    }
}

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
        widely(
            #[inline(always)]
            || match self.network.width {
                1 => self.advance_by::<1>(gains, meter),
                width if width % (2 * BLOCK) == 0 => self.advance_by::<{ 2 * BLOCK }>(gains, meter),
                _ => self.advance_by::<BLOCK>(gains, meter),
            },
        )
    }

    #[inline(always)]
    fn advance_by<const N: usize>(
        &mut self,
        gains: &Gains,
        meter: Meter,
    ) -> Result<Vec<Node>, Stopped> {
        let (network, against) = (self.network, self.against);
        let (graph, width) = (&network.graph, network.width);
        let waiting = if against { &graph.leaving } else { &graph.entering };
        // One longer than a state, so that it can be read one lane earlier.
        let mut with_car = vec![NONE; width + 1];
        let (mut risen, mut work) = (vec![None; network.colours.len()], 0);
        for index in 0..graph.states() {
            let state = if against { index } else { graph.states() - 1 - index };
            if !std::mem::take(&mut self.is_stale[state]) {
                continue;
            }
            let edges = self.edges.of(state);
            for (block, best) in with_car[1..].as_chunks_mut::<N>().0.iter_mut().enumerate() {
                let mut lanes = [NONE; N];
                for edge in edges {
                    let cars = &gains.cars[usize::from(edge.pattern) * width + block * N..][..N];
                    let rest = &self.values[edge.to as usize * width + block * N..][..N];
                    let label = gains.of_label(edge);
                    (0..N).for_each(|k| lanes[k] = greater(lanes[k], cars[k] + label + rest[k]));
                }
                *best = lanes;
            }
            if self.update(state, &with_car, gains, &mut risen) {
                waiting.of(state).iter().for_each(|edge| self.is_stale[edge.to as usize] = true);
            }
            work += (edges.len() + 6) * (width + 12) + 16 * network.colours.len();
            if work > 1 << 16 {
                meter((std::mem::take(&mut work) / LANES_PER_WORK) as u64)?;
            }
        }
        meter((work / LANES_PER_WORK + graph.states() / 32 + 8) as u64)?;
        Ok(risen.into_iter().flatten().collect())
    }

    /// `with_car[lane + 1]` is the best gain of a car and then `lane`.
    #[inline(always)]
    fn update(
        &mut self,
        state: usize,
        with_car: &[f64],
        gains: &Gains,
        risen: &mut [Option<Node>],
    ) -> bool {
        let (colours, is_source) = (&self.network.colours, self.is_source(state));
        // The next batch is of another colour, so the best two are enough.
        let (mut best, mut second) = (NONE, NONE);
        for (colour, opening) in colours.iter().zip(&gains.openings) {
            let gain = with_car[colour.lanes.end] + opening;
            second = greater(second, if gain < best { gain } else { best });
            best = greater(best, gain);
        }
        let mut has_changed = false;
        for (index, (colour, opening)) in colours.iter().zip(&gains.openings).enumerate() {
            let lanes = colour.lanes.clone();
            let mut closed = if with_car[lanes.end] + opening == best { second } else { best };
            if is_source {
                closed = greater(closed, self.ending(index, gains));
            }
            let values = &mut self.values[state * self.network.width..][lanes.clone()];
            let first = if colour.exact { closed } else { greater(closed, with_car[lanes.end]) };
            let mut rises = first > values[0] + NOISE;
            let mut lane = lanes.start;
            values[0] = first;
            if colour.exact {
                let mut count = 0u64;
                let last = values[values.len() - 1];
                for (value, &longer) in values[1..].iter_mut().zip(&with_car[lanes.start + 1..]) {
                    let new = greater(closed, longer);
                    count += u64::from(new > *value + NOISE);
                    *value = new;
                }
                rises |= count > 0;
                if values[values.len() - 1] > last + NOISE {
                    lane = lanes.end - 1;
                }
            }
            if rises {
                (risen[index], has_changed) = (Some(Node { state, colour: index, lane }), true);
            }
        }
        has_changed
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
