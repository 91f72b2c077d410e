//! The LP over the cuts so far: the prices within a box under which the lowest cut is highest.
//!
//! It has a few dozen columns and gains one dense row at a time, so a dual simplex method on a
//! dense inverse takes microseconds for a step that the whole solve waits for.

use crate::vectors::{dot, widely};

/// A pivot must be at least this large, in a row of length 1.
const LEAST_PIVOT: f64 = 1e-9;
/// A row of length 1 that is broken by less than this holds.
const SLACK: f64 = 1e-10;
/// A multiplier may fall this far below 0, which leaves a choice of the largest pivot.
const LEEWAY: f64 = 1e-10;
/// Pivots for each column, after which one new cut is taken to have made the method cycle.
const PIVOTS_PER_COLUMN: usize = 50;

/// The row θ ≤ λ·slopes + cost.
#[derive(Clone)]
pub(super) struct Cut {
    pub slopes: Vec<f64>,
    pub cost: f64,
}

impl Cut {
    pub fn at(&self, prices: &[f64]) -> f64 {
        self.cost + dot(&self.slopes, prices)
    }
}

/// `normal` · (θ, λ) ≤ `limit`, with a normal of length 1.
struct Row {
    normal: Vec<f64>,
    limit: f64,
}

impl Row {
    fn of(cut: &Cut) -> Self {
        let length = (1.0 + dot(&cut.slopes, &cut.slopes)).sqrt();
        let normal = [1.0].into_iter().chain(cut.slopes.iter().map(|slope| -slope));
        Self { normal: normal.map(|entry| entry / length).collect(), limit: cut.cost / length }
    }

    #[inline(always)]
    fn excess(&self, point: &[f64]) -> f64 {
        dot(&self.normal, point) - self.limit
    }
}

pub(super) struct Master {
    pub cuts: Vec<Cut>,
    /// Each price's upper and lower side of the box, and then the cuts.
    rows: Vec<Row>,
    /// The rows that meet at `point`. The way of each moves it by 1 and leaves the others alone, so
    /// the way's first entry is the row's multiplier.
    basis: Vec<(usize, Vec<f64>)>,
    /// θ, and then the prices.
    point: Vec<f64>,
}

impl Master {
    pub fn new(largest_price: f64, first: &Cut) -> Self {
        let columns = 1 + first.slopes.len();
        let unit = |column: usize, sign: f64| {
            Vec::from_iter((0..columns).map(|other| if other == column { sign } else { 0.0 }))
        };
        let side = |column, sign| Row { normal: unit(column, sign), limit: largest_price };
        let mut rows: Vec<_> = (1..columns).flat_map(|c| [side(c, 1.0), side(c, -1.0)]).collect();
        rows.push(Row::of(first));
        let mut basis = vec![(rows.len() - 1, unit(0, rows[rows.len() - 1].normal[0].recip()))];
        for (price, &slope) in first.slopes.iter().enumerate() {
            let mut way = unit(price + 1, if slope > 0.0 { 1.0 } else { -1.0 });
            way[0] = slope.abs();
            basis.push((2 * price + usize::from(slope <= 0.0), way));
        }
        let mut master = Self { cuts: vec![first.clone()], rows, basis, point: vec![0.0; columns] };
        master.settle();
        master
    }

    /// The highest value that any prices can have under the cuts.
    pub fn upper(&self) -> f64 {
        self.point[0]
    }

    pub fn proposal(&self) -> Vec<f64> {
        self.point[1..].to_vec()
    }

    /// The work of one more cut.
    pub fn step_work(&self) -> u64 {
        (self.point.len() * self.rows.len() / 16) as u64
    }

    /// The multipliers mix the cuts' walks. This is by how many cars those miss the demand for
    /// `class`, on average.
    pub fn miss(&self, class: usize) -> f64 {
        let cuts = self.basis.iter().filter(|(row, _)| self.rows[*row].normal[0] > 0.0);
        cuts.map(|(row, way)| way[0] * self.rows[*row].normal[1 + class].abs()).sum()
    }

