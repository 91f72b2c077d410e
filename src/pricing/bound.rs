//! The prices with the best lower bound, by cutting planes, and their rounding to small integers.
//!
//! For prices λ, every sequence costs at least λ·d − max(total price − cost). Each best walk with
//! class counts x adds the row θ ≤ λ·(d − x) + cost to a small LP, whose optimum proposes the next
//! prices. Nothing found here is a verdict: the verifier decides what the prices prove.

use super::automaton::Automaton;
use super::layers::Layers;
use super::master::{Cut, Master};
use super::prices::Prices;
use super::track::Mode;
use crate::pool::Job;
use crate::stop::Stopped;
use crate::tally::{Phase, Tally};
use crate::vectors::towards;

/// Values this close count as equal.
const TOLERANCE: f64 = 1e-5;
/// How far from the best prices so far towards the LP's proposal the next pass looks.
const STEP: f64 = 0.4;
/// Further walks that are read off one pass's table, each under prices this far towards the LP's
/// latest proposal. They cost a small part of a pass, and their cuts halve the passes.
const NEAR_WALKS: usize = 4;
const NEAR_STEP: f64 = 0.4;
/// The scales at which prices are rounded for a proof, the plainest first.
const SCALES: [i32; 14] = [1, 2, 3, 4, 5, 6, 8, 10, 12, 20, 24, 60, 120, 840];

/// Prices with a positive bound.
pub(crate) struct Priced {
    /// The best prices found, which prune best.
    pub fine: Prices,
    /// Small integers with the same bound once rounded up, for the proof.
    pub small: Prices,
    /// The bound that they should prove; 1 for a conflict.
    pub bound: u64,
}

impl Automaton {
    /// Prices of 0 for every class, which prove only what the line costs whatever its cars.
    pub fn unpriced(&self) -> Priced {
        let zero = Prices { values: vec![0; self.problem.demands.len()], scale: 1 };
        Priced { fine: zero.clone(), small: zero, bound: 0 }
    }
}

fn whole(value: f64) -> f64 {
    (value - TOLERANCE).ceil()
}

/// The search for the best prices.
struct Climb<'a> {
    automaton: &'a Automaton,
    tally: &'a Tally,
    table: Layers,
    master: Option<Master>,
    best: Prices,
    value: f64,
}

