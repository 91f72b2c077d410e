//! The master problem: the prices that promise the highest bound under the columns found so far,
//! less a penalty on their squared distance from a centre.
//!
//! Mehrotra's interior-point method solves it. Its prices lie well inside the many that are equally
//! good, so far fewer of them are refuted by the next column than a simplex method's would be.

use super::walk::Column;
use crate::stop::{Meter, Stopped};
use crate::vectors::{dot, widely};

const MOST_STEPS: usize = 50;
/// The share of the way to the boundary that a step takes.
const STEP_SHARE: f64 = 0.995;
/// The first point's duality gap, in tolerances, and the flow of a column that has had none.
const FIRST_GAP: f64 = 5.0;
const TYPICAL_FLOW: f64 = 0.1;
/// The share of the first point's residuals that may remain.
const LAST_RESIDUAL: f64 = 1e-3;

pub(super) struct Master<'a> {
    /// By row.
    pub needs: &'a [f64],
    pub centre: &'a [f64],
    /// By row: the weight of its squared distance.
    pub stiffness: &'a [f64],
    /// Prices from this row on are at least 0.
    pub first_signed: usize,
}

/// A column, or the sign of one price.
struct Constraint<'a> {
    entries: &'a [(u32, f64)],
    cost: f64,
    flow: f64,
    slack: f64,
    /// The cost less the worth and the slack, which steps bring to 0.
    residual: f64,
    /// What the step aims to add to flow times slack.
    aim: f64,
    flow_step: f64,
    slack_step: f64,
}

impl Constraint<'_> {
    #[inline(always)]
    fn worth(&self, prices: &[f64]) -> f64 {
        self.entries.iter().map(|&(row, amount)| prices[row as usize] * amount).sum()
    }

    #[inline(always)]
    fn add_to(&self, sums: &mut [f64], times: f64) {
        self.entries.iter().for_each(|&(row, amount)| sums[row as usize] += times * amount);
    }
}

impl Master<'_> {
    /// Prices within about `tolerance` of the best. Sets each column's flow.
    pub fn solve(
        &self,
        columns: &mut [Column],
        tolerance: f64,
        meter: Meter,
    ) -> Result<Vec<f64>, Stopped> {
        let rows = self.needs.len();
        let signs: Vec<_> = (self.first_signed..rows).map(|row| [(row as u32, -1.0)]).collect();
        let all = columns.iter().map(|c| (&c.entries[..], c.cost, c.flow));
        let all = all.chain(signs.iter().map(|sign| (&sign[..], 0.0, 0.0)));
        let product = FIRST_GAP * tolerance / (columns.len() + signs.len()) as f64;
        let start = |(entries, cost, flow): (_, f64, f64)| {
            let (residual, aim, flow_step, slack_step) = (0.0, 0.0, 0.0, 0.0);
            let mut c = Constraint {
                entries,
                cost,
                flow,
                slack: 0.0,
                residual,
                aim,
                flow_step,
                slack_step,
            };
            c.slack = (cost - c.worth(self.centre)).abs().max(product / TYPICAL_FLOW);
            c.flow = flow.max(product / c.slack);
            c
        };
        let mut constraints: Vec<_> = all.map(start).collect();
        let mut prices = self.centre.to_vec();
        let mut matrix = vec![0.0; rows * rows];
        // The share of the first point's residuals that is left.
        let mut left = 1.0;
        for _ in 0..MOST_STEPS {
            let (gap, share) = widely(
                #[inline(always)]
                || self.step(&mut constraints, &mut prices, &mut matrix, tolerance, meter),
            )?;
            left *= 1.0 - share;
            if gap < tolerance && left < LAST_RESIDUAL {
                break;
            }
        }
        let flows: Vec<_> = constraints.iter().map(|constraint| constraint.flow).collect();
        columns.iter_mut().zip(flows).for_each(|(column, flow)| column.flow = flow);
        prices[self.first_signed..].iter_mut().for_each(|price| *price = price.max(0.0));
        Ok(prices)
    }

    /// Returns the duality gap after it, and the share of a full step that it took.
    #[inline(always)]
    fn step(
        &self,
        constraints: &mut [Constraint],
        prices: &mut [f64],
        matrix: &mut [f64],
        tolerance: f64,
        meter: Meter,
    ) -> Result<(f64, f64), Stopped> {
        let rows = prices.len();
        let pull = |row: usize| self.stiffness[row] * (prices[row] - self.centre[row]);
        let mut unmet: Vec<_> = (0..rows).map(|row| self.needs[row] - pull(row)).collect();
        matrix.fill(0.0);
        (0..rows).for_each(|row| matrix[row * rows + row] = self.stiffness[row]);
        let mut gap = 0.0;
        for c in constraints.iter_mut() {
            c.add_to(&mut unmet, -c.flow);
            (c.residual, c.aim) = (c.cost - c.worth(prices) - c.slack, -c.flow * c.slack);
            gap -= c.aim;
            let weight = c.flow / c.slack;
            for (index, &(row, amount)) in c.entries.iter().enumerate() {
                let (line, times) = (&mut matrix[row as usize * rows..][..rows], weight * amount);
                c.entries[..=index]
                    .iter()
                    .for_each(|&(to, other)| line[to as usize] += times * other);
            }
            meter((4 + c.entries.len() * (c.entries.len() + 24) / 80) as u64)?;
        }
        factor(matrix, rows, meter)?;

        // A first direction aims at a gap of 0, and shows how far the second can aim.
        direction(constraints, &unmet, matrix);
        let (flows, slacks) = longest_steps(constraints);
        let after = |c: &Constraint, flows: f64, slacks: f64| {
            (c.flow + flows * c.flow_step) * (c.slack + slacks * c.slack_step)
        };
        let reached: f64 = constraints.iter().map(|c| after(c, flows, slacks)).sum();
        let target =
            (gap * (reached / gap).powi(3)).max(tolerance / 2.0) / constraints.len() as f64;
        constraints.iter_mut().for_each(|c| c.aim += target - c.flow_step * c.slack_step);
        let change = direction(constraints, &unmet, matrix);
        let (flows, slacks) = longest_steps(constraints);
        if !change.iter().all(|change| change.is_finite()) {
            return Ok((0.0, 1.0));
        }
        prices.iter_mut().zip(change).for_each(|(price, change)| *price += slacks * change);
        let gap = constraints.iter().map(|c| after(c, flows, slacks)).sum();
        for c in constraints {
            (c.flow, c.slack) = (c.flow + flows * c.flow_step, c.slack + slacks * c.slack_step);
        }
        Ok((gap, flows.min(slacks)))
    }
}

