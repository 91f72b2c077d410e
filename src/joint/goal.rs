//! What a bound is about, and the choices that make one part of it.

use super::clock::Clock;
use crate::model::{ClassId, Instance, Kind};
use crate::rules::{self, Automaton};
use crate::stop::{Meter, Stopped};
use crate::verify::joint::Terms;

/// Stands for a rule's cost while there is no plan.
const UNKNOWN_COST: f64 = 1e9;

pub(super) struct Goal<'a> {
    pub instance: &'a Instance,
    pub terms: &'a Terms,
    /// The best plan so far.
    pub sequence: &'a [ClassId],
    /// The rules that a part may have.
    pub useful: Vec<usize>,
    /// By rule: its cost in the best plan, and about how many states it brings to a part.
    costs: Vec<f64>,
    states: Vec<f64>,
    /// By colour: its cars.
    colour_cars: Vec<usize>,
}

/// How much of the day a part sees.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Shape {
    /// Positions among the instance's rules, rising.
    pub rules: Vec<usize>,
    pub has_colours: bool,
    /// The colours whose batches are kept within the limit, rising.
    pub exact: Vec<usize>,
    /// Whether it counts every position.
    pub is_unfolded: bool,
    /// Whether it splits into cases by the numbers of batches.
    pub has_cases: bool,
}

impl Shape {
    pub fn add_rule(&mut self, goal: &Goal, rule: usize) {
        self.has_colours |= goal.instance.rules[rule].kind == Kind::Changes;
        unite(&mut self.rules, &[rule]);
    }

    pub fn add_exact(&mut self, colours: &[usize]) {
        unite(&mut self.exact, colours);
    }

    /// Whether `other` sees all that this does, so that it proves at least as much.
    pub fn is_within(&self, other: &Self) -> bool {
        let is_subset = |a: &[usize], b: &[usize]| a.iter().all(|x| b.binary_search(x).is_ok());
        (other.has_colours || !self.has_colours)
            && (other.is_unfolded || !self.is_unfolded)
            && (other.has_cases || !self.has_cases)
            && is_subset(&self.rules, &other.rules)
            && is_subset(&self.exact, &other.exact)
    }

    /// Adds all that `other` sees.
    pub fn join(&mut self, other: &Self) {
        unite(&mut self.rules, &other.rules);
        self.add_exact(&other.exact);
        self.has_colours |= other.has_colours;
        self.is_unfolded |= other.is_unfolded;
    }
}

fn unite(set: &mut Vec<usize>, more: &[usize]) {
    set.extend(more);
    set.sort_unstable();
    set.dedup();
}

/// A rule's automaton under the caps.
pub(super) struct Track {
    pub automaton: Automaton,
    /// No car may cost more.
    pub most: u64,
    /// Cars before this position are read as if they stood there.
    pub earliest: usize,
}

impl<'a> Goal<'a> {
    pub fn new(
        instance: &'a Instance,
        terms: &'a Terms,
        sequence: &'a [ClassId],
        meter: Meter,
    ) -> Result<Self, Stopped> {
        let mut colour_cars = vec![0; instance.colours.len().max(1)];
        instance.classes.iter().for_each(|c| colour_cars[c.colour as usize] += c.demand as usize);
        let (costs, states) = (vec![0.0; instance.rules.len()], vec![1.0; instance.rules.len()]);
        let mut goal =
            Self { instance, terms, sequence, useful: Vec::new(), costs, states, colour_cars };
        for (index, rule) in instance.rules.iter().enumerate() {
            let is_in_lanes =
                matches!(rule.kind, Kind::BatchLimit { .. }) && terms.batch_limit.is_some();
            if is_in_lanes || !goal.is_own(index) && terms.cap_of(index).is_none() {
                continue;
            }
            meter((instance.classes.len() + instance.previous.len()) as u64)?;
            let Some(automaton) = rules::automaton(instance, rule) else { continue };
            let (mut state, mut cost) = (automaton.start, automaton.carried as f64);
            for (position, &class) in
                sequence.iter().enumerate().filter(|_| terms.criterion == rule.criterion)
            {
                meter(2)?;
                let (next, paid) = automaton.step(state, position, class);
                (state, cost) = (next, cost + paid as f64);
            }
            goal.costs[index] = if sequence.is_empty() { UNKNOWN_COST } else { cost };
            if let Some(Track { automaton, .. }) = goal.track(index) {
                let clock = Clock::folded(instance.cars, &[&automaton]);
                goal.states[index] = automaton.states as f64 * clock.readings() as f64;
            }
            let demands = instance.classes.iter().zip(&automaton.letters);
            let is_idle = matches!(rule.kind, Kind::Ratio { .. })
                && demands.into_iter().all(|(class, &letter)| letter == 0 || class.demand == 0);
            goal.useful.extend((!is_idle).then_some(index));
        }
        Ok(goal)
    }

