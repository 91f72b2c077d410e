//! The prices with the best lower bound, by cutting planes, and their rounding to small integers.
//!
//! For prices λ, every sequence costs at least λ·d − max(total price − cost). Each best walk with
//! class counts x adds the row θ ≤ λ·(d − x) + cost to a small LP, whose optimum proposes the next
//! prices. Nothing found here is a verdict: the verifier decides what the prices prove.

use microlp::{ComparisonOp, OptimizationDirection, Solution, Variable};

use super::automaton::{Automaton, Mode};
use super::passes::{Layers, PRICE_RANGE};
use crate::stop::{Meter, Stopped};
use crate::tally::Tally;

/// Values this close count as equal.
const TOLERANCE: f64 = 1e-5;
/// How far from the best prices so far towards the LP's proposal the next pass looks.
const STEP: f64 = 0.3;

/// One integer price for each class of an automaton.
#[derive(Clone, Debug)]
pub(crate) struct Prices {
    pub values: Vec<i32>,
    /// The price of one unit of cost.
    pub scale: i32,
}

impl Prices {
    /// `reals` in units of `1 / scale`.
    fn rounded(reals: &[f64], scale: i32) -> Self {
        let values = reals.iter().map(|real| (real * f64::from(scale)).round() as i32).collect();
        Self { values, scale }
    }

    /// `reals` as finely as a pass over `automaton` can take them.
    pub(super) fn fine(reals: &[f64], automaton: &Automaton) -> Self {
        let largest = reals.iter().fold(1.0f64, |largest, real| largest.max(real.abs()));
        let room = f64::from(PRICE_RANGE) / (automaton.horizon + 1) as f64 - 1.0;
        let scale = (room / largest).min(65_520.0);
        if scale < 1.0 {
            return Self { values: vec![0; reals.len()], scale: 1 };
        }
        Self::rounded(reals, scale as i32)
    }

    fn reals(&self) -> Vec<f64> {
        self.values.iter().map(|&value| f64::from(value) / f64::from(self.scale)).collect()
    }
}

/// The row θ ≤ λ·slopes + cost.
struct Cut {
    slopes: Vec<f64>,
    cost: f64,
}

impl Cut {
    fn at(&self, prices: &[f64]) -> f64 {
        self.cost + self.slopes.iter().zip(prices).map(|(slope, price)| slope * price).sum::<f64>()
    }
}

/// The LP over the cuts so far.
struct Master {
    solution: Solution,
    theta: Variable,
    prices: Vec<Variable>,
}

impl Master {
    fn new(classes: usize, largest_price: f64, first: &Cut) -> Option<Self> {
        let mut lp = microlp::Problem::new(OptimizationDirection::Maximize);
        let theta = lp.add_var(1.0, (f64::NEG_INFINITY, f64::INFINITY));
        let prices: Vec<_> =
            (0..classes).map(|_| lp.add_var(0.0, (-largest_price, largest_price))).collect();
        lp.add_constraint(Self::row(theta, &prices, first), ComparisonOp::Le, first.cost);
        Some(Self { solution: lp.solve().ok()?.into_solution().ok()?, theta, prices })
    }

    fn row(theta: Variable, prices: &[Variable], cut: &Cut) -> Vec<(Variable, f64)> {
        let terms = prices.iter().zip(&cut.slopes).map(|(&price, slope)| (price, -slope));
        [(theta, 1.0)].into_iter().chain(terms.filter(|term| term.1.abs() > 1e-9)).collect()
    }

    /// `None` where the LP fails numerically; the best prices so far stay usable.
    fn with(self, cut: &Cut) -> Option<Self> {
        let row = Self::row(self.theta, &self.prices, cut);
        let solved = self.solution.add_constraint(row, ComparisonOp::Le, cut.cost).ok()?;
        Some(Self { solution: solved.into_solution().ok()?, ..self })
    }

    fn proposal(&self) -> Vec<f64> {
        self.prices.iter().map(|&price| self.solution.var_value(price)).collect()
    }
}

struct Oracle<'a> {
    automaton: &'a Automaton,
    table: Layers,
    tally: &'a Tally<'a>,
}