/// Newton's step for the prices. Sets that of each flow and slack.
#[inline(always)]
fn direction(constraints: &mut [Constraint], unmet: &[f64], factors: &[f64]) -> Vec<f64> {
    let (rows, mut change) = (unmet.len(), unmet.to_vec());
    constraints.iter().for_each(|c| c.add_to(&mut change, (c.flow * c.residual - c.aim) / c.slack));
    for row in 0..rows {
        let line = &factors[row * rows..];
        change[row] = (change[row] - dot(&line[..row], &change)) * line[row];
    }
    for row in (0..rows).rev() {
        let line = &factors[row * rows..];
        change[row] *= line[row];
        let value = change[row];
        change[..row].iter_mut().zip(line).for_each(|(other, factor)| *other -= factor * value);
    }
    for c in constraints {
        c.slack_step = c.residual - c.worth(&change);
        c.flow_step = (c.aim - c.flow * c.slack_step) / c.slack;
    }
    change
}

/// The shares of the step that keep the flows and the slacks positive.
#[inline(always)]
fn longest_steps(constraints: &[Constraint]) -> (f64, f64) {
    let fall = |(flows, slacks): (f64, f64), c: &Constraint| {
        (flows.max(-c.flow_step / c.flow), slacks.max(-c.slack_step / c.slack))
    };
    let (flows, slacks) = constraints.iter().fold((STEP_SHARE, STEP_SHARE), fall);
    (STEP_SHARE / flows, STEP_SHARE / slacks)
}

/// Cholesky's factor in place of the lower triangle, with the diagonal inverted. A row that rounding
/// has made dependent is left out of the step.
#[inline(always)]
fn factor(matrix: &mut [f64], rows: usize, meter: Meter) -> Result<(), Stopped> {
    for row in 0..rows {
        let (done, rest) = matrix.split_at_mut(row * rows);
        let line = &mut rest[..=row];
        for (column, other) in done.chunks_exact(rows).enumerate() {
            line[column] = (line[column] - dot(&other[..column], line)) * other[column];
        }
        let pivot = line[row] - dot(&line[..row], line);
        line[row] = if pivot > 1e-13 * line[row] { pivot.sqrt().recip() } else { 0.0 };
        meter((1 + row * (row + 120) / 300) as u64)?;
    }
    Ok(())
}
