//! The prefixes that become tasks, and how shards divide them.

use std::fmt;
use std::str::FromStr;

use crate::error::Error;
use crate::model::ClassId;
use crate::random::mix;
use crate::search::{Branch, Setup};
use crate::stop::{Meter, Stopped};

/// Prefixes are shortened until there can be no more tasks than memory holds, within this range.
const MOST_TASKS: (usize, usize) = (1 << 11, 1 << 19);
const TASK_BYTES: usize = 256;

/// One process's share of the work: shard `index` of `count`, from 0. It parses from `I/N`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    pub(crate) index: u32,
    pub(crate) count: u32,
}

impl Shard {
    const MOST: u32 = 1_000_000;

    /// Shard `index` of `count`. Fails unless `index < count <= 1_000_000`.
    pub fn new(index: u32, count: u32) -> Result<Self, Error> {
        if index >= count {
            return Err(Error::usage(format!("shard {index}/{count}: I counts from 0, below N")));
        }
        if count > Self::MOST {
            return Err(Error::usage(format!("there can be at most {} shards", Self::MOST)));
        }
        Ok(Self { index, count })
    }

    /// Ownership depends on the prefix alone, so it is the same for every heuristic and allowance.
    fn owns(self, prefix: &[ClassId]) -> bool {
        let hash = prefix.iter().fold(1, |hash, class| mix(hash, class.0.into()));
        (hash >> 32) as u32 % self.count == self.index
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let numbers = text.split_once('/').and_then(|(i, n)| i.parse().ok().zip(n.parse().ok()));
        let (index, count) =
            numbers.ok_or_else(|| Error::usage("write a shard as I/N, like 0/4"))?;
        Self::new(index, count)
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}/{}", self.index, self.count)
    }
}

/// The prefix length in use when `asked` is requested. An empty slot counts as one more class.
pub(crate) fn usable_length(asked: usize, cars: usize, classes: usize, bytes: usize) -> usize {
    let tasks = (bytes / TASK_BYTES).clamp(MOST_TASKS.0, MOST_TASKS.1) as f64;
    let classes = classes.min(tasks as usize - 2);
    asked.min(cars).min((tasks.ln() / (classes as f64 + 1.0).ln()) as usize)
}

/// A branch for each prefix of `length` that respects the demand and, in a strict search, the
/// ratios, in the order in which one search would come to them.
pub(super) fn branches(
    setup: &Setup,
    length: usize,
    shard: Option<Shard>,
    meter: Meter,
) -> Result<Vec<Branch>, Stopped> {
    let clashes = setup.problem.clashes();
    let mut prefixes = vec![Vec::new()];
    // A line shortened by cars held back can be shorter than a prefix.
    for _ in 0..length.min(setup.problem.len) {
        let mut longer = Vec::new();
        for mut prefix in prefixes {
            meter((setup.classes().len() * (2 + setup.problem.ratios.len() / 4)) as u64)?;
            for &class in setup.classes() {
                prefix.push(class);
                if !(setup.problem.overdraws(&prefix)
                    || setup.allowance.is_none() && clashes(&prefix))
                {
                    longer.push(prefix.clone());
                }
                prefix.pop();
            }
        }
        prefixes = longer;
    }
    let owned = prefixes.into_iter().filter(|prefix| shard.is_none_or(|shard| shard.owns(prefix)));
    owned.map(|prefix| meter(2).map(|()| Branch::below(setup.ranks_of(&prefix)))).collect()
}
