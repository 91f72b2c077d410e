//! A window of `size` cars from each position: how far off each is.
//!
//! Too few matching cars in a full window are too many of the others, so the rule is two ratios.

use std::ops::Range;

use super::automaton::{Automaton, MOST_STATES, looking_back, matching};
use super::costing::Costing;
use super::marks::Marks;
use super::releases::Limit;
use super::tracker::{Bounds, Found, Frame, Side, Tracker, Tracking, Trial};
use crate::model::{Allowed, ClassId, Instance, Scope};

pub(super) struct Window<'a> {
    pub scope: &'a Scope,
    pub range: Allowed,
    pub size: usize,
}

impl Window<'_> {
    /// The limit on the matching cars, and the one on the others.
    fn limits(&self, instance: &Instance) -> [Limit; 2] {
        let Self { scope, range, size } = *self;
        let previous = looking_back(instance, scope, &scope.cars);
        let others = previous.clone().map(|matches| !matches);
        [
            Limit::new(range.max.unwrap_or(size), size, scope.stretch.clone(), previous, true),
            Limit::new(size.saturating_sub(range.min), size, scope.stretch.clone(), others, false),
        ]
    }

    /// What a `min` above `size` costs whatever the cars.
    fn unreachable(&self, instance: &Instance) -> u64 {
        let len = self.scope.stretch.len();
        let seen = looking_back(instance, self.scope, &self.scope.cars).len();
        let full_windows = (seen + len + 1).saturating_sub(self.size).min(len);
        (full_windows as u64).saturating_mul(self.range.min.saturating_sub(self.size) as u64)
    }
}

impl Costing for Window<'_> {
    fn automaton(&self, instance: &Instance) -> Option<Automaton> {
        let [most, least] = self.limits(instance).map(|limit| limit.automaton(Vec::new()));
        let (most, least) = (most?, least?);
        let base = most.states;
        let states = base.checked_mul(least.states).filter(|&states| states <= MOST_STATES)?;
        let start = most.start + base * least.start;
        let carried = (most.carried + least.carried).saturating_add(self.unreachable(instance));
        let steady =
            most.steady.start.max(least.steady.start)..most.steady.end.min(least.steady.end);
        let transition = move |state, position, letter| {
            let (low, over) = most.read(state % base, position, letter);
            let (high, under) = least.read(state / base, position, 1 - letter);
            (low + base * high, over + under)
        };
        let letters = matching(instance, &self.scope.cars);
        let automaton = Automaton::new(letters, states, self.scope.stretch.clone(), transition);
        Some(automaton.starting(start).carrying(carried).repeating(steady, 1))
    }

    fn tracking(&self, instance: &Instance) -> Option<Tracking> {
        let frame = Frame::new(instance, self.scope);
        let windows =
            Windows { frame, bounds: Bounds::new(self.range), size: frame.reach(self.size) };
        Some(Tracking::new(windows, self.scope, None))
    }

    fn as_ratios(&self, instance: &Instance) -> Option<Vec<(Limit, Vec<u32>)>> {
        let matches = matching(instance, &self.scope.cars);
        let others = matches.iter().map(|letter| 1 - letter).collect();
        (self.range.min <= self.size)
            .then(|| self.limits(instance).into_iter().zip([matches, others]).collect())
    }
}

struct Windows {
    frame: Frame,
    bounds: Bounds,
    size: isize,
}

impl Windows {
    /// The start and the cost of each window that counts and starts in `starts`.
    #[inline(always)]
    fn costs(&self, marks: &Marks, starts: Range<isize>) -> impl Iterator<Item = (isize, i64)> {
        let Self { frame, bounds, size } = *self;
        let first = starts.start.max(frame.origin).max(frame.start + 1 - size);
        let starts = first..if frame.start < frame.end { starts.end.min(frame.end) } else { first };
        let mut count =
            if starts.is_empty() { 0 } else { marks.count(first..frame.end.min(first + size - 1)) };
        starts.map(move |start| {
            let whole = start + size <= frame.end;
            count += if whole { marks.get(start + size - 1) } else { 0 };
            let cost = bounds.off(count, whole);
            count -= marks.get(start);
            (start, cost)
        })
    }
}

impl Tracker for Windows {
    fn survey(&self, marks: Side, _: &[ClassId], found: Found) {
        let costs = self.costs(marks.cars, self.frame.origin..self.frame.end);
        for (start, cost) in costs.filter(|&(_, cost)| cost > 0) {
            found(start..self.frame.end.min(start + self.size), cost);
        }
    }

    fn delta(&self, trial: &Trial) -> i64 {
        trial.compare_seams(self.frame, true, |side, seam, counted, most| {
            let starts =
                std::mem::replace(counted, seam.end).max(seam.start + 1 - self.size)..seam.end;
            let mut sum = 0;
            let within = self.costs(side.cars, starts).take_while(|(_, cost)| {
                sum += cost;
                sum <= most
            });
            trial.spend(12 + 2 * within.count() as isize);
            sum
        })
    }
}
