//! What the priced search consults: weights under which a random walk meets the demand on
//! average, and a ceiling on the price that the rest of a line can still collect.

use super::automaton::{Automaton, StateId};
use super::bound::Prices;
use super::passes::{Layers, Odds};
use crate::model::ClassId;
use crate::stop::{Meter, Stopped};
use crate::tally::Tally;

/// The fit ends when each class's expected count is within this many standard deviations.
const TOLERANCE: f64 = 0.05;
const MOST_PASSES: usize = 80;
/// The largest change of a log-weight in one step.
const LONGEST_STEP: f64 = 2.0;

/// The summed weight of all walks that finish the line from each state.
pub(crate) struct Guide {
    /// Each class's log-weight: `beta` times its price.
    logs: Vec<f64>,
    beta: f64,
    odds: Odds,
    sums: Layers,
    reach: usize,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

impl Guide {
    /// Fits the weights at each of `betas` in turn. A unit of cost divides a weight by e^beta.
    pub fn fit(
        automaton: &Automaton,
        betas: &[f64],
        tally: &Tally,
        meter: Meter,
    ) -> Result<Self, Stopped> {
        let logs: Vec<_> = automaton.problem.demands.iter().map(|&d| f64::from(d).ln()).collect();
        let odds = Odds::new(&logs, betas[0], &automaton.problem);
        let (beta, reach) = (betas[0], automaton.reach());
        let mut guide = Self { logs, beta, odds, sums: Layers::default(), reach };
        for &beta in betas {
            guide.beta = beta;
            guide.descend(automaton, tally, meter)?;
        }
        Ok(guide)
    }

    /// Moves to `logs` and returns the expected counts less the demand there.
    fn gradient(
        &mut self,
        logs: &[f64],
        automaton: &Automaton,
        tally: &Tally,
        meter: Meter,
    ) -> Result<Option<Vec<f64>>, Stopped> {
        self.odds = Odds::new(logs, self.beta, &automaton.problem);
        let counts = automaton.expected_counts(&self.odds, &mut self.sums, tally, meter)?;
        let demands = automaton.problem.demands.iter().map(|&demand| f64::from(demand));
        Ok(counts.map(|counts| counts.iter().zip(demands).map(|(x, d)| x - d).collect()))
    }

    /// BFGS on the convex function log Z − logs·d. The line search reads only slopes, since the
    /// function's own value drowns in rounding on long lines. Where the demand is at the very edge
    /// the weights run off until the sums underflow, so the best fit on the way is kept.
    fn descend(
        &mut self,
        automaton: &Automaton,
        tally: &Tally,
        meter: Meter,
    ) -> Result<(), Stopped> {
        let demands: Vec<_> = automaton.problem.demands.iter().map(|&d| f64::from(d)).collect();
        let classes = demands.len();
        let Some(mut gradient) = self.gradient(&self.logs.clone(), automaton, tally, meter)? else {
            return Ok(());
        };
        let mut inverse = vec![vec![0.0; classes]; classes];
        (0..classes).for_each(|class| inverse[class][class] = 1.0 / demands[class]);
        let misfit = |gradient: &[f64]| {
            gradient
                .iter()
                .zip(&demands)
                .fold(0.0, |worst, (g, d)| f64::max(worst, g.abs() / d.sqrt()))
        };
        let mut best = (misfit(&gradient), self.logs.clone());
        let (mut length, mut table_is_best) = (1.0, true);
        for _ in 0..MOST_PASSES {
            if best.0 < TOLERANCE {
                break;
            }
            let mut step: Vec<_> = inverse.iter().map(|row| -dot(row, &gradient)).collect();
            let longest = step.iter().fold(LONGEST_STEP, |longest, s| longest.max(s.abs()));
            step.iter_mut().for_each(|s| *s *= length * LONGEST_STEP / longest);
            let logs: Vec<_> = self.logs.iter().zip(&step).map(|(log, s)| log + s).collect();
            let there = self.gradient(&logs, automaton, tally, meter)?;
            let overshot = |there: &Vec<f64>| dot(there, &step) > -0.7 * dot(&gradient, &step);
            let Some(there) = there.filter(|there| !overshot(there)) else {
                (length, table_is_best) = (length * 0.3, false);
                if length < 0.01 {
                    break;
                }
                continue;
            };
            let change: Vec<_> = there.iter().zip(&gradient).map(|(new, old)| new - old).collect();
            update(&mut inverse, &step, &change);
            table_is_best = misfit(&there) < best.0;
            if table_is_best {
                best = (misfit(&there), logs.clone());
            }
            (self.logs, gradient, length) = (logs, there, 1.0);
        }
        tracing::debug!(beta = self.beta, misfit = best.0, "guide fitted");
        self.logs = best.1;
        if !table_is_best {
            self.gradient(&self.logs.clone(), automaton, tally, meter)?;
        }
        Ok(())
    }

    /// The weight of placing `class` at `cost` and reaching `next` with `left` cars to go. Far
    /// from the end of a long line the sums have converged, and the last layer stands in.
    #[inline]
    pub fn weight(&self, class: ClassId, cost: usize, left: usize, next: StateId) -> f64 {
        let sum = f32::from_bits(self.sums.bits(left.min(self.reach), next));
        f64::from(self.odds.classes[class.index()])
            * f64::from(self.odds.of_cost(cost))
            * f64::from(sum)
    }

    /// The fitted weights as prices.
    pub fn prices(&self, automaton: &Automaton) -> Prices {
        let mean = self.logs.iter().sum::<f64>() / self.logs.len() as f64;
        let reals: Vec<_> = self.logs.iter().map(|log| (log - mean) / self.beta).collect();
        Prices::fine(&reals, automaton)
    }
}

/// The BFGS update of an inverse Hessian after `step` changed the gradient by `change`.
fn update(inverse: &mut [Vec<f64>], step: &[f64], change: &[f64]) {
    let curvature = dot(step, change);
    if curvature < 1e-12 {
        return;
    }
    let pushed: Vec<_> = inverse.iter().map(|row| dot(row, change)).collect();
    let stretch = 1.0 + dot(change, &pushed) / curvature;
    for (i, row) in inverse.iter_mut().enumerate() {
        for (j, entry) in row.iter_mut().enumerate() {
            let cross = pushed[i] * step[j] + step[i] * pushed[j];
            *entry += (stretch * step[i] * step[j] - cross) / curvature;
        }
    }
}

/// The greatest price less cost that the rest of a line can collect, in exact integers.
pub(crate) struct Ceiling {
    pub prices: Prices,
    totals: Layers,
    reach: usize,
}

impl Ceiling {
    pub fn new(
        automaton: &Automaton,
        prices: Prices,
        tally: &Tally,
        meter: Meter,
    ) -> Result<Self, Stopped> {
        let mut totals = Layers::default();
        automaton.best_totals(&prices.values, prices.scale, &mut totals, tally, meter)?;
        Ok(Self { prices, totals, reach: automaton.reach() })
    }

    /// Whether `left` cars whose prices total `owed` might follow `state` at a cost of at most
    /// `spare`. `false` is certain.
    #[inline]
    pub fn allows(&self, left: usize, state: StateId, owed: i64, spare: i64) -> bool {
        left > self.reach
            || owed - i64::from(self.totals.bits(left, state) as i32)
                <= spare * i64::from(self.prices.scale)
    }
}
