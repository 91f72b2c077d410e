//! The cheapest mixture of known walks that meets the demand, by the simplex method. Cars may also
//! be bought and sold, which keeps the duals near given prices. Nothing here need be exact.

use crate::stop::{Meter, Stopped};

const TOLERANCE: f64 = 1e-7;
const MOST_PIVOTS_PER_ROW: usize = 20;

/// A walk, or the purchase or sale of one car.
#[derive(Clone)]
pub(super) struct Column {
    /// The cars of each class beyond the demand, and last 1 for a walk.
    pub entries: Vec<f64>,
    pub cost: f64,
}

impl Column {
    /// Whether it is a walk with the cars of the demand.
    pub fn is_line(&self) -> bool {
        self.entries.iter().rev().skip(1).all(|&surplus| surplus == 0.0)
    }
}

pub(super) struct Mixture {
    /// For each class a purchase and a sale, and then the walks.
    columns: Vec<Column>,
    basis: Vec<usize>,
    inverse: Vec<Vec<f64>>,
    shares: Vec<f64>,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

impl Mixture {
    /// `walk` alone, with its cars put right by trade. The first [`solve`](Self::solve) must add it.
    pub fn new(walk: &Column) -> Self {
        let classes = walk.entries.len() - 1;
        let unit = |row, sign| (0..=classes).map(|r| if r == row { sign } else { 0.0 }).collect();
        let signs = [1.0, -1.0];
        let trade = |index: usize| Column { entries: unit(index / 2, signs[index % 2]), cost: 0.0 };
        let sells = |class: usize| usize::from(walk.entries[class] > 0.0);
        let basis = (0..classes).map(|class| 2 * class + sells(class)).chain([2 * classes]);
        let row = |class| {
            let mut row: Vec<_> = unit(class, signs[sells(class)]);
            row[classes] = walk.entries[class].abs();
            row
        };
        let inverse: Vec<_> = (0..classes).map(row).chain([unit(classes, 1.0)]).collect();
        // Shares that differ a little keep the method from going round in circles.
        let share =
            |(row, index): (&Vec<f64>, u32)| row[classes] + TOLERANCE * f64::from(index).sqrt();
        let shares = inverse.iter().zip(1..).map(share).collect();
        Self {
            columns: (0..2 * classes).map(trade).collect(),
            basis: basis.collect(),
            inverse,
            shares,
        }
    }

    /// Adds `walk`. Returns the prices within `radius` of `centre` that promise the highest bound,
    /// and that bound.
    pub fn solve(
        &mut self,
        walk: Column,
        centre: &[f64],
        radius: f64,
        meter: Meter,
    ) -> Result<(Vec<f64>, f64), Stopped> {
        self.columns.push(walk);
        for (trades, price) in self.columns.chunks_mut(2).zip(centre) {
            (trades[0].cost, trades[1].cost) = (price + radius, radius - price);
        }
        let rows = self.basis.len();
        let mut duals = vec![0.0; rows];
        for _ in 0..MOST_PIVOTS_PER_ROW * rows {
            meter((rows * (self.columns.len() + 3 * rows) / 32) as u64 + 1)?;
            duals.fill(0.0);
            for (&column, row) in self.basis.iter().zip(&self.inverse) {
                let cost = self.columns[column].cost;
                duals.iter_mut().zip(row).for_each(|(dual, entry)| *dual += cost * entry);
            }
            let reduced = self.columns.iter().map(|c| c.cost - dot(&c.entries, &duals)).enumerate();
            let best = reduced.min_by(|a, b| a.1.total_cmp(&b.1));
            if !best.is_some_and(|(column, cost)| cost < -TOLERANCE && self.enter(column)) {
                break;
            }
        }
        let bound = duals.pop().unwrap_or(0.0);
        Ok((duals, bound))
    }

    /// Pivots `column` into the basis, unless no other makes room for it.
    fn enter(&mut self, column: usize) -> bool {
        let entries = &self.columns[column].entries;
        let rates: Vec<_> = self.inverse.iter().map(|row| dot(row, entries)).collect();
        let room = |&row: &usize| self.shares[row].max(0.0) / rates[row];
        let falling = (0..rates.len()).filter(|&row| rates[row] > TOLERANCE);
        let Some(leaving) = falling.min_by(|a, b| room(a).total_cmp(&room(b))) else {
            return false;
        };
        let share = room(&leaving);
        let pivot: Vec<_> = self.inverse[leaving].iter().map(|e| e / rates[leaving]).collect();
        for ((row, old), rate) in self.inverse.iter_mut().zip(&mut self.shares).zip(&rates) {
            row.iter_mut().zip(&pivot).for_each(|(entry, pivot)| *entry -= rate * pivot);
            *old -= rate * share;
        }
        (self.basis[leaving], self.inverse[leaving], self.shares[leaving]) = (column, pivot, share);
        true
    }

    /// By how many cars the mixture's walks miss the demand for `class`, on average.
    pub fn miss(&self, class: usize) -> f64 {
        let used = self.basis.iter().zip(&self.shares);
        let walks = used.filter(|(column, _)| **column >= 2 * (self.basis.len() - 1));
        walks.map(|(&column, share)| share * self.columns[column].entries[class].abs()).sum()
    }
}
