//! The matching cars behind the first *barrier*: a car that is `other` and does not match.

use super::automaton::Automaton;
use super::costing::Costing;
use super::tracker::{Found, Frame, Side, Tracker, Tracking, Trial};
use crate::model::{ClassId, Instance, Scope, Selection};

const MATCHING: u32 = 1;
const BARRIER: u32 = 2;

pub(super) struct Before<'a> {
    pub scope: &'a Scope,
    pub other: &'a Selection,
}

impl Before<'_> {
    fn letter(&self, class: usize) -> u32 {
        match self.scope.cars.classes.contains(class) {
            true => MATCHING,
            false => BARRIER * u32::from(self.other.classes.contains(class)),
        }
    }
}

impl Costing for Before<'_> {
    /// The state is 1 behind a barrier.
    fn automaton(&self, instance: &Instance) -> Option<Automaton> {
        let letters = (0..instance.classes.len()).map(|class| self.letter(class)).collect();
        Some(Automaton::new(letters, 2, self.scope.stretch.clone(), |behind, _, letter| {
            (behind | u64::from(letter == BARRIER), behind & u64::from(letter == MATCHING))
        }))
    }

    fn tracking(&self, instance: &Instance) -> Option<Tracking> {
        let classes = (0..instance.classes.len()).filter(|&class| self.letter(class) == BARRIER);
        let barriers = Selection { classes: classes.collect(), ..Selection::default() };
        let late = Latecomers { frame: Frame::new(instance, self.scope), barrier: 0 };
        Some(Tracking::new(late, self.scope, Some(&barriers)))
    }
}

struct Latecomers {
    frame: Frame,
    /// The first barrier, or the end of the stretch.
    barrier: isize,
}

impl Latecomers {
    fn barrier_after(&self, trial: &Trial) -> isize {
        let span = self.frame.clip(&trial.change.span);
        if self.barrier < span.start {
            return self.barrier;
        }
        let end = if self.barrier < span.end { self.frame.end } else { span.end };
        let first = trial.new.other.next(true, span.start..end);
        trial.spend(8 + (first - span.start) / 32);
        if first < end { first } else { self.barrier.max(end) }
    }
}

impl Tracker for Latecomers {
    fn survey(&self, marks: Side, _: &[ClassId], found: Found) {
        let Frame { start, end, .. } = self.frame;
        let behind = marks.other.next(true, start..end)..end;
        behind.filter(|&car| marks.cars.get(car) == 1).for_each(|car| found(car..car + 1, 1));
    }

    fn delta(&self, trial: &Trial) -> i64 {
        let (old, new, cars) = (self.barrier, self.barrier_after(trial), trial.new.cars);
        trial.spend((new - old).abs() / 32);
        trial.gain(old..self.frame.end) + cars.count(new..old) - cars.count(old..new)
    }

    fn load(&mut self, marks: Side) {
        self.barrier = marks.other.next(true, self.frame.start..self.frame.end);
    }

    fn follow(&mut self, trial: &Trial) {
        self.barrier = self.barrier_after(trial);
    }
}