    /// Whether `rule` feeds the bounded criterion.
    pub fn is_own(&self, rule: usize) -> bool {
        self.instance.rules[rule].criterion == self.terms.criterion
    }

    pub fn own_rules(&self) -> impl Iterator<Item = usize> {
        (0..self.instance.rules.len()).filter(|&rule| self.is_own(rule))
    }

    /// What the best plan pays the bounded criterion under `rules`. No part of them proves more.
    pub fn planned(&self, rules: &[usize]) -> f64 {
        rules.iter().filter(|&&rule| self.is_own(rule)).map(|&rule| self.costs[rule]).sum()
    }

    /// What counting shows that `rules` cost the bounded criterion.
    pub fn floors(&self, rules: &[usize]) -> f64 {
        rules.iter().filter(|&&rule| self.is_own(rule)).map(|&r| self.terms.floor(r) as f64).sum()
    }

    pub fn states(&self, rule: usize) -> f64 {
        self.states[rule]
    }

    /// About how many lanes a state of `shape` has, or costs as much as.
    pub fn lanes(&self, shape: &Shape) -> f64 {
        let longer = shape.exact.iter().map(|&colour| self.longest_batch(self.colour_cars[colour]));
        let lanes = self.colour_cars.len() + longer.sum::<usize>() - shape.exact.len();
        if shape.has_colours { lanes.next_multiple_of(8) as f64 } else { 4.0 }
    }

    /// `None` for colour changes, which lanes count, and for a rule with too many states.
    pub fn track(&self, index: usize) -> Option<Track> {
        let rule = Some(&self.instance.rules[index]).filter(|rule| rule.kind != Kind::Changes)?;
        let mut automaton = rules::automaton(self.instance, rule)?;
        let most = self.terms.allowance(index);
        // The first cars lie in fewer windows, which is of no account where none may be broken.
        let is_ratio = match rule.kind {
            Kind::Window { range, .. } => range.min == 0,
            ref other => matches!(other, Kind::Ratio { .. }),
        };
        let mut earliest = 0;
        if is_ratio && most < rule.weight && !automaton.steady.is_empty() {
            earliest = std::mem::replace(&mut automaton.steady.start, automaton.stretch.start);
        }
        Some(Track { most: most.saturating_sub(automaton.carried), automaton, earliest })
    }

    /// By colour: its cars.
    pub fn colour_cars(&self) -> &[usize] {
        &self.colour_cars
    }

    /// The longest batch of a colour with `cars`.
    pub fn longest_batch(&self, cars: usize) -> usize {
        self.terms.batch_limit.map_or(cars, |limit| limit.min(cars))
    }
}

impl Track {
    /// The next state and the cost, unless the caps forbid it.
    pub fn read(&self, state: u64, position: usize, letter: u32) -> Option<(u64, u64)> {
        let is_seen = self.automaton.stretch.contains(&position);
        let position = if is_seen { position.max(self.earliest) } else { position };
        Some(self.automaton.read(state, position, letter)).filter(|step| step.1 <= self.most)
    }
}