impl Climb<'_> {
    /// The cut of the best walk under `prices`, or `None` if there is no walk at all.
    fn cut(
        &self,
        prices: &Prices,
        horizon: usize,
        table: &mut Layers,
        job: &mut Job,
    ) -> Result<Option<Cut>, Stopped> {
        self.automaton.best_totals(prices.parts(), horizon, table, self.tally, job)?;
        Ok(self.read_cut(prices, horizon, table))
    }

    /// The cut of the walk that `table` leads along under `prices`, which must have its scale.
    fn read_cut(&self, prices: &Prices, horizon: usize, table: &Layers) -> Option<Cut> {
        let walk = self.automaton.best_walk(prices.parts(), horizon, table)?;
        let demands = self.automaton.problem.demands.iter().map(|&demand| f64::from(demand));
        let slopes = demands.zip(walk.counts).map(|(d, x)| d - x).collect();
        Some(Cut { slopes, cost: walk.cost })
    }

    /// Adds `cut`, which is that of the last pass and its `prices`, and those of walks near its own.
    fn add(
        &mut self,
        cut: &Cut,
        prices: &Prices,
        horizon: usize,
        job: &mut Job,
    ) -> Result<(), Stopped> {
        self.master = self.master.take().and_then(|lp| lp.with(cut));
        let reals = prices.reals();
        for _ in 0..NEAR_WALKS {
            let Some(lp) = &self.master else { break };
            job.charge(lp.step_work() + (horizon * cut.slopes.len() / 8) as u64)?;
            let proposal = lp.proposal();
            let near = towards(&reals, &proposal, NEAR_STEP);
            let near = Prices::within_range(&near, prices.scale, self.automaton);
            let cut = self.read_cut(&near, horizon, &self.table);
            let Some(cut) = cut.filter(|cut| cut.at(&proposal) < lp.upper() - TOLERANCE) else {
                break;
            };
            self.master = self.master.take().and_then(|lp| lp.with(&cut));
        }
        Ok(())
    }

    /// The cut of `prices`, which are kept if they are the best so far.
    fn try_prices(
        &mut self,
        prices: Prices,
        horizon: usize,
        job: &mut Job,
    ) -> Result<Option<Cut>, Stopped> {
        let mut table = std::mem::take(&mut self.table);
        let cut = self.cut(&prices, horizon, &mut table, job)?;
        self.table = table;
        let value = cut.as_ref().map_or(f64::NEG_INFINITY, |cut| cut.at(&prices.reals()));
        if value > self.value + TOLERANCE {
            (self.value, self.best) = (value, prices);
        }
        Ok(cut)
    }

    /// Adds cuts from a line of `horizon` until the LP and the best prices agree. Returns the LP's
    /// last proposal if they do.
    fn climb(
        &mut self,
        horizon: usize,
        enough: &dyn Fn() -> u64,
        job: &mut Job,
    ) -> Result<Option<Vec<f64>>, Stopped> {
        let (automaton, mut widened) = (self.automaton, false);
        let (classes, strict) = (automaton.problem.demands.len(), automaton.mode == Mode::Strict);
        for _ in 1..100 + 40 * classes {
            let Some(lp) = &self.master else { break };
            let (upper, proposal, value) = (lp.upper(), lp.proposal(), self.value);
            let step_work = lp.step_work();
            let settled = whole(upper) <= whole(value) && upper - value < 0.05;
            let close = settled || upper - value < 1e-3;
            if upper < TOLERANCE || close || (!strict && whole(value) >= enough() as f64) {
                return Ok(Some(proposal));
            }
            // Strict values scale with the prices, so there is no point between zero and a proposal.
            let whole_way = widened || strict && value <= 0.0;
            let reach = if whole_way { 1.0 } else { STEP };
            let prices = Prices::fine(&towards(&self.best.reals(), &proposal, reach), automaton);
            let Some(cut) = self.try_prices(prices.clone(), horizon, job)? else { break };
            widened = cut.at(&proposal) >= upper - TOLERANCE;
            if widened && whole_way {
                return Ok(Some(proposal));
            }
            if !widened {
                job.charge(step_work)?;
                self.add(&cut, &prices, horizon, job)?;
            }
        }
        Ok(None)
    }

    /// The smallest integers near one of `points` whose value is still above `floor`.
    fn small(
        &self,
        points: &[Vec<f64>],
        floor: f64,
        job: &mut Job,
    ) -> Result<Option<Prices>, Stopped> {
        let fits = |scale, point: &Vec<f64>| scale <= Prices::fine(point, self.automaton).scale;
        let rounded = |scale| {
            points
                .iter()
                .filter(move |point| fits(scale, point))
                .map(move |p| Prices::rounded(p, scale))
        };
        let mut vectors: Vec<_> = SCALES.into_iter().flat_map(rounded).collect();
        // No prices are worth more than any cut allows, which rules most out without a pass.
        let cuts = self.master.iter().flat_map(|master| &master.cuts);
        vectors.retain(|prices| {
            let reals = prices.reals();
            cuts.clone().all(|cut| cut.at(&reals) > floor + TOLERANCE)
        });
        let holds = |prices: &Prices, job: &mut Job| {
            let cut = self.cut(prices, self.automaton.horizon, &mut Layers::default(), job)?;
            Ok(cut
                .filter(|cut| cut.at(&prices.reals()) > floor + TOLERANCE)
                .map(|_| prices.clone()))
        };
        for vectors in vectors.chunks(self.automaton.tables_at_once()) {
            if let Some((_, prices)) = job.first(vectors, holds)? {
                return Ok(Some(prices));
            }
        }
        Ok(None)
    }
}

/// Searches for the prices with the best bound, and stops early at a bound of `enough()`. In
/// [`Mode::Strict`] any positive bound shows a conflict. `None` if no prices give one.
pub(crate) fn best_prices(
    automaton: &Automaton,
    enough: &dyn Fn() -> u64,
    tally: &Tally,
    job: &mut Job,
) -> Result<Option<Priced>, Stopped> {
    job.in_phase(Phase::Prices, |job| {
        let (best, strict) = (automaton.unpriced().fine, automaton.mode == Mode::Strict);
        let (table, value) = (Layers::default(), f64::NEG_INFINITY);
        let mut search = Climb { automaton, tally, table, master: None, best, value };
        let mut vertex = None;
        for horizon in automaton.sketch().into_iter().chain([automaton.horizon]) {
            // What the sketch made of the best prices may be too high for the real line.
            search.value = f64::NEG_INFINITY;
            let Some(first) = search.try_prices(search.best.clone(), horizon, job)? else {
                return Ok(Some(Priced { bound: 1, ..automaton.unpriced() }));
            };
            if strict && search.value < 0.0 {
                (search.value, search.best) = (0.0, automaton.unpriced().fine);
            }
            // No car changes the cost by more than the windows it is in, so no price need be larger.
            let windows: usize = automaton.problem.ratios.iter().map(|ratio| ratio.window).sum();
            search.master = match search.master.take() {
                Some(master) => master.with(&first),
                None => Some(Master::new(if strict { 1.0 } else { windows as f64 }, &first)),
            };
            vertex = search.climb(horizon, enough, job)?;
            let cuts = search.master.as_ref().map(|master| master.cuts.len());
            tracing::debug!(horizon, cuts, value = search.value, "prices found");
        }
        if search.value <= TOLERANCE {
            return Ok(None);
        }
        let points: Vec<_> = vertex.into_iter().chain([search.best.reals()]).collect();
        let floor = if strict { 0.0 } else { whole(search.value) - 1.0 };
        search.table = Layers::default();
        let small = search.small(&points, floor, job)?.unwrap_or_else(|| search.best.clone());
        Ok(Some(Priced { fine: search.best, small, bound: floor as u64 + 1 }))
    })
}
