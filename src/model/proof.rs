//! Objectives, and the evidence for a lower bound on them.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::joint::JointBound;

/// What a sequence costs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Objective {
    /// The cars too many, summed over options and windows.
    Excess,
    /// The number of windows with too many cars, summed over options.
    Windows,
    /// The empty slots added so that no ratio is broken.
    Slots,
    /// A factory day's weighted score.
    #[cfg_attr(feature = "cli", value(hide = true))]
    Day,
    /// The cars held back so that the others break no ratio; on a factory day, no high one.
    Held,
}

impl fmt::Display for Objective {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(["excess", "windows", "slots", "day", "held"][*self as usize])
    }
}

/// What a price proof is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Subject {
    /// That every sequence breaks a ratio.
    Feasibility,
    /// A lower bound on an objective.
    #[serde(untagged)]
    Bound(Objective),
}

/// Why no sequence costs less than the lower bound.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Proof {
    /// A search ran to its end. Only another search can confirm it.
    Search,
    /// Class prices, which one pass in integers checks.
    #[non_exhaustive]
    Prices {
        /// What the parts prove.
        objective: Subject,
        /// Parts on disjoint options.
        parts: Vec<Part>,
    },
    /// One colour has too many cars for the batch limit, so there is no valid sequence at all.
    #[non_exhaustive]
    BatchLimit {
        /// The colour's name.
        colour: String,
    },
    /// Bounds on a factory day's criteria, some of them given caps on others. It needs version 2.
    #[non_exhaustive]
    Joint {
        /// Parts on disjoint options, as under [`Prices`](Self::Prices) for the objective `day`.
        parts: Vec<Part>,
        /// Each is checked by itself.
        bounds: Vec<JointBound>,
    },
}

/// Prices for the classes, under the ratios of some of the options.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Part {
    /// Option positions, from 0.
    pub options: Vec<usize>,
    /// The price of one unit of cost.
    #[serde(default = "unit_scale")]
    pub scale: i64,
    /// One price for each class of the input.
    pub prices: Vec<i64>,
    /// Under `slots`: the bound that this part proves.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub slots: Option<u64>,
    /// Under `held`: the bound that this part proves.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub held: Option<u64>,
}

fn unit_scale() -> i64 {
    1
}

impl Part {
    pub(crate) fn new(options: Vec<usize>, scale: i64, prices: Vec<i64>) -> Self {
        Self { options, scale, prices, slots: None, held: None }
    }

    /// The highest price less the lowest.
    pub(crate) fn spread(&self) -> i128 {
        let prices = || self.prices.iter().map(|&price| i128::from(price));
        prices().max().unwrap_or(0) - prices().min().unwrap_or(0)
    }
}
