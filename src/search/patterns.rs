//! The 2005 nogoods: runs of cars that empty the next domain whatever the demand left.
//!
//! A run matters only through the options that it saturates, so the list is kept as a table over
//! sets of options: a set is dead when every class has one of them.

use super::line::Line;
use super::plan::{Plan, Rank};

/// The table covers the first rules up to this many; leaving rules out only makes it skip less.
const MOST_RULES: usize = 16;

pub(super) struct Patterns {
    rules: usize,
    dead: Vec<bool>,
}

impl Patterns {
    pub fn new(plan: &Plan) -> Self {
        let rules = plan.lanes.len().min(MOST_RULES);
        let all = (1 << rules) - 1;
        let mut dead = vec![true; all + 1];
        plan.has.iter().for_each(|has| dead[!has.0 as usize & all] = false);
        for rule in 0..rules {
            // Whatever fits a set of saturated options also fits a smaller one.
            (0..=all).for_each(|set| dead[set] &= dead[set | 1 << rule]);
        }
        Self { rules, dead }
    }

    /// Whether a car of `rank` would complete a dead run before the end of the line.
    pub fn completes(&self, line: &Line, rank: Rank) -> bool {
        let (plan, next) = (line.plan, line.depth + 1);
        let saturated = |&rule: &usize| {
            let fitted = plan.has[rank].has(rule);
            let release = line.releases[line.cursors[rule] as usize + usize::from(fitted)];
            (fitted && plan.lanes[rule].max == 1) || release as usize > next
        };
        let set: usize = (0..self.rules).filter(saturated).map(|rule| 1 << rule).sum();
        self.dead[set] && next < plan.problem.len
    }
}
