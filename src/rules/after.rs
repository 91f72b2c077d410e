//! The matching cars with an `other` car among the `size` before them.

use std::ops::Range;

use super::automaton::{Automaton, looking_back};
use super::costing::Costing;
use super::marks::lowest;
use super::tracker::{Found, Frame, Side, Tracker, Tracking, Trial};
use crate::model::{ClassId, Instance, Scope, Selection};

pub(super) struct After<'a> {
    pub scope: &'a Scope,
    pub other: &'a Selection,
    pub size: usize,
}

impl After<'_> {
    /// How many of today's first positions a previous `other` car reaches.
    fn reached(&self, instance: &Instance) -> usize {
        let between = looking_back(instance, self.scope, self.other).position(|is_other| is_other);
        between.map_or(0, |between| self.size.saturating_sub(between)).min(self.scope.stretch.len())
    }
}

impl Costing for After<'_> {
    /// The state is how many of the coming positions the last `other` car reaches. A letter's low
    /// bit says that the car matches, and its high bit that it is `other`.
    fn automaton(&self, instance: &Instance) -> Option<Automaton> {
        let size = self.size.min(self.scope.stretch.len()) as u64;
        let letter = |class| {
            u32::from(self.scope.cars.classes.contains(class))
                + 2 * u32::from(self.other.classes.contains(class))
        };
        let transition = move |reach: u64, _, letter: u32| {
            let next = if letter >= 2 { size } else { reach.saturating_sub(1) };
            (next, u64::from(reach > 0 && letter & 1 == 1))
        };
        let letters = (0..instance.classes.len()).map(letter).collect();
        let automaton = Automaton::new(letters, size + 1, self.scope.stretch.clone(), transition);
        Some(automaton.starting(self.reached(instance) as u64))
    }

    fn tracking(&self, instance: &Instance) -> Option<Tracking> {
        let frame = Frame::new(instance, self.scope);
        let followers = Followers { frame, size: frame.reach(self.size) };
        Some(Tracking::new(followers, self.scope, Some(self.other)))
    }
}

struct Followers {
    frame: Frame,
    size: isize,
}

impl Followers {
    /// Those of `cars` in the stretch that pay, as words of marks, each with its first position.
    #[inline(always)]
    fn paying(&self, marks: Side, cars: Range<isize>) -> impl Iterator<Item = (isize, u64)> {
        let (cars, size) = (self.frame.clip(&cars), self.size);
        let first =
            if cars.is_empty() { cars.end } else { self.frame.origin.max(cars.start - size) };
        // The first position that the `other` cars of earlier words do not reach.
        let mut free = first;
        (first..cars.end).step_by(64).map(move |at| {
            let others = marks.other.word(at, cars.end);
            let (mut reached, mut width) = (others << 1, 1);
            while width < size.min(64) {
                let more = width.min(size - width);
                (reached, width) = (reached | reached << more, width + more);
            }
            reached |= lowest(free - at);
            free = others.checked_ilog2().map_or(free, |last| at + last as isize + size + 1);
            (at, reached & marks.cars.word(at, cars.end) & !lowest(cars.start - at))
        })
    }
}

impl Tracker for Followers {
    fn survey(&self, marks: Side, _: &[ClassId], found: Found) {
        for (at, mut word) in self.paying(marks, self.frame.start..self.frame.end) {
            while word != 0 {
                let car = at + word.trailing_zeros() as isize;
                found(car..car + 1, 1);
                word &= word - 1;
            }
        }
    }

    fn delta(&self, trial: &Trial) -> i64 {
        trial.compare_seams(self.frame, false, |side, seam, counted, _| {
            let end = seam.end + self.size;
            let cars = std::mem::replace(counted, end).max(seam.start)..end;
            trial.spend(12 + (end - seam.start) / 8);
            self.paying(side, cars).map(|(_, word)| i64::from(word.count_ones())).sum()
        })
    }
}
