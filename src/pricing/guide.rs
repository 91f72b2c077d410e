//! The guide of the priced search: class weights under which a random walk meets the demand on
//! average.

use super::automaton::{Automaton, StateId};
use super::layers::Layers;
use super::prices::Prices;
use super::sums::Odds;
use super::track::Mode;
use crate::bfgs;
use crate::model::ClassId;
use crate::pool::Job;
use crate::stop::Stopped;
use crate::tally::{Phase, Tally};
use crate::vectors::dot;

/// The fit ends when each class's expected count is within this many standard deviations.
const TOLERANCE: f64 = 0.1;
/// Passes over the sketch are cheap, and a closer fit there saves dear ones.
const SKETCH_TOLERANCE: f64 = 0.05;
/// A unit of cost divides a weight by e^beta. The sharp one is found from the mild one's fit.
const BETAS: [f64; 2] = [5.0, 11.0];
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

/// A fit under way: BFGS on the convex function log Z − logs·d.
struct Fit<'a> {
    automaton: &'a Automaton,
    tally: &'a Tally,
    demands: Vec<f64>,
    guide: Guide,
    /// The inverse Hessian, as far as the steps so far have shown it.
    inverse: Vec<Vec<f64>>,
}

impl Fit<'_> {
    /// Moves the guide's tables to `logs`, and returns the expected counts less the demand there.
    fn gradient(
        &mut self,
        logs: &[f64],
        horizon: usize,
        job: &mut Job,
    ) -> Result<Option<Vec<f64>>, Stopped> {
        let Guide { odds, sums, beta, .. } = &mut self.guide;
        *odds = Odds::new(logs, *beta, &self.automaton.problem);
        let counts = self.automaton.expected_counts(odds, horizon, sums, self.tally, job)?;
        Ok(counts.map(|counts| counts.iter().zip(&self.demands).map(|(x, d)| x - d).collect()))
    }

    fn misfit(&self, gradient: &[f64]) -> f64 {
        let deviations = gradient.iter().zip(&self.demands).map(|(g, d)| g.abs() / d.sqrt());
        deviations.fold(0.0, f64::max)
    }

    /// Descends on a line of `horizon`. The line search reads only
    /// slopes, since the function's own value drowns in rounding on long lines. Where the demand is
    /// at the very edge the weights run off until the sums underflow, so the best fit on the way
    /// is kept. Returns whether the tables are those of that fit.
    fn descend(&mut self, horizon: usize, tolerance: f64, job: &mut Job) -> Result<bool, Stopped> {
        let mut logs = self.guide.logs.clone();
        let Some(mut gradient) = self.gradient(&logs, horizon, job)? else { return Ok(true) };
        let (mut best, mut length, mut table_is_best) = (self.misfit(&gradient), 1.0, true);
        let mut passes = 1;
        while best >= tolerance && passes <= MOST_PASSES && length >= 0.01 {
            let mut step: Vec<_> = self.inverse.iter().map(|row| -dot(row, &gradient)).collect();
            let longest = step.iter().fold(LONGEST_STEP, |longest, s| longest.max(s.abs()));
            step.iter_mut().for_each(|s| *s *= length * LONGEST_STEP / longest);
            let next: Vec<_> = logs.iter().zip(&step).map(|(log, s)| log + s).collect();
            let there = self.gradient(&next, horizon, job)?;
            passes += 1;
            let overshot = |there: &Vec<f64>| dot(there, &step) > -0.7 * dot(&gradient, &step);
            let Some(there) = there.filter(|there| !overshot(there)) else {
                (length, table_is_best) = (length * 0.3, false);
                continue;
            };
            let change: Vec<_> = there.iter().zip(&gradient).map(|(new, old)| new - old).collect();
            bfgs::update(&mut self.inverse, &step, &change);
            table_is_best = self.misfit(&there) < best;
            if table_is_best {
                (best, self.guide.logs) = (self.misfit(&there), next.clone());
            }
            (logs, gradient, length) = (next, there, 1.0);
        }
        tracing::debug!(beta = self.guide.beta, horizon, passes, misfit = best, "guide fitted");
        Ok(table_is_best)
    }
}

impl Guide {
    /// Fits the weights, first on the automaton's sketch.
    pub fn fit(automaton: &Automaton, tally: &Tally, job: &mut Job) -> Result<Self, Stopped> {
        let betas: &[f64] = if automaton.mode == Mode::Strict { &[1.0] } else { &BETAS };
        let demands: Vec<_> = automaton.problem.demands.iter().map(|&d| f64::from(d)).collect();
        let logs: Vec<_> = demands.iter().map(|demand| demand.ln()).collect();
        let (odds, reach) = (Odds::new(&logs, betas[0], &automaton.problem), automaton.reach());
        let guide = Self { logs, beta: betas[0], odds, sums: Layers::default(), reach };
        let mut inverse = vec![vec![0.0; demands.len()]; demands.len()];
        (0..demands.len()).for_each(|class| inverse[class][class] = 1.0 / demands[class]);
        let mut fit = Fit { automaton, tally, demands, guide, inverse };
        job.in_phase(Phase::Guide, |job| {
            let (sketch, mut done) = (automaton.sketch(), false);
            let (horizon, tolerance) =
                sketch.map_or((automaton.horizon, TOLERANCE), |short| (short, SKETCH_TOLERANCE));
            for &beta in betas {
                fit.guide.beta = beta;
                done = fit.descend(horizon, tolerance, job)?;
            }
            if sketch.is_some() {
                done = fit.descend(automaton.horizon, TOLERANCE, job)?;
            }
            if !done {
                fit.gradient(&fit.guide.logs.clone(), automaton.horizon, job)?;
            }
            Ok(fit.guide)
        })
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
