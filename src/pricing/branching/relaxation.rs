//! Prices on a network, and the split that makes them prove more.
//!
//! Prices prove what holds for mixtures of walks. In a mixture, a walk without a rare class makes
//! up for one with too much of it. A split keeps only the walks with the right number of one class,
//! so new prices prove more and drop more edges. Once all classes are split, every walk is a line.

use super::network::{Car, Demand, Network, Totals};
use crate::model::ClassId;
use crate::pool::Job;
use crate::pricing::automaton::Automaton;
use crate::pricing::master::{Cut, Master};
use crate::pricing::{Ceiling, Mode, Prices};
use crate::stop::Stopped;
use crate::vectors::towards;

/// The price of a unit of cost.
const SCALE: i32 = 1 << 20;
/// How far from the best prices the LP may propose others, and how far towards those the next
/// pass looks. Longer steps zigzag.
const RADIUS: f64 = 0.1;
const STEP: f64 = 0.3;
/// Pricing ends when it could gain no more than this share of the way to the allowance. Less
/// leaves a smaller network after more passes.
const CLOSE: f64 = 0.05;
const TOLERANCE: f64 = 1e-4;
const MOST_PASSES_PER_CLASS: usize = 25;
/// Prices that are no better also drop edges, once in this many passes. That costs four passes.
const PRUNING_PERIOD: usize = 4;
/// A split's promise falls with its class's cars to this power. More prefers splits that cost
/// little, and less those that prove much.
const RARITY: f64 = 1.5;

/// What is known of the lines within an allowance.
pub(crate) enum Finding {
    /// There is none. This is certain.
    Refuted,
    /// One of them, in the automaton's classes.
    Line(Vec<ClassId>),
    /// They are all among these walks.
    Open(Relaxation),
    TooLarge,
}

/// A network, with the best prices found for it.
pub(crate) struct Relaxation {
    pub(super) network: Network,
    pub(super) demand: Demand,
    pub(super) prices: Prices,
    /// The classes that are not split yet, the most promising last.
    loose: Vec<usize>,
}

impl Relaxation {
    /// Starts from the walks that `ceiling` allows, if they have at most `most` edges.
    pub fn open(
        automaton: &Automaton,
        ceiling: &Ceiling,
        allowance: u64,
        most: usize,
        job: &mut Job,
    ) -> Result<Finding, Stopped> {
        let problem = &automaton.problem;
        // A ceiling prunes only as far as its horizon, and counts no cars that are held back.
        let whole = automaton.horizon == problem.len && problem.held == 0;
        let Some(allowance) = u32::try_from(allowance).ok().filter(|_| whole) else {
            return Ok(Finding::TooLarge);
        };
        let demand = Demand { cars: problem.demands.clone(), allowance };
        let Some(network) = Network::new(automaton, ceiling, &demand, most, job)? else {
            return Ok(Finding::TooLarge);
        };
        let prices = match automaton.mode {
            Mode::Strict => automaton.unpriced().fine,
            _ => ceiling.prices.clone(),
        };
        let loose = (0..demand.cars.len()).collect();
        Self { network, demand, prices, loose }.price(job)
    }

    /// Splits by one more class, if that makes at most `most` edges.
    pub fn split(&self, most: usize, job: &mut Job) -> Result<Finding, Stopped> {
        let Some((&class, loose)) = self.loose.split_last() else { return Ok(Finding::TooLarge) };
        let Some(network) = self.network.split(class, &self.prices, &self.demand, most, job)?
        else {
            return Ok(Finding::TooLarge);
        };
        let (demand, prices) = (self.demand.clone(), self.prices.clone());
        Self { network, demand, prices, loose: loose.to_vec() }.price(job)
    }

    /// Looks for the best prices, and drops the edges that any prices on the way rule out.
    fn price(mut self, job: &mut Job) -> Result<Finding, Stopped> {
        let (edges, allowance) = (self.network.size(), f64::from(self.demand.allowance));
        let (mut prices, mut totals) =
            (Prices::rounded(&self.prices.reals(), SCALE), Totals::new());
        // Slack is the allowance less the bound that prices prove.
        let (mut least_slack, mut pruned_at) = (f64::INFINITY, f64::INFINITY);
        let mut master: Option<Master> = None;
        for pass in 1..=MOST_PASSES_PER_CLASS * self.demand.cars.len() {
            totals = self.network.pass(&prices, totals, job)?;
            let needs = self.demand.needs(&prices);
            if totals[0][0] < needs {
                return Ok(Finding::Refuted);
            }
            let walk = self.network.best_walk(&prices, &totals);
            let cut = self.cut(&walk);
            // It reaches the total that is needed, so with the right cars it keeps the allowance.
            if cut.slopes.iter().all(|&slope| slope == 0.0) {
                let line = walk.iter().map(|car| ClassId::new(car.class.into()));
                return Ok(Finding::Line(line.collect()));
            }
            let slack = (totals[0][0] - needs) as f64 / f64::from(SCALE);
            if slack < least_slack {
                (least_slack, self.prices) = (slack, prices.clone());
            }
            if slack < 0.9 * pruned_at || pass % PRUNING_PERIOD == 0 {
                pruned_at = pruned_at.min(slack);
                self.network.prune(&prices, &totals, needs, job)?;
            }
            let centre = self.prices.reals();
            let lp = master.take().unwrap_or_else(|| Master::new(RADIUS, &cut));
            job.charge(lp.step_work())?;
            master = lp.around(&centre, RADIUS).with(&cut);
            let Some(lp) = &master else { break };
            let proposal = lp.proposal();
            if allowance - lp.upper() > (1.0 - CLOSE) * least_slack - TOLERANCE {
                break;
            }
            prices = Prices::rounded(&towards(&centre, &proposal, STEP), SCALE);
        }
        // The network grows with the cars of the class, and the bound with how far walks miss them.
        let promise = |&class: &usize| {
            let miss = master.as_ref().map_or(0.0, |lp| lp.miss(class));
            miss / f64::from(self.demand.cars[class] + 1).powf(RARITY)
        };
        self.loose.sort_by(|a, b| promise(a).total_cmp(&promise(b)));
        let (left, bound) = (self.network.size(), allowance - least_slack);
        tracing::debug!(edges, left, bound, loose = self.loose.len(), "network priced");
        Ok(Finding::Open(self))
    }

    fn cut(&self, walk: &[Car]) -> Cut {
        let slopes = self.demand.cars.iter().map(|&cars| f64::from(cars)).collect();
        let mut cut = Cut { slopes, cost: 0.0 };
        for car in walk {
            cut.slopes[usize::from(car.class)] -= 1.0;
            cut.cost += f64::from(car.cost);
        }
        cut
    }
}
