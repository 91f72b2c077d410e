//! A rule's change under a move, read off the marks of its cars before and after it.
//!
//! A piece that is laid down elsewhere keeps what lies within it. So most kinds count only around
//! the cuts, on both sides of the move, and take the difference.

use std::cell::Cell;
use std::ops::Range;

use super::batches::Batches;
use super::marks::Marks;
use super::moves::{Change, Placed};
use crate::model::{Allowed, ClassId, Instance, Scope, Selection};

/// Hears of each place that costs something, and how much.
pub(super) type Found<'a> = &'a mut dyn FnMut(Range<isize>, i64);

pub(super) trait Tracker: Send {
    /// Goes through the whole line.
    fn survey(&self, marks: Side, classes: &[ClassId], found: Found);

    /// The change in cost. Any number above [`Trial::most`] will do for one that is.
    fn delta(&self, trial: &Trial) -> i64;

    /// Takes up a new line, if the tracker keeps anything about it.
    fn load(&mut self, _: Side) {}

    /// Follows a move that is being made.
    fn follow(&mut self, _: &Trial) {}
}

/// A tracker, and what it needs to see.
pub(super) struct Tracking {
    pub tracker: Box<dyn Tracker>,
    /// The cars behind [`Side::cars`] and [`Side::other`].
    pub selections: [Selection; 2],
    /// A move outside these positions is nothing to it.
    pub stretch: Range<usize>,
    /// It looks at more than marks, so it hears of moves that leave them as they are.
    pub reads_classes: bool,
}

impl Tracking {
    pub fn new(tracker: impl Tracker + 'static, scope: &Scope, other: Option<&Selection>) -> Self {
        Self {
            tracker: Box::new(tracker),
            selections: [scope.cars.clone(), other.unwrap_or(&scope.cars).clone()],
            stretch: scope.stretch.clone(),
            reads_classes: false,
        }
    }

    /// For a tracker of the whole day that has `cars` marked and reads their classes.
    pub fn of_classes(
        tracker: impl Tracker + 'static,
        cars: Selection,
        instance: &Instance,
    ) -> Self {
        let scope = Scope { cars, stretch: 0..instance.cars, sees_previous: false };
        Self { reads_classes: true, ..Self::new(tracker, &scope, None) }
    }
}

/// The positions that a rule sees.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    /// The first car that it sees, which may be a previous one.
    pub origin: isize,
    pub start: isize,
    pub end: isize,
}

impl Frame {
    pub fn new(instance: &Instance, scope: &Scope) -> Self {
        let (start, end) = (scope.stretch.start as isize, scope.stretch.end as isize);
        let origin = if scope.sees_previous { -(instance.previous.len() as isize) } else { start };
        Self { origin, start, end }
    }

    #[inline(always)]
    pub fn clip(self, cars: &Range<isize>) -> Range<isize> {
        cars.start.max(self.start)..cars.end.min(self.end)
    }

    /// `size` as a distance. All that pass every car in sight are alike.
    pub fn reach(self, size: usize) -> isize {
        size.min((self.end - self.origin) as usize + 1) as isize
    }
}

/// [`Allowed`] in the numbers that trackers count in.
#[derive(Clone, Copy)]
pub(super) struct Bounds {
    min: i64,
    max: i64,
}

impl Bounds {
    pub fn new(range: Allowed) -> Self {
        let number = |cars: usize| cars.min(u32::MAX as usize) as i64;
        Self { min: number(range.min), max: number(range.max.unwrap_or(usize::MAX)) }
    }

    /// How far off `count` is. A span that is not `whole` counts against the maximum only.
    #[inline(always)]
    pub fn off(self, count: i64, whole: bool) -> i64 {
        (count - self.max).max(if whole { self.min - count } else { 0 }).max(0)
    }
}

/// The marks of one line.
#[derive(Clone, Copy)]
pub(super) struct Side<'a> {
    pub cars: &'a Marks,
    pub other: &'a Marks,
}

/// A move, as one rule sees it.
pub(super) struct Trial<'a> {
    pub change: &'a Change,
    pub old: Side<'a>,
    pub new: Side<'a>,
    /// These two are from before the move.
    pub classes: &'a [ClassId],
    pub batches: Option<&'a Batches>,
    /// The rule's cost before the move.
    pub cost: i64,
    /// The move is lost if the cost rises by more.
    pub most: i64,
    /// In sixteenths.
    pub work: &'a Cell<u64>,
}

impl Trial<'_> {
    #[inline(always)]
    pub fn spend(&self, work: isize) {
        self.work.set(self.work.get() + work.max(0) as u64);
    }

    /// How many more marked cars stand at `cars` after the move.
    #[inline(always)]
    pub fn gain(&self, cars: Range<isize>) -> i64 {
        let within = |altered: &Range<isize>| {
            let cars = altered.start.max(cars.start)..altered.end.min(cars.end);
            self.spend(cars.len() as isize / 16);
            self.new.cars.count(cars.clone()) - self.old.cars.count(cars)
        };
        self.change.altered.iter().map(within).sum()
    }

    /// The change in a cost that differs only at some `zones`: those before the move, and those
    /// after it, each rising. `count` gets a zone, a cursor of its own that keeps it from counting
    /// anything twice, and the cost past which it may stop.
    #[inline(always)]
    pub fn compare(
        &self,
        zones: [&[Range<isize>]; 2],
        count: impl Fn(Side, &Range<isize>, &mut isize, i64) -> i64,
    ) -> i64 {
        let sum = |side, zones: &[Range<isize>], most: i64| {
            let (mut cursor, mut sum) = (isize::MIN, 0);
            for zone in zones {
                sum += count(side, zone, &mut cursor, most - sum);
                if sum > most {
                    break;
                }
            }
            sum
        };
        let before = if self.cost == 0 { 0 } else { sum(self.old, zones[0], i64::MAX) };
        sum(self.new, zones[1], self.most.saturating_add(before)) - before
    }

    /// As [`compare`](Self::compare) on the *seams*: what is left of the move's span without each
    /// piece's cars that are in the stretch both before and after. Most are empty, and stand for a
    /// cut. Unless the rule is `symmetric`, all of a reversed piece is seam.
    #[inline(always)]
    pub fn compare_seams(
        &self,
        frame: Frame,
        symmetric: bool,
        count: impl Fn(Side, &Range<isize>, &mut isize, i64) -> i64,
    ) -> i64 {
        let span = &self.change.span;
        let (mut old, mut new) = ([(); 4].map(|()| span.clone()), [(); 4].map(|()| span.clone()));
        let mut kept = 0;
        for &Placed { from, to, len, reversed } in self.change.pieces() {
            let (lost_first, lost_last) = (frame.start - from, from + len - frame.end);
            let (front, back) =
                if reversed { (lost_last, lost_first) } else { (lost_first, lost_last) };
            let (front, back) =
                (front.max(frame.start - to).max(0), back.max(to + len - frame.end).max(0));
            if front + back < len && (symmetric || !reversed) {
                let (first, last) = if reversed { (back, front) } else { (front, back) };
                (new[kept].end, new[kept + 1].start) = (to + front, to + len - back);
                // The old order is the reverse of the new one.
                (old[2 - kept].end, old[3 - kept].start) = (from + first, from + len - last);
                kept += 1;
            }
        }
        self.compare([&old[3 - kept..], &new[..=kept]], count)
    }
}
