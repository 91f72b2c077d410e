//! Blocks of `size` cars from the start of the stretch: how far off each is. A short last block
//! counts against `max` only.

use std::ops::Range;

use super::automaton::{Automaton, matching};
use super::costing::Costing;
use super::marks::Marks;
use super::tracker::{Bounds, Found, Frame, Side, Tracker, Tracking, Trial};
use crate::model::{Allowed, ClassId, Instance, Scope};

pub(super) struct Block<'a> {
    pub scope: &'a Scope,
    pub range: Allowed,
    pub size: usize,
}

impl Costing for Block<'_> {
    /// The state is the block's count so far, as far as it matters. A car too many pays when it is
    /// placed, and the cars too few at the block's last position.
    fn automaton(&self, instance: &Instance) -> Option<Automaton> {
        let Self { scope, range, size } = *self;
        let (first, longest) = (scope.stretch.start, size.min(scope.stretch.len()));
        let max = range.max.filter(|&max| max < longest).map(|max| max as u64);
        let (min, most) = (range.min as u64, max.unwrap_or(range.min.min(longest) as u64));
        let transition = move |count: u64, position: usize, letter| {
            let over = u64::from(letter == 1 && Some(count) == max);
            let count = most.min(count + u64::from(letter));
            match (position - first + 1).is_multiple_of(size) {
                true => (0, over + min.saturating_sub(count)),
                false => (count, over),
            }
        };
        let letters = matching(instance, &scope.cars);
        let automaton = Automaton::new(letters, most + 1, scope.stretch.clone(), transition);
        Some(automaton.repeating(scope.stretch.clone(), if most == 0 { 1 } else { size }))
    }

    fn tracking(&self, instance: &Instance) -> Option<Tracking> {
        let frame = Frame::new(instance, self.scope);
        let blocks =
            Blocks { frame, bounds: Bounds::new(self.range), size: frame.reach(self.size) };
        Some(Tracking::new(blocks, self.scope, None))
    }
}

struct Blocks {
    frame: Frame,
    bounds: Bounds,
    size: isize,
}

impl Blocks {
    /// The block from `start`, and its cost.
    #[inline(always)]
    fn cost(&self, marks: &Marks, start: isize) -> (Range<isize>, i64) {
        let cars = start..self.frame.end.min(start + self.size);
        (cars.clone(), self.bounds.off(marks.count(cars.clone()), cars.end == start + self.size))
    }
}

impl Tracker for Blocks {
    fn survey(&self, marks: Side, _: &[ClassId], found: Found) {
        let starts = (self.frame.start..self.frame.end).step_by(self.size as usize);
        let blocks = starts.map(|start| self.cost(marks.cars, start));
        blocks.filter(|(_, cost)| *cost > 0).for_each(|(cars, cost)| found(cars, cost));
    }

    /// Cars that shift stand in other blocks, so all of theirs are counted.
    fn delta(&self, trial: &Trial) -> i64 {
        let altered = &trial.change.altered[..];
        trial.compare([altered, altered], |side, cars, counted, most| {
            let (cars, mut sum) = (self.frame.clip(cars), 0);
            if cars.is_empty() {
                return 0;
            }
            let into_block = (cars.start - self.frame.start) as u32 % self.size as u32;
            *counted = (*counted).max(cars.start - into_block as isize);
            while *counted < cars.end && sum <= most {
                sum += self.cost(side.cars, *counted).1;
                *counted += self.size;
                trial.spend(4 + self.size / 32);
            }
            sum
        })
    }
}
