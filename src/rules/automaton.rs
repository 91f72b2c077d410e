//! A rule as a weighted automaton that reads one car at a time.

use std::ops::Range;

use crate::model::{ClassId, Instance, Scope, Selection};

/// No automaton has more states.
pub(super) const MOST_STATES: u64 = 1 << 62;

/// From a state, a position in the stretch and a letter to the next state and the cost.
type Transition = Box<dyn Fn(u64, usize, u32) -> (u64, u64) + Send + Sync>;

/// On any order of today's cars, `carried` and the costs of the steps from `start` add up to the
/// rule's cost. No cost is negative, and none is left to pay after the last car.
pub(crate) struct Automaton {
    /// By class, from 0. Classes with one letter are alike to the rule.
    pub letters: Vec<u32>,
    /// States are numbered below this. Some may never be reached.
    pub states: u64,
    /// The state after the previous cars.
    pub start: u64,
    /// The cost that no order avoids.
    pub carried: u64,
    /// Steps before these positions keep the state, steps after them go to state 0, and neither
    /// cost anything.
    pub stretch: Range<usize>,
    /// Positions of the stretch among which two that are `period` apart have the same steps. Where
    /// this is the whole day and `period` is 1, the position never matters.
    pub steady: Range<usize>,
    pub period: usize,
    weight: u64,
    transition: Transition,
}

impl Automaton {
    /// One that starts in state 0, carries nothing in, and is alike all along `stretch`.
    pub(super) fn new(
        letters: Vec<u32>,
        states: u64,
        stretch: Range<usize>,
        transition: impl Fn(u64, usize, u32) -> (u64, u64) + Send + Sync + 'static,
    ) -> Self {
        let (steady, transition) = (stretch.clone(), Box::new(transition));
        Self {
            letters,
            states,
            start: 0,
            carried: 0,
            stretch,
            steady,
            period: 1,
            weight: 1,
            transition,
        }
    }

    pub(super) fn starting(self, start: u64) -> Self {
        Self { start, ..self }
    }

    pub(super) fn carrying(self, carried: u64) -> Self {
        Self { carried, ..self }
    }

    pub(super) fn repeating(self, steady: Range<usize>, period: usize) -> Self {
        let end = steady.end.min(self.stretch.end);
        Self { steady: steady.start.min(end)..end, period, ..self }
    }

    pub(super) fn weighted(self, weight: u64) -> Self {
        Self { weight, carried: self.carried.saturating_mul(weight), ..self }
    }

    /// The number of letters, some of which no class may have.
    pub fn alphabet(&self) -> u32 {
        self.letters.iter().max().map_or(0, |last| last + 1)
    }

    /// The state after a car with `letter` at `position`, and what that costs.
    pub fn read(&self, state: u64, position: usize, letter: u32) -> (u64, u64) {
        if !self.stretch.contains(&position) {
            return (if position < self.stretch.start { state } else { 0 }, 0);
        }
        let (next, cost) = (self.transition)(state, position, letter);
        (next, cost.saturating_mul(self.weight))
    }

    /// As [`read`](Self::read), for a car of `class`.
    pub fn step(&self, state: u64, position: usize, class: ClassId) -> (u64, u64) {
        self.read(state, position, self.letters[class.index()])
    }
}

/// By class: 1 if it is among `cars`, and else 0.
pub(super) fn matching(instance: &Instance, cars: &Selection) -> Vec<u32> {
    (0..instance.classes.len()).map(|class| cars.classes.contains(class).into()).collect()
}

/// Whether each previous car that `scope` sees is among `cars`, the last one first.
pub(super) fn looking_back(
    instance: &Instance,
    scope: &Scope,
    cars: &Selection,
) -> impl ExactSizeIterator<Item = bool> + Clone {
    let seen = if scope.sees_previous { instance.previous.len() } else { 0 };
    (0..seen).rev().map(|car| cars.previous.contains(car))
}
