//! Prices in the instance's own terms, which carry over from one part to another, and the proof that
//! they make in whole numbers.

use super::goal::Goal;
use super::network::Network;
use crate::model::{BatchPrices, Criterion, Fold, PricedPart};

/// Rounding to this scale costs a day of a thousand cars a few thousandths.
const SCALE: f64 = 1e6;
/// Totals stay below this, well within the checker's range.
const LARGEST_TOTAL: f64 = 1e16;

/// Each is in units of the bounded criterion.
#[derive(Clone, Default)]
pub(super) struct Prices {
    classes: Vec<f64>,
    /// By colour.
    batches: Vec<f64>,
    /// By capped criterion.
    multipliers: [f64; Criterion::ALL.len()],
}

impl Prices {
    /// From one price for each row of `network`.
    pub fn of_rows(goal: &Goal, network: &Network, rows: &[f64]) -> Self {
        let unit = network.own.unit;
        let class = |kind: &Option<usize>| kind.map_or(0.0, |kind| rows[kind] * unit);
        let mut prices = Self {
            classes: network.kind_of.iter().map(class).collect(),
            batches: vec![0.0; goal.instance.colours.len()],
            ..Self::default()
        };
        for (index, colour) in
            network.colours.iter().enumerate().filter(|_| network.shape.has_colours)
        {
            prices.batches[colour.index] = network.batch_price(index, rows) * unit;
        }
        for (row, _, account) in network.cap_rows() {
            prices.multipliers[account.criterion as usize] = rows[row] * unit / account.unit;
        }
        prices
    }

    pub fn multiplier(&self, criterion: Criterion) -> f64 {
        self.multipliers[criterion as usize]
    }

    /// These and `times` the `other`, for a part that joins two.
    pub fn plus(&self, other: &Self, times: f64) -> Self {
        let at = |list: &[f64], index| list.get(index).copied().unwrap_or(0.0);
        let sum = |a: &[f64], b: &[f64]| {
            (0..a.len().max(b.len())).map(|i| at(a, i) + times * at(b, i)).collect()
        };
        Self {
            classes: sum(&self.classes, &other.classes),
            batches: sum(&self.batches, &other.batches),
            multipliers: std::array::from_fn(|i| {
                self.multipliers[i] + times * other.multipliers[i]
            }),
        }
    }

    /// One price for each row of `network`. A kind gets the mean of its cars.
    pub fn rows(&self, goal: &Goal, network: &Network) -> Vec<f64> {
        let (mut rows, unit) = (vec![0.0; network.needs.len()], network.own.unit);
        for ((class, kind), price) in
            goal.instance.classes.iter().zip(&network.kind_of).zip(&self.classes)
        {
            if let Some(kind) = *kind {
                rows[kind] += price / unit * f64::from(class.demand) / network.needs[kind];
            }
        }
        for (index, colour) in network.colours.iter().enumerate() {
            if let (Some(row), Some(price)) =
                (network.batch_row(index), self.batches.get(colour.index))
            {
                rows[row] = price.max(0.0) / unit;
            }
        }
        for (row, _, account) in network.cap_rows() {
            rows[row] = self.multipliers[account.criterion as usize] * account.unit / unit;
        }
        rows
    }
}

/// The proof of prices under which no cycle gains. Each is rounded so that this stays true, which
/// lets the checker's sweeps end early.
pub(super) fn certificate(goal: &Goal, network: &Network, rows: &[f64]) -> PricedPart {
    let (prices, unit) = (Prices::of_rows(goal, network, rows), network.own.unit);
    let heaviest_cap = network.caps.iter().map(|(_, account)| account.unit).fold(unit, f64::max);
    let dearest = rows.iter().fold(1.0, |most: f64, price| most.max(price.abs())) * unit;
    let cost = |account: super::network::Account| {
        let labels =
            network.graph.labels.iter().map(|label| label.costs[account.criterion as usize]);
        labels.max().unwrap_or(0) as f64 / account.unit + account.change
    };
    let steepest =
        network.caps.iter().map(|&(_, account)| cost(account)).sum::<f64>() + cost(network.own);
    let total = dearest * (steepest + 3.0) * goal.instance.cars as f64;
    let scale = (SCALE * heaviest_cap / unit).min(LARGEST_TOTAL / total).floor().max(1.0);

    let down = |price: &f64| (price * scale).floor() as i64;
    let multiplier =
        |criterion: Criterion| (prices.multipliers[criterion as usize] * scale).ceil() as i64;
    let fold = |(index, fold): (usize, &Fold)| {
        let price = network.fold_row(Some(index)).map_or(0, |row| down(&(rows[row] * unit)));
        Fold { price, ..*fold }
    };
    let shape = &network.shape;
    PricedPart {
        rules: shape.rules.clone(),
        scale: scale as i64,
        prices: prices.classes.iter().map(down).collect(),
        multipliers: goal.terms.caps.iter().map(|cap| multiplier(cap.criterion)).collect(),
        batches: shape.has_colours.then(|| BatchPrices {
            prices: prices.batches.iter().map(down).collect(),
            exact: shape.exact.clone(),
        }),
        folds: network.clock.folds.iter().enumerate().map(fold).collect(),
    }
}
