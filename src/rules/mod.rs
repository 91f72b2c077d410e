//! The solvers' side of the rules: one file for each [`Kind`], with its [`Automaton`] and its
//! change under a [`Move`].
//!
//! A new kind is a file that implements [`Costing`], a line in [`costing`], and its twin in the
//! verifier.

mod after;
mod automaton;
mod batch_limit;
mod batches;
mod before;
mod block;
mod changes;
mod costing;
mod marks;
mod moves;
mod position;
mod ratio;
mod releases;
mod run;
#[cfg(test)]
pub(crate) mod samples;
mod spread;
#[cfg(test)]
mod tests;
mod total;
mod tracker;
mod trackers;
mod window;

pub(crate) use automaton::Automaton;
pub(crate) use batches::Batches;
pub(crate) use moves::{Change, Move, Piece};
pub(crate) use ratio::Ratios;
pub(crate) use trackers::{Attempt, Trackers};

use crate::model::{Criterion, Instance, Kind, Problem, Rule, Station, limits};
use costing::Costing;

fn costing(kind: &Kind) -> Box<dyn Costing + '_> {
    match *kind {
        Kind::Ratio { option, ratio, shrinks } => {
            Box::new(ratio::Capacity { option, ratio, shrinks })
        }
        Kind::Changes => Box::new(changes::Changes),
        Kind::BatchLimit { limit, yields } => Box::new(batch_limit::BatchLimit { limit, yields }),
        Kind::Window { ref scope, range, size } => Box::new(window::Window { scope, range, size }),
        Kind::Block { ref scope, range, size } => Box::new(block::Block { scope, range, size }),
        Kind::Total { ref scope, range } => Box::new(total::Total { scope, range }),
        Kind::Run { ref scope, range } => Box::new(run::Run { scope, range }),
        Kind::After { ref scope, ref other, size } => Box::new(after::After { scope, other, size }),
        Kind::Before { ref scope, ref other } => Box::new(before::Before { scope, other }),
        Kind::Spread { ref scope, tolerance } => Box::new(spread::Spread { scope, tolerance }),
        Kind::Position { ref allowed } => Box::new(position::Position { allowed }),
    }
}

/// The automaton of one of `instance`'s rules, with the rule's weight in its costs. `None` if its
/// states cannot be numbered in 62 bits. A ratio's cost is its excess.
pub(crate) fn automaton(instance: &Instance, rule: &Rule) -> Option<Automaton> {
    Some(costing(&rule.kind).automaton(instance)?.weighted(rule.weight))
}

/// An instance's rules, sorted by what knows their change under a move.
pub(crate) struct Sorted<'a> {
    /// Its ratios include those that other rules amount to.
    pub problem: Problem,
    /// One for each of the problem's ratios.
    pub weights: Vec<i64>,
    /// The rules that are no ratios, each with the criterion that it counts for.
    pub others: Vec<(&'a Rule, Criterion)>,
}

impl<'a> Sorted<'a> {
    /// `counts_for` gives the criterion that a rule's own criterion is added to.
    pub fn new(
        instance: &'a Instance,
        problem: Problem,
        counts_for: impl Fn(Criterion) -> Criterion,
    ) -> Self {
        let mut sorted =
            Self { weights: vec![1; problem.ratios.len()], problem, others: Vec::new() };
        for rule in &instance.rules {
            let criterion = counts_for(rule.criterion);
            if sorted.add_ratios(instance, rule, criterion).is_none() {
                sorted.others.push((rule, criterion));
            }
        }
        sorted
    }

    /// Adds `rule` as ratios, if it is such along the whole line and gap tables can hold them.
    fn add_ratios(&mut self, instance: &Instance, rule: &Rule, criterion: Criterion) -> Option<()> {
        let problem = &mut self.problem;
        let mut ratios = costing(&rule.kind).as_ratios(instance)?;
        ratios.retain(|(limit, _)| limit.binds());
        let fits = ratios.iter().all(|(limit, _)| {
            limit.stretch.len() == problem.len && ratio::has_table(&limit.station, rule.weight)
        });
        (fits && problem.ratios.len() + ratios.len() <= limits::OPTIONS).then_some(())?;
        for (limit, letters) in ratios {
            let mut demand = 0;
            for (class, _) in letters.iter().enumerate().filter(|(_, letter)| **letter == 1) {
                problem.has[class].0 |= 1 << problem.ratios.len();
                demand += problem.demands[class] as usize;
            }
            problem.ratios.push(Station { criterion, demand, ..limit.station });
            self.weights.push(rule.weight as i64);
        }
        Some(())
    }

    /// The trackers of the other rules, but for those that have a kernel.
    pub fn trackers(&self, instance: &Instance) -> Trackers {
        let tracking = |&(rule, criterion): &(&Rule, _)| {
            Some((costing(&rule.kind).tracking(instance)?, criterion, rule.weight))
        };
        Trackers::new(instance, self.others.iter().filter_map(tracking).collect())
    }
}
