//! What a factory day adds to an instance: paint, previous cars and ranked criteria.

use std::fmt;
use std::ops::{Index, IndexMut};

use serde::{Deserialize, Serialize};

use super::OptionSet;

/// One of the things that a factory day is scored on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Criterion {
    /// Excess on the high-priority ratios.
    High,
    /// Excess on the low-priority ratios.
    Low,
    /// Colour changes.
    Paint,
}

impl Criterion {
    pub(crate) const ALL: [Self; 3] = [Self::High, Self::Low, Self::Paint];
}

impl fmt::Display for Criterion {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(["high", "low", "paint"][*self as usize])
    }
}

/// A number for each criterion of a factory day.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Criteria {
    /// Excess on the high-priority ratios.
    pub high: u64,
    /// Excess on the low-priority ratios.
    pub low: u64,
    /// Colour changes.
    pub paint: u64,
}

impl Index<Criterion> for Criteria {
    type Output = u64;

    fn index(&self, criterion: Criterion) -> &u64 {
        [&self.high, &self.low, &self.paint][criterion as usize]
    }
}

impl IndexMut<Criterion> for Criteria {
    fn index_mut(&mut self, criterion: Criterion) -> &mut u64 {
        match criterion {
            Criterion::High => &mut self.high,
            Criterion::Low => &mut self.low,
            Criterion::Paint => &mut self.paint,
        }
    }
}

/// A car that is already on the line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct PreviousCar {
    pub options: OptionSet,
    pub colour: u32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Day {
    /// The end of the previous day, in line order.
    pub previous: Vec<PreviousCar>,
    /// Colour names; empty where cars have no colour.
    pub colours: Vec<String>,
    /// The longest allowed run of one colour among today's cars.
    pub batch_limit: Option<u32>,
    pub ranking: Vec<Criterion>,
}

impl Day {
    /// Checks the parts that a file or a flag supplies freely.
    pub fn validated(self) -> Result<Self, String> {
        let ranking = &self.ranking;
        if ranking.is_empty() {
            return Err("the ranking names no criterion".into());
        }
        if let Some(i) = (1..ranking.len()).find(|&i| ranking[..i].contains(&ranking[i])) {
            return Err(format!("the ranking names {} twice", ranking[i]));
        }
        match self.batch_limit {
            Some(0) => Err("a batch limit of 0: a batch holds at least one car".into()),
            Some(_) if self.colours.is_empty() => {
                Err("there is a batch limit, but the cars have no colour".into())
            }
            _ => Ok(self),
        }
    }

    /// What one unit of `criterion` adds to the score.
    pub fn weight(&self, criterion: Criterion) -> u64 {
        let rank = self.ranking.iter().position(|&ranked| ranked == criterion);
        rank.map_or(0, |rank| [1_000_000, 1_000, 1][rank])
    }

    pub fn score(&self, criteria: Criteria) -> u64 {
        let terms = Criterion::ALL.map(|c| self.weight(c).saturating_mul(criteria[c]));
        terms.into_iter().fold(0, u64::saturating_add)
    }
}
