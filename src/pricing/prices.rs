//! Whole-number prices, and the ceiling that they put on the rest of a line.

use super::automaton::{Automaton, StateId};
use super::best_walk::PRICE_RANGE;
use super::layers::Layers;
use crate::pool::Job;
use crate::stop::Stopped;
use crate::tally::{Phase, Tally};

/// One integer price for each class of an automaton.
#[derive(Clone, Debug)]
pub(crate) struct Prices {
    pub values: Vec<i32>,
    /// The price of one unit of cost.
    pub scale: i32,
}

/// The largest price that a pass over `automaton` can take.
fn range(automaton: &Automaton) -> f64 {
    (f64::from(PRICE_RANGE) / (automaton.horizon + 1) as f64 - 1.0).max(0.0)
}

impl Prices {
    /// `reals` in units of `1 / scale`.
    pub(super) fn rounded(reals: &[f64], scale: i32) -> Self {
        let values = reals.iter().map(|real| (real * f64::from(scale)).round() as i32).collect();
        Self { values, scale }
    }

    /// `reals` as finely as a pass over `automaton` can take them.
    pub(super) fn fine(reals: &[f64], automaton: &Automaton) -> Self {
        let largest = reals.iter().fold(1.0f64, |largest, real| largest.max(real.abs()));
        let scale = (range(automaton) / largest).min(65_520.0);
        if scale < 1.0 {
            return Self { values: vec![0; reals.len()], scale: 1 };
        }
        Self::rounded(reals, scale as i32)
    }

    /// `reals` in units of `1 / scale`, cut off at what a pass over `automaton` can take.
    pub(super) fn within_range(reals: &[f64], scale: i32, automaton: &Automaton) -> Self {
        let most = range(automaton) / f64::from(scale);
        Self::rounded(&Vec::from_iter(reals.iter().map(|real| real.clamp(-most, most))), scale)
    }

    pub(super) fn reals(&self) -> Vec<f64> {
        self.values.iter().map(|&value| f64::from(value) / f64::from(self.scale)).collect()
    }

    pub(super) fn parts(&self) -> (&[i32], i32) {
        (&self.values, self.scale)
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
        job: &mut Job,
    ) -> Result<Self, Stopped> {
        let mut totals = Layers::default();
        job.in_phase(Phase::Prices, |job| {
            automaton.best_totals(prices.parts(), automaton.horizon, &mut totals, tally, job)
        })?;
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
