//! The criteria that rules feed, and the ranking that weighs them into one score.

use std::fmt;
use std::ops::{Index, IndexMut};

use serde::{Deserialize, Serialize};

/// One of the things that a factory day is scored on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Criterion {
    /// Excess on the high-priority ratios, and the cost of high-priority rules.
    High,
    /// Excess on the low-priority ratios, and the cost of low-priority rules.
    Low,
    /// Colour changes, and the cost of paint rules.
    Paint,
    /// The cost of hard rules. It always comes first, so no ranking names it.
    #[cfg_attr(feature = "cli", value(skip))]
    Hard,
}

impl Criterion {
    pub(crate) const ALL: [Self; 4] = [Self::High, Self::Low, Self::Paint, Self::Hard];
    /// Those that a ranking may name, in the usual order.
    pub(crate) const RANKED: [Self; 3] = [Self::High, Self::Low, Self::Paint];
}

impl fmt::Display for Criterion {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(["high", "low", "paint", "hard"][*self as usize])
    }
}

/// A number for each criterion of a factory day.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Criteria {
    /// See [`Criterion::Hard`]. `None` where the instance has no rule table and no earlier plan;
    /// indexing reads that as 0.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub hard: Option<u64>,
    /// See [`Criterion::High`].
    pub high: u64,
    /// See [`Criterion::Low`].
    pub low: u64,
    /// See [`Criterion::Paint`].
    pub paint: u64,
}

impl Index<Criterion> for Criteria {
    type Output = u64;

    fn index(&self, criterion: Criterion) -> &u64 {
        [&self.high, &self.low, &self.paint, self.hard.as_ref().unwrap_or(&0)][criterion as usize]
    }
}

impl IndexMut<Criterion> for Criteria {
    fn index_mut(&mut self, criterion: Criterion) -> &mut u64 {
        match criterion {
            Criterion::High => &mut self.high,
            Criterion::Low => &mut self.low,
            Criterion::Paint => &mut self.paint,
            Criterion::Hard => self.hard.get_or_insert(0),
        }
    }
}

/// The criteria that count, the most important first, and what one unit of each adds to the score.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Ranking {
    order: [Criterion; 3],
    len: usize,
    /// By rank.
    weights: [u64; 3],
}

impl Ranking {
    /// A line has one criterion, which is its cost.
    pub const LINE: Self = Self { order: Criterion::RANKED, len: 1, weights: [1, 0, 0] };

    /// A factory day's ranking.
    pub fn weighted(criteria: &[Criterion]) -> Result<Self, String> {
        if criteria.is_empty() {
            return Err("the ranking names no criterion".into());
        }
        if criteria.contains(&Criterion::Hard) {
            return Err("hard rules always come first, so a ranking cannot name them".into());
        }
        if let Some(i) = (1..criteria.len()).find(|&i| criteria[..i].contains(&criteria[i])) {
            return Err(format!("the ranking names {} twice", criteria[i]));
        }
        let mut order = Criterion::RANKED;
        order[..criteria.len()].copy_from_slice(criteria);
        Ok(Self { order, len: criteria.len(), weights: [1_000_000, 1_000, 1] })
    }

    pub fn criteria(&self) -> &[Criterion] {
        &self.order[..self.len]
    }

    /// What one unit of `criterion` adds to the score. [`Criterion::Hard`] stands outside it.
    pub fn weight(&self, criterion: Criterion) -> u64 {
        let rank = self.criteria().iter().position(|&ranked| ranked == criterion);
        rank.map_or(0, |rank| self.weights[rank])
    }

    pub fn score(&self, criteria: Criteria) -> u64 {
        let terms = self.criteria().iter().map(|&c| self.weight(c).saturating_mul(criteria[c]));
        terms.fold(0, u64::saturating_add)
    }
}
