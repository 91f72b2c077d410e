//! Each unbroken run of matching cars: how far off its length is. A run that reaches the end of the
//! stretch counts against `max` only, and one wholly among the previous cars costs nothing.

use std::ops::Range;

use super::automaton::{Automaton, looking_back, matching};
use super::costing::Costing;
use super::marks::Marks;
use super::releases::Limit;
use super::tracker::{Bounds, Found, Frame, Side, Tracker, Tracking, Trial};
use crate::model::{Allowed, ClassId, Instance, Scope};

pub(super) struct Run<'a> {
    pub scope: &'a Scope,
    pub range: Allowed,
}

impl Run<'_> {
    /// The length of the run that the previous cars end with.
    fn begun(&self, instance: &Instance) -> usize {
        looking_back(instance, self.scope, &self.scope.cars).take_while(|&matches| matches).count()
    }
}

impl Costing for Run<'_> {
    /// The state is the run's length so far, as far as it matters. Where the previous cars end with
    /// a run that is off, one more state stands for it, since it counts only if it goes on.
    fn automaton(&self, instance: &Instance) -> Option<Automaton> {
        let (begun, min) = (self.begun(instance) as u64, self.range.min as u64);
        let longest = begun + self.scope.stretch.len() as u64;
        let max = self.range.max.map(|max| max as u64).filter(|&max| max < longest);
        let most = max.unwrap_or(if min > 1 { min.min(longest) } else { 0 });
        let over = move |length: u64| max.map_or(0, |max| length.saturating_sub(max));
        let (opening, is_off) = (most + 1, begun > 0 && (begun < min || over(begun) > 0));
        let transition = move |length: u64, _, letter| match (length == opening, letter == 1) {
            (true, true) => (most.min(begun + 1), over(begun + 1)),
            (false, true) => (most.min(length + 1), over(length + 1)),
            (false, false) if length > 0 => (0, min.saturating_sub(length)),
            _ => (0, 0),
        };
        let (letters, states) = (matching(instance, &self.scope.cars), opening + u64::from(is_off));
        let automaton = Automaton::new(letters, states, self.scope.stretch.clone(), transition);
        Some(automaton.starting(if is_off { opening } else { most.min(begun) }))
    }

    fn tracking(&self, instance: &Instance) -> Option<Tracking> {
        let runs =
            Runs { frame: Frame::new(instance, self.scope), bounds: Bounds::new(self.range) };
        Some(Tracking::new(runs, self.scope, None))
    }

    /// Each car too many ends a window of `max + 1` matching cars.
    fn as_ratios(&self, instance: &Instance) -> Option<Vec<(Limit, Vec<u32>)>> {
        let Self { scope, range } = *self;
        let max = range.max.filter(|&max| range.min <= 1 && self.begun(instance) <= max)?;
        let previous = looking_back(instance, scope, &scope.cars);
        let limit = Limit::new(max, max.saturating_add(1), scope.stretch.clone(), previous, true);
        Some(vec![(limit, matching(instance, &scope.cars))])
    }
}

struct Runs {
    frame: Frame,
    bounds: Bounds,
}

impl Runs {
    /// Each run that has a car among `cars` in the stretch, and its cost.
    #[inline(always)]
    fn costs(
        &self,
        marks: &Marks,
        cars: Range<isize>,
    ) -> impl Iterator<Item = (Range<isize>, i64)> {
        let (frame, mut cars) = (self.frame, self.frame.clip(&cars));
        std::iter::from_fn(move || {
            let car = Some(marks.next(true, cars.clone())).filter(|&car| car < cars.end)?;
            let start = if car > cars.start { car } else { marks.run_start(frame.origin..car) };
            let end = marks.next(false, car..frame.end);
            cars.start = end;
            Some((start..end, self.bounds.off((end - start) as i64, end < frame.end)))
        })
    }
}

impl Tracker for Runs {
    fn survey(&self, marks: Side, _: &[ClassId], found: Found) {
        let runs = self.costs(marks.cars, self.frame.start..self.frame.end);
        runs.filter(|(_, cost)| *cost > 0).for_each(|(cars, cost)| found(cars, cost));
    }

    fn delta(&self, trial: &Trial) -> i64 {
        trial.compare_seams(self.frame, true, |side, seam, counted, most| {
            let mut sum = 0;
            trial.spend(6);
            for (cars, cost) in self.costs(side.cars, (*counted).max(seam.start - 1)..seam.end + 1)
            {
                (sum, *counted) = (sum + cost, cars.end);
                trial.spend(8 + cars.len() as isize / 32);
                if sum > most {
                    break;
                }
            }
            sum
        })
    }
}
