//! The summed weight of all walks, and how often a walk drawn by weight places each class.

use std::time::Instant;

use super::automaton::Automaton;
use super::factor::FORBIDDEN;
use super::kernel::{LANES, Row};
use super::layers::{Layers, Weights, scaling};
use super::steps::Forward;
use crate::model::Problem;
use crate::pool::Job;
use crate::stop::Stopped;
use crate::tally::Tally;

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
        let mean = total / (problem.len + problem.held) as f64;
        let zero = logs.iter().fold(mean, |zero, log| zero.max(log - 40.0));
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
        horizon: usize,
    ) -> Weights<'a, impl Fn(usize, u16) -> u32, impl Fn(u16) -> u32> {
        Weights::new(
            automaton,
            horizon,
            |class, cost| (self.classes[class] * self.of_cost(cost.into())).to_bits(),
            |cost| if cost == FORBIDDEN { 0 } else { self.of_cost(cost.into()).to_bits() },
        )
    }
}

fn sum(row: &Row) -> f32 {
    row.floats().iter().sum()
}

impl Automaton {
    /// Fills `table` with the summed weight of all walks over a line of `horizon`, each layer
    /// scaled on its own, and returns how often a walk drawn by weight places each class. The
    /// middle of the horizon stands in for the rest of a longer line, and a car that is held back
    /// is drawn by its class's weight alone. `None` if no walk has weight.
    pub(super) fn expected_counts(
        &self,
        odds: &Odds,
        horizon: usize,
        table: &mut Layers,
        tally: &Tally,
        job: &mut Job,
    ) -> Result<Option<Vec<f64>>, Stopped> {
        let started = Instant::now();
        self.backward::<true>(odds.weights(self, horizon), table, job)?;

        // Where both ends of the line are alike, its second half mirrors the first.
        let mirrors = self.problem.ratios.iter().all(|r| r.overhang == 0 && r.recent.is_empty());
        let middle = horizon / 4..horizon - horizon / 4;
        let stretch = (self.problem.len - horizon) as f64 / middle.len() as f64;
        let times = |position| if middle.contains(&position) { 1.0 + stretch } else { 1.0 };

        let (mut weights, slice) = (odds.weights(self, horizon), self.slice_rows());
        let (mut before, mut after) =
            (vec![Row::default(); self.rows], vec![Row::default(); self.rows]);
        before[0].0[0] = 1f32.to_bits();
        let mut spreads = vec![[Row::default(); LANES]; self.lane_moves.len()];
        let classes = odds.classes.len();
        let mut shares = vec![Row::default(); classes * self.rows.div_ceil(slice)];
        let (mut counts, mut sums, mut factor) = (vec![0.0; classes], vec![0.0; classes], 1.0);
        for position in 0..if mirrors { horizon.div_ceil(2) } else { horizon } {
            job.charge(2 * self.layer_work())?;
            let moves = weights.at(position, Some(factor));
            for (pattern, spread) in spreads.iter_mut().enumerate() {
                for (lane, target) in spread.iter_mut().enumerate() {
                    let to = self.lane_moves[pattern].0[lane] as usize;
                    target.0[to] = moves.lane_weights[pattern].0[lane];
                }
            }
            shares.fill(Row::default());
            let (arrivals, finishes) = (&self.arrivals, table.layer(horizon - position - 1));
            let step = |(index, (after, shares)): (usize, (&mut [Row], &mut [Row]))| {
                let (spreads, before, first) = (&spreads[..], &before[..], index * slice);
                let step =
                    Forward { moves, arrivals, spreads, before, after, first, finishes, shares };
                sum(&self.kernel.run(step))
            };
            let slices = after.chunks_mut(slice).zip(shares.chunks_mut(classes)).enumerate();
            factor = scaling(match slice < self.rows {
                true => job.map(slices, |slice, _| Ok(step(slice)))?.iter().sum(),
                false => slices.map(step).sum(),
            });
            std::mem::swap(&mut before, &mut after);

            sums.fill(0.0);
            for shares in shares.chunks(classes) {
                sums.iter_mut().zip(shares).for_each(|(all, share)| *all += f64::from(sum(share)));
            }
            let total: f64 = sums.iter().sum();
            if !total.is_normal() {
                return Ok(None);
            }
            let twice = mirrors && 2 * position + 1 != horizon;
            let times = times(position) * if twice { 2.0 } else { 1.0 } / total;
            counts.iter_mut().zip(&sums).for_each(|(count, sum)| *count += sum * times);
        }
        let per_weight = self.problem.held as f64 / f64::from(odds.classes.iter().sum::<f32>());
        for (count, &weight) in counts.iter_mut().zip(&odds.classes) {
            *count += per_weight * f64::from(weight);
        }
        tally.pass(started);
        Ok(Some(counts))
    }
}