    /// Moves the box. The next cut solves the LP within it.
    pub fn around(mut self, centre: &[f64], radius: f64) -> Self {
        for (sides, price) in self.rows.chunks_mut(2).zip(centre) {
            (sides[0].limit, sides[1].limit) = (price + radius, radius - price);
        }
        self.settle();
        self
    }

    /// `None` where the LP fails numerically; the best prices so far stay usable.
    pub fn with(mut self, cut: &Cut) -> Option<Self> {
        self.rows.push(Row::of(cut));
        self.cuts.push(cut.clone());
        widely(
            #[inline(always)]
            || self.solved(),
        )
    }

    #[inline(always)]
    fn solved(mut self) -> Option<Self> {
        for _ in 0..PIVOTS_PER_COLUMN * self.point.len() {
            let (mut worst, mut excess) = (0, f64::NEG_INFINITY);
            for (place, row) in self.rows.iter().enumerate() {
                let own = row.excess(&self.point);
                if own >= excess {
                    (worst, excess) = (place, own);
                }
            }
            if excess <= SLACK {
                return self.point.iter().all(|entry| entry.is_finite()).then_some(self);
            }
            self.pivot(worst)?;
            self.settle();
        }
        None
    }

    /// Takes the row `entering` into the basis, for the one whose multiplier falls to 0 first.
    #[inline(always)]
    fn pivot(&mut self, entering: usize) -> Option<()> {
        let normal = &self.rows[entering].normal;
        let rates: Vec<_> = self.basis.iter().map(|(_, way)| dot(normal, way)).collect();
        let falling = || (0..rates.len()).filter(|&place| rates[place] > LEAST_PIVOT);
        let ratio =
            |place: usize, leeway| (self.basis[place].1[0].max(0.0) + leeway) / rates[place];
        let step = falling().map(|place| ratio(place, LEEWAY)).reduce(f64::min)?;
        let first = falling().filter(|&place| ratio(place, 0.0) <= step);
        let leaving = first.max_by(|&a, &b| rates[a].total_cmp(&rates[b]))?;
        let new: Vec<_> = self.basis[leaving].1.iter().map(|way| way / rates[leaving]).collect();
        for ((_, way), rate) in self.basis.iter_mut().zip(&rates) {
            way.iter_mut().zip(&new).for_each(|(entry, new)| *entry -= rate * new);
        }
        self.basis[leaving] = (entering, new);
        Some(())
    }

    /// Moves the point onto the rows of the basis, which also undoes what rounding has added up to.
    #[inline(always)]
    fn settle(&mut self) {
        for (row, way) in &self.basis {
            let excess = self.rows[*row].excess(&self.point);
            self.point.iter_mut().zip(way).for_each(|(entry, way)| *entry -= excess * way);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{self, below};

    /// The point must be within every cut, and its multipliers must show that none is higher.
    #[test]
    fn each_solution_is_feasible_and_has_a_dual_solution_of_its_value() {
        for seed in 0..200 {
            let rng = &mut random::stream(seed, 0);
            let (prices, spread) = (1 + below(rng, 30), [2, 9, 20_001][below(rng, 3)]);
            let mut number = || below(rng, spread) as f64 - (spread / 2) as f64;
            let mut cut =
                || Cut { cost: number(), slopes: (0..prices).map(|_| number()).collect() };
            let mut master = Master::new(5.0, &cut());
            for _ in 0..60 {
                master = master.with(&cut()).expect("the LP is well posed");
            }
            let (proposal, close) = (master.proposal(), 1e-7 * spread as f64);
            assert!(proposal.iter().all(|price| price.abs() < 5.0 + 1e-7), "seed {seed}");
            let lowest = master.cuts.iter().map(|cut| cut.at(&proposal)).fold(f64::MAX, f64::min);
            assert!((lowest - master.upper()).abs() < close, "seed {seed}");

            let mut sum = vec![0.0; 1 + prices];
            for (row, way) in &master.basis {
                assert!(way[0] > -close, "seed {seed}");
                let normal = &master.rows[*row].normal;
                sum.iter_mut().zip(normal).for_each(|(sum, entry)| *sum += way[0] * entry);
            }
            sum[0] -= 1.0;
            assert!(sum.iter().all(|rest| rest.abs() < close), "seed {seed}");
        }
    }
}
