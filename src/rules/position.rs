//! The cars that stand before their `earliest` or after their `latest` position.

use std::ops::Range;

use super::automaton::Automaton;
use super::costing::Costing;
use super::tracker::{Found, Side, Tracker, Tracking, Trial};
use crate::model::{ClassId, Instance, Selection};

pub(super) struct Position<'a> {
    /// By class.
    pub allowed: &'a [Range<usize>],
}

impl Costing for Position<'_> {
    /// One state, and a letter for each range of positions.
    fn automaton(&self, instance: &Instance) -> Option<Automaton> {
        let ends = |range: &Range<usize>| (range.start, range.end);
        let mut ranges: Vec<_> = self.allowed.iter().map(ends).collect();
        ranges.sort_unstable();
        ranges.dedup();
        let letter = |range| ranges.partition_point(|&other| other < ends(range)) as u32;
        let letters = self.allowed.iter().map(letter).collect();
        let automaton = Automaton::new(letters, 1, 0..instance.cars, move |_, position, letter| {
            let (start, end) = ranges[letter as usize];
            (0, u64::from(!(start..end).contains(&position)))
        });
        Some(automaton.repeating(0..0, 1))
    }

    fn tracking(&self, instance: &Instance) -> Option<Tracking> {
        let is_bound = |&class: &usize| {
            self.allowed[class].start > 0 || self.allowed[class].end < instance.cars
        };
        let bound = Selection {
            classes: (0..self.allowed.len()).filter(is_bound).collect(),
            ..Selection::default()
        };
        Some(Tracking::of_classes(Misplaced { allowed: self.allowed.to_vec() }, bound, instance))
    }
}

/// The marked cars are those that may not stand everywhere.
struct Misplaced {
    allowed: Vec<Range<usize>>,
}

impl Misplaced {
    fn cost(&self, class: ClassId, at: isize) -> i64 {
        (!self.allowed[class.index()].contains(&(at as usize))).into()
    }
}

impl Tracker for Misplaced {
    fn survey(&self, _: Side, classes: &[ClassId], found: Found) {
        let misplaced = classes.iter().zip(0..).filter(|&(&class, at)| self.cost(class, at) > 0);
        misplaced.for_each(|(_, at)| found(at..at + 1, 1));
    }

    fn delta(&self, trial: &Trial) -> i64 {
        let (mut paid, mut saved) = (0, 0);
        for piece in trial.change.displaced() {
            let end = piece.from + piece.len;
            let mut at = trial.old.cars.next(true, piece.from..end);
            while at < end && paid - trial.cost <= trial.most {
                let class = trial.classes[at as usize];
                (paid, saved) =
                    (paid + self.cost(class, piece.target(at)), saved + self.cost(class, at));
                at = trial.old.cars.next(true, at + 1..end);
                trial.spend(5);
            }
        }
        paid - saved
    }
}
