//! The evidence for a lower bound on one criterion of a day, given caps on others.
//! `docs/bounds.md` has the argument.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::Criterion;

/// Why no valid sequence within `caps` has less than a certain value of `criterion`. The value is
/// not stored: the checker works it out.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct JointBound {
    /// The criterion that is bounded.
    pub criterion: Criterion,
    /// What is assumed of other criteria. Without any, the bound holds for every valid sequence.
    pub caps: Vec<Cap>,
    /// Their bounds add up, so no two share a rule of `criterion`.
    pub parts: Vec<JointPart>,
}

/// The most that a criterion may cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Cap {
    /// The criterion that is capped.
    pub criterion: Criterion,
    /// Its greatest value.
    pub most: u64,
}

/// A bound on the cost of some of a criterion's rules.
///
/// Rules go by their position from 0: each option's ratio, then colour changes and the batch limit
/// where the day has them, then the plant's table.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
#[non_exhaustive]
pub enum JointPart {
    /// What counting shows of one rule alone.
    #[non_exhaustive]
    Counting {
        /// The rule.
        rule: usize,
    },
    /// Prices under several rules at once.
    Prices(PricedPart),
    /// The lesser bound of two cases.
    Split(Box<Split>),
}

/// Two cases, by the number of one colour's batches.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Split {
    /// The colour's position from 0.
    pub colour: usize,
    /// The most batches in the first case.
    pub most: usize,
    /// The bound for sequences with at most that many.
    pub fewer: JointPart,
    /// The bound for the others.
    pub more: JointPart,
}

/// Prices for the classes and multipliers for the caps, which one pass in integers checks.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PricedPart {
    /// Rules of the bounded criterion and of capped ones, rising.
    pub rules: Vec<usize>,
    /// The price of one unit of the bounded criterion.
    pub scale: i64,
    /// One price for each class of the input.
    pub prices: Vec<i64>,
    /// For each cap, the price of one unit of its criterion.
    pub multipliers: Vec<i64>,
    /// Present where the pass follows the colours.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub batches: Option<BatchPrices>,
    /// Where the pass does not count positions, first to last.
    pub folds: Vec<Fold>,
}

/// How a part treats the batches of each colour. Colours go by their position from 0.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BatchPrices {
    /// For each colour, the price of a batch. It is set against the fewest that the colour can have,
    /// or if it is negative against the most.
    pub prices: Vec<i64>,
    /// The colours whose batches the pass keeps within the limit, rising.
    pub exact: Vec<usize>,
}

/// A stretch in which a part's rules repeat themselves, so that the pass may stay there for any
/// number of periods.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Fold {
    /// The first position, from 0.
    pub start: usize,
    /// The position after the last.
    pub end: usize,
    /// Positions that are this far apart are alike.
    pub period: usize,
    /// What each car in the stretch adds to its class's price.
    pub price: i64,
}

impl JointBound {
    /// The rules that the parts name, rising, each once.
    pub(crate) fn rules(&self) -> Vec<usize> {
        Vec::from_iter(BTreeSet::from_iter(self.parts.iter().flat_map(JointPart::rules)))
    }
}

impl JointPart {
    /// The rules that it names, rising, each once.
    pub(crate) fn rules(&self) -> BTreeSet<usize> {
        match self {
            Self::Counting { rule } => [*rule].into(),
            Self::Prices(part) => part.rules.iter().copied().collect(),
            Self::Split(split) => &split.fewer.rules() | &split.more.rules(),
        }
    }
}
