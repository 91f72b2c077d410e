//! Whole passes over the automaton: the best walk under prices, and the sum over all walks.

use std::time::Instant;

use rustc_hash::FxHashMap;

use super::automaton::{Automaton, Charges, FORBIDDEN, StateId};
use super::kernel::{Backward, Forward, LANES, Moves, Row};
use crate::model::Problem;
use crate::stop::{Meter, Stopped};
use crate::tally::Tally;

/// The prices along one walk add up to less than this in size.
pub(super) const PRICE_RANGE: i32 = 1 << 27;
/// What a forbidden move adds. No prices win it back, and sums with `FLOOR` still fit in an `i32`.
const PROHIBITIVE: i32 = -(1 << 29);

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

    fn layer(&self, left: usize) -> &[Row] {
        &self.rows[left * self.width..][..self.width]
    }
}

/// The weights of the moves at one position, kept while the positions' costs stay the same.
struct Weights<'a, E, L> {
    automaton: &'a Automaton,
    of_edge: E,
    of_lane: L,
    charges: Option<&'a Charges>,
    edges: Vec<u32>,
    lanes: Vec<Row>,
}

impl<'a, E: Fn(usize, u16) -> u32, L: Fn(u16, f32) -> u32> Weights<'a, E, L> {
    /// `of_edge` weighs a class and a cost; `of_lane` weighs a cost and a layer's scaling.
    fn new(automaton: &'a Automaton, of_edge: E, of_lane: L) -> Self {
        Self { automaton, of_edge, of_lane, charges: None, edges: Vec::new(), lanes: Vec::new() }
    }

    fn at(&mut self, position: usize, scaling: Option<f32>) -> Moves<'_> {
        let Automaton { edges, ends, lane_moves, .. } = self.automaton;
        let charges = self.automaton.charges(position);
        let changed = self.charges.replace(charges).is_none_or(|old| !std::ptr::eq(old, charges));
        if changed {
            let costs = edges.iter().zip(&charges.edges);
            self.edges.clear();
            self.edges.extend(costs.map(|(edge, &cost)| (self.of_edge)(edge.class.index(), cost)));
        }
        if changed || scaling.is_some() {
            let weigh = |cost| (self.of_lane)(cost, scaling.unwrap_or(1.0));
            self.lanes.clear();
            self.lanes.extend(charges.lanes.iter().map(|costs| Row(costs.map(weigh))));
        }
        Moves { edges, edge_weights: &self.edges, ends, lane_moves, lane_weights: &self.lanes }
    }
}

/// The class counts and the cost of a walk over the whole line.
pub(super) struct Walk {
    pub counts: Vec<f64>,
    pub cost: f64,
}

/// A walk's weight is the product of its classes' weights and of `decay` to the power of its cost.
pub(super) struct Odds {
    pub classes: Vec<f32>,
    /// The first powers of `decay`; the last stands for all higher ones.
    powers: [f32; 32],
}

impl Odds {
    /// Tight instances need all of `f32`'s range, so the average car's weight is made 1 if it can
    /// be.
    pub fn new(logs: &[f64], beta: f64, problem: &Problem) -> Self {
        let total: f64 =
            logs.iter().zip(&problem.demands).map(|(log, &d)| log * f64::from(d)).sum();
        let zero = logs.iter().fold(total / problem.len as f64, |zero, log| zero.max(log - 40.0));
        let flushed = |log: f64| if log < -80.0 { 0.0 } else { log.exp() as f32 };
        Self {
            classes: logs.iter().map(|log| flushed(log - zero)).collect(),
            powers: std::array::from_fn(|cost| flushed(-beta * cost as f64)),
        }
    }

    #[inline]
    pub fn of_cost(&self, cost: usize) -> f32 {
        self.powers[cost.min(self.powers.len() - 1)]
    }

    fn weights<'a>(
        &'a self,
        automaton: &'a Automaton,
    ) -> Weights<'a, impl Fn(usize, u16) -> u32, impl Fn(u16, f32) -> u32> {
        Weights::new(
            automaton,
            |class, cost| (self.classes[class] * self.of_cost(cost.into())).to_bits(),
            |cost, scaling| match cost {
                FORBIDDEN => 0,
                _ => (self.of_cost(cost.into()) * scaling).to_bits(),
            },
        )
    }
}

/// The factor that brings a layer with this total back to 2^30, which leaves room below it for
/// the states that are far behind.
fn scaling(total: Row) -> f32 {
    (1 << 30) as f32 / total.floats().iter().sum::<f32>().max(1e-28)
}

fn penalty(scale: i32, cost: u16) -> i32 {
    match cost {
        FORBIDDEN => PROHIBITIVE,
        // Charging too little keeps the table an upper bound.
        _ => -scale.saturating_mul(cost.into()).min(2 * PRICE_RANGE),
    }
}

impl Automaton {
    fn layer_work(&self) -> u64 {
        (self.edges.len() + 2 * self.ends.len()) as u64 / 48 + 2
    }

    fn backward<const SUMS: bool>(
        &self,
        mut weights: Weights<impl Fn(usize, u16) -> u32, impl Fn(u16, f32) -> u32>,
        table: &mut Layers,
        meter: Meter,
    ) -> Result<(), Stopped> {
        let width = self.rows;
        // The table grows layer by layer, so that touching its memory is metered too.
        table.width = width;
        table.rows.reserve_exact(((self.horizon + 1) * width).saturating_sub(table.rows.len()));
        table.rows.resize(table.rows.len().max(width), Row::default());
        table.rows[..width].fill(Row([if SUMS { 1f32.to_bits() } else { 0 }; LANES]));
        let mut factor = 1.0;
        for left in 1..=self.horizon {
            meter(self.layer_work())?;
            table.rows.resize(table.rows.len().max((left + 1) * width), Row::default());
            let (after, before) = table.rows[(left - 1) * width..][..2 * width].split_at_mut(width);
            let moves = weights.at(self.horizon - left, SUMS.then_some(factor));
            let total = self.kernel.run(Backward::<SUMS> { moves, after, before });
            factor = if SUMS { scaling(total) } else { 1.0 };
        }
        Ok(())
    }