impl Oracle<'_> {
    /// The cut of the best walk under `prices`, or `None` if there is no walk at all.
    fn cut(&mut self, prices: &Prices, meter: Meter) -> Result<Option<Cut>, Stopped> {
        let automaton = self.automaton;
        automaton.best_totals(&prices.values, prices.scale, &mut self.table, self.tally, meter)?;
        Ok(automaton.best_walk(&prices.values, prices.scale, &self.table).map(|walk| {
            let demands = automaton.problem.demands.iter().map(|&demand| f64::from(demand));
            Cut { slopes: demands.zip(walk.counts).map(|(d, x)| d - x).collect(), cost: walk.cost }
        }))
    }

    /// The smallest integers near one of `points` whose value is still above `floor`.
    fn small(
        &mut self,
        points: &[Vec<f64>],
        floor: f64,
        meter: Meter,
    ) -> Result<Option<Prices>, Stopped> {
        for scale in [1, 2, 3, 4, 5, 6, 8, 10, 12, 20, 24, 60, 120, 840] {
            for point in points.iter().filter(|p| scale <= Prices::fine(p, self.automaton).scale) {
                let prices = Prices::rounded(point, scale);
                let value = self.cut(&prices, meter)?.map(|cut| cut.at(&prices.reals()));
                if value.is_some_and(|value| value > floor + TOLERANCE) {
                    return Ok(Some(prices));
                }
            }
        }
        Ok(None)
    }
}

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

/// Searches for the prices with the best bound, and stops early at a bound of `enough()`. In
/// [`Mode::Strict`] any positive bound shows a conflict. `None` if no prices give one.
pub(crate) fn best_prices(
    automaton: &Automaton,
    enough: &dyn Fn() -> u64,
    tally: &Tally,
    meter: Meter,
) -> Result<Option<Priced>, Stopped> {
    let classes = automaton.problem.demands.len();
    let strict = automaton.mode == Mode::Strict;
    let mut oracle = Oracle { automaton, table: Layers::default(), tally };
    let mut best = automaton.unpriced().fine;
    let Some(first) = oracle.cut(&best, meter)? else {
        return Ok(Some(Priced { bound: 1, ..automaton.unpriced() }));
    };
    // No car changes the cost by more than the windows it is in, so no price need be larger.
    let windows: usize = automaton.problem.ratios.iter().map(|rule| rule.window).sum();
    let mut master = Master::new(classes, if strict { 1.0 } else { windows as f64 }, &first);
    let (mut value, mut step, mut vertex) = (first.cost, STEP, None);
    let whole = |value: f64| (value - TOLERANCE).ceil();
    for cuts in 1..100 + 40 * classes {
        let Some(lp) = master.take() else { break };
        let (upper, proposal) = (lp.solution.objective(), lp.proposal());
        let settled = whole(upper) <= whole(value) && upper - value < 0.05;
        let close = settled || upper - value < 1e-3;
        if upper < TOLERANCE || close || (!strict && whole(value) >= enough() as f64) {
            vertex = Some(proposal);
            break;
        }
        // Strict values scale with the prices, so there is no point between zero and a proposal.
        let reach = if strict && value <= 0.0 { 1.0 } else { step };
        let towards = |(from, to): (&f64, &f64)| from + reach * (to - from);
        let point: Vec<_> = best.reals().iter().zip(&proposal).map(towards).collect();
        let prices = Prices::fine(&point, automaton);
        let Some(cut) = oracle.cut(&prices, meter)? else { break };
        if cut.at(&prices.reals()) > value + TOLERANCE {
            (value, best) = (cut.at(&prices.reals()), prices);
        }
        meter((classes * (cuts + classes)) as u64 / 2)?;
        if cut.at(&proposal) < upper - TOLERANCE {
            (master, step) = (lp.with(&cut), STEP);
        } else if reach < 1.0 {
            (master, step) = (Some(lp), 1.0);
        } else {
            vertex = Some(proposal);
        }
    }
    if value <= TOLERANCE {
        return Ok(None);
    }
    let points: Vec<_> = vertex.into_iter().chain([best.reals()]).collect();
    let floor = if strict { 0.0 } else { whole(value) - 1.0 };
    let small = oracle.small(&points, floor, meter)?.unwrap_or_else(|| best.clone());
    Ok(Some(Priced { fine: best, small, bound: floor as u64 + 1 }))
}
