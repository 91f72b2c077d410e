//! How far off the whole stretch is.

use std::ops::Range;

use super::automaton::Automaton;
use super::block::Block;
use super::costing::Costing;
use super::tracker::{Bounds, Found, Frame, Side, Tracker, Tracking, Trial};
use crate::model::{Allowed, ClassId, Instance, Scope};

pub(super) struct Total<'a> {
    pub scope: &'a Scope,
    pub range: Allowed,
}

impl Costing for Total<'_> {
    /// That of one block, whose last position alone differs from the others.
    fn automaton(&self, instance: &Instance) -> Option<Automaton> {
        let Self { scope, range } = *self;
        let stretch = &scope.stretch;
        let block = Block { scope, range, size: stretch.len().max(1) }.automaton(instance)?;
        let steady = stretch.start..stretch.end.saturating_sub((block.states > 1).into());
        Some(
            block
                .carrying(if stretch.is_empty() { range.min as u64 } else { 0 })
                .repeating(steady, 1),
        )
    }

    fn tracking(&self, instance: &Instance) -> Option<Tracking> {
        let Frame { start, end, .. } = Frame::new(instance, self.scope);
        let count = Count { stretch: start..end, bounds: Bounds::new(self.range), cars: 0 };
        Some(Tracking::new(count, self.scope, None))
    }
}

struct Count {
    stretch: Range<isize>,
    bounds: Bounds,
    /// The matching cars in the stretch.
    cars: i64,
}

impl Count {
    fn after(&self, trial: &Trial) -> i64 {
        let span = &trial.change.span;
        let within = self.stretch.start <= span.start && span.end <= self.stretch.end;
        self.cars + if within { 0 } else { trial.gain(self.stretch.clone()) }
    }
}

impl Tracker for Count {
    fn survey(&self, marks: Side, _: &[ClassId], found: Found) {
        let cost = self.bounds.off(marks.cars.count(self.stretch.clone()), true);
        if cost > 0 {
            found(self.stretch.clone(), cost);
        }
    }

    fn delta(&self, trial: &Trial) -> i64 {
        self.bounds.off(self.after(trial), true) - trial.cost
    }

    fn load(&mut self, marks: Side) {
        self.cars = marks.cars.count(self.stretch.clone());
    }

    fn follow(&mut self, trial: &Trial) {
        self.cars = self.after(trial);
    }
}