    /// Fills `table` with the greatest total of `prices` less `scale` times the cost. The prices
    /// of any walk must stay within [`PRICE_RANGE`].
    pub(super) fn best_totals(
        &self,
        prices: &[i32],
        scale: i32,
        table: &mut Layers,
        tally: &Tally,
        meter: Meter,
    ) -> Result<(), Stopped> {
        let started = Instant::now();
        let weights = Weights::new(
            self,
            |class, cost| (prices[class] + penalty(scale, cost)) as u32,
            |cost, _| penalty(scale, cost) as u32,
        );
        self.backward::<false>(weights, table, meter)?;
        tally.pass(started);
        Ok(())
    }

    /// The walk behind the best total in `table`, or `None` if the mode allows no walk. A line
    /// longer than the horizon repeats a cycle from the walk's middle, a fraction of times if need
    /// be; that serves to find prices, and proves nothing.
    pub(super) fn best_walk(&self, prices: &[i32], scale: i32, table: &Layers) -> Option<Walk> {
        let mut state = StateId::default();
        if self.mode == super::Mode::Strict
            && (table.bits(self.horizon, state) as i32) < -PRICE_RANGE
        {
            return None;
        }
        let mut steps = Vec::with_capacity(self.horizon);
        for position in 0..self.horizon {
            let charges = self.charges(position);
            let moves = self.row_edges(state.row()).map(|index| {
                let (edge, outer) = (self.edges[index], charges.edges[index]);
                let pattern = self.patterns[edge.class.index()];
                let inner = charges.lanes[pattern][state.lane()];
                let next = StateId::new(edge.to, self.lane_moves[pattern].0[state.lane()]);
                let gain =
                    prices[edge.class.index()] + penalty(scale, outer) + penalty(scale, inner);
                let total = gain + table.bits(self.horizon - position - 1, next) as i32;
                (total, (next, edge.class, f64::from(outer) + f64::from(inner)))
            });
            let (_, step) = moves.max_by_key(|(total, _)| *total)?;
            state = step.0;
            steps.push(step);
        }

        let mut walk = Walk { counts: vec![0.0; prices.len()], cost: 0.0 };
        let mut add = |span: std::ops::Range<usize>, times: f64| {
            for (_, class, cost) in &steps[span] {
                walk.counts[class.index()] += times;
                walk.cost += cost * times;
            }
        };
        add(0..self.horizon, 1.0);
        if self.problem.len > self.horizon {
            let middle = self.horizon / 4..self.horizon - self.horizon / 4;
            let mut seen = FxHashMap::default();
            let cycles =
                middle.clone().map(|at| *seen.entry(steps[at].0).or_insert(at) + 1..at + 1);
            let cycle = cycles.max_by_key(|cycle| cycle.len()).filter(|cycle| !cycle.is_empty());
            let cycle = cycle.unwrap_or(middle);
            add(cycle.clone(), (self.problem.len - self.horizon) as f64 / cycle.len() as f64);
        }
        Some(walk)
    }

    /// Fills `table` with the summed weight of all walks, each layer scaled on its own, and
    /// returns how often a walk drawn by weight places each class. `None` if no walk has weight.
    pub(super) fn expected_counts(
        &self,
        odds: &Odds,
        table: &mut Layers,
        tally: &Tally,
        meter: Meter,
    ) -> Result<Option<Vec<f64>>, Stopped> {
        let started = Instant::now();
        self.backward::<true>(odds.weights(self), table, meter)?;

        let middle = self.horizon / 4..self.horizon - self.horizon / 4;
        let stretch = (self.problem.len - self.horizon) as f64 / middle.len() as f64;
        let mut weights = odds.weights(self);
        let (mut before, mut after) = (vec![Row::default(); self.rows], Vec::new());
        before[0].0[0] = 1f32.to_bits();
        let mut spreads = vec![[Row::default(); LANES]; self.lane_moves.len()];
        let mut shares = vec![Row::default(); odds.classes.len()];
        let (mut counts, mut sums) = (vec![0.0; shares.len()], Vec::new());
        let mut factor = 1.0;
        for position in 0..self.horizon {
            meter(3 * self.layer_work())?;
            let moves = weights.at(position, Some(factor));
            for (pattern, spread) in spreads.iter_mut().enumerate() {
                for (lane, target) in spread.iter_mut().enumerate() {
                    let to = self.lane_moves[pattern].0[lane] as usize;
                    target.0[to] = moves.lane_weights[pattern].0[lane];
                }
            }
            after.clear();
            after.resize(self.rows, Row::default());
            shares.fill(Row::default());
            factor = scaling(self.kernel.run(Forward {
                moves,
                spreads: &spreads,
                before: &before,
                after: &mut after,
                finishes: table.layer(self.horizon - position - 1),
                shares: &mut shares,
            }));
            std::mem::swap(&mut before, &mut after);

            sums.clear();
            sums.extend(shares.iter().map(|share| f64::from(share.floats().iter().sum::<f32>())));
            let total: f64 = sums.iter().sum();
            if !total.is_normal() {
                return Ok(None);
            }
            let times = if middle.contains(&position) { 1.0 + stretch } else { 1.0 } / total;
            counts.iter_mut().zip(&sums).for_each(|(count, sum)| *count += sum * times);
        }
        tally.pass(started);
        Ok(Some(counts))
    }
}
