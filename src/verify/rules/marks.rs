//! The cars that a rule sees, each marked as matching or not.

use std::ops::Range;

use crate::model::{Allowed, Instance, Scope, Selection};

/// A place where a rule costs something.
#[derive(Clone, Debug)]
pub(crate) struct Broken {
    /// Its part that lies among today's positions, from 0.
    pub positions: Range<usize>,
    /// What it costs, before the rule's weight.
    pub excess: u64,
}

impl Broken {
    /// One car, which costs 1.
    pub(super) fn car(position: usize) -> Self {
        Self { positions: position..position + 1, excess: 1 }
    }
}

pub(super) struct Marks {
    /// The previous cars that the rule sees, then its stretch.
    pub cars: Vec<bool>,
    /// How many of `cars` are previous cars.
    pub previous: usize,
    /// Where the stretch starts among today's positions.
    start: usize,
}

impl Marks {
    /// The stretch alone. It ends with the sequence, which is short where cars are held back.
    pub fn today(sequence: &[Option<usize>], scope: &Scope, selection: &Selection) -> Self {
        let stretch = sequence.iter().take(scope.stretch.end).skip(scope.stretch.start);
        let matches = |class: &Option<usize>| class.is_some_and(|c| selection.classes.contains(c));
        Self { cars: stretch.map(matches).collect(), previous: 0, start: scope.stretch.start }
    }

    /// The stretch, after the previous cars if the rule sees them.
    pub fn with_previous(
        instance: &Instance,
        sequence: &[Option<usize>],
        scope: &Scope,
        selection: &Selection,
    ) -> Self {
        let mut marks = Self::today(sequence, scope, selection);
        if scope.sees_previous {
            marks.previous = instance.previous.len();
            marks.cars.splice(..0, (0..marks.previous).map(|car| selection.previous.contains(car)));
        }
        marks
    }

    /// For each number of cars from the start, how many of them match.
    pub fn running_counts(&self) -> Vec<usize> {
        let mut count = 0;
        let counts = self.cars.iter().map(|&matches| {
            count += usize::from(matches);
            count
        });
        [0].into_iter().chain(counts).collect()
    }

    /// The span of `cars` at `span`, if it costs something.
    pub fn charge(&self, span: Range<usize>, cost: usize) -> Option<Broken> {
        let position = |car: usize| self.start + car.saturating_sub(self.previous);
        let positions = position(span.start)..position(span.end);
        (cost > 0).then_some(Broken { positions, excess: cost as u64 })
    }
}

/// How far off a span with `count` matching cars is. One that the end of the stretch has cut
/// short counts against the maximum only.
pub(super) fn off(range: Allowed, count: usize, cut_short: bool) -> usize {
    let over = range.max.map_or(0, |max| count.saturating_sub(max));
    if cut_short { over } else { over + range.min.saturating_sub(count) }
}
