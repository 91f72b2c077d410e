//! The 2005 nogoods: runs of cars that empty the next domain whatever the demand left.
//!
//! A run matters only through the options that it saturates, so the list is kept as a table over
//! sets of options: a set is dead when every class has one of them.

use super::line::Line;
use super::setup::{Rank, Setup};

/// The table covers the first ratios up to this many; leaving ratios out only makes it skip less.
const MOST_RATIOS: usize = 16;

pub(super) struct Patterns {
    ratios: usize,
    dead: Vec<bool>,
}

impl Patterns {
    pub fn new(setup: &Setup) -> Self {
        let ratios = setup.columns.len().min(MOST_RATIOS);
        let all = (1 << ratios) - 1;
        let mut dead = vec![true; all + 1];
        setup.has.iter().for_each(|has| dead[!has.0 as usize & all] = false);
        for ratio in 0..ratios {
            // Whatever fits a set of saturated options also fits a smaller one.
            (0..=all).for_each(|set| dead[set] &= dead[set | 1 << ratio]);
        }
        Self { ratios, dead }
    }

    /// Whether a car of `rank` would complete a dead run before the end of the line.
    pub fn completes(&self, line: &Line, rank: Rank) -> bool {
        let (setup, next) = (line.setup, line.depth + 1);
        let saturated = |&ratio: &usize| {
            let fitted = setup.has[rank].has(ratio);
            let release = line.releases[line.cursors[ratio] as usize + usize::from(fitted)];
            (fitted && setup.columns[ratio].max == 1) || release as usize > next
        };
        let set: usize = (0..self.ratios).filter(saturated).map(|ratio| 1 << ratio).sum();
        self.dead[set] && next < setup.problem.len
    }
}
