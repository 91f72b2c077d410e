//! How far the count of matching cars so far strays from its fair share, summed along the stretch.

use std::ops::Range;

use super::automaton::{Automaton, MOST_STATES, matching};
use super::costing::Costing;
use super::marks::{Marks, lowest};
use super::tracker::{Found, Frame, Side, Tracker, Tracking, Trial};
use crate::model::{ClassId, Instance, Scope};

pub(super) struct Spread<'a> {
    pub scope: &'a Scope,
    pub tolerance: usize,
}

/// The fair shares of `matches` cars among `len`.
#[derive(Clone, Copy)]
struct Shares {
    matches: u64,
    len: u64,
    tolerance: u64,
}

impl Shares {
    /// The cost of `count` matching cars among the first `cars`.
    fn stray(self, cars: u64, count: u64) -> u64 {
        let share = cars * self.matches;
        // Rounded either way, the share is within less than 1 of itself.
        let apart = share.abs_diff(count * self.len);
        if apart < self.len * (self.tolerance + 1) { 0 } else { apart / self.len - self.tolerance }
    }
}

impl Costing for Spread<'_> {
    /// On the whole day the shares are known, and the state is the count so far. On a part of it
    /// they depend on the cars still to come, so the state lists which cars matched, and the last
    /// step pays for all.
    fn automaton(&self, instance: &Instance) -> Option<Automaton> {
        let (letters, stretch) = (matching(instance, &self.scope.cars), self.scope.stretch.clone());
        let (first, len, tolerance) =
            (stretch.start, stretch.len() as u64, self.tolerance.min(instance.cars) as u64);
        let automaton = if stretch.len() == instance.cars {
            let demands =
                instance.classes.iter().zip(&letters).map(|(c, letter)| c.demand * letter);
            let shares = Shares { matches: demands.sum::<u32>().into(), len, tolerance };
            Automaton::new(letters, shares.matches + 1, stretch, move |count, position, letter| {
                let count = shares.matches.min(count + u64::from(letter));
                (count, shares.stray(position as u64 + 1, count))
            })
        } else {
            let states =
                2u64.checked_pow(len.saturating_sub(1) as u32).filter(|&s| s <= MOST_STATES)?;
            Automaton::new(letters, states, stretch, move |list, position, letter| {
                let place = (position - first) as u64;
                let list = list % (1 << place) + (u64::from(letter) << place);
                if place + 1 < len {
                    return (list, 0);
                }
                let shares = Shares { matches: list.count_ones().into(), len, tolerance };
                let stray = |cars| shares.stray(cars, (list % (1u64 << cars)).count_ones().into());
                (0, (1..=len).map(stray).sum())
            })
        };
        Some(automaton.repeating(first..first, 1))
    }

    fn tracking(&self, instance: &Instance) -> Option<Tracking> {
        let (len, tolerance) =
            (self.scope.stretch.len() as u64, self.tolerance.min(instance.cars) as u64);
        let shares = Shares { matches: 0, len, tolerance };
        let counts = vec![0; len.div_ceil(64) as usize + 1];
        let strays = Strays { frame: Frame::new(instance, self.scope), shares, counts };
        Some(Tracking::new(strays, self.scope, None))
    }
}

struct Strays {
    frame: Frame,
    shares: Shares,
    /// The matching cars before every 64th position of the stretch, and last in all of it.
    counts: Vec<u32>,
}

impl Strays {
    /// The cost at each position of the stretch, if it has `matches`.
    fn costs(&self, marks: &Marks, matches: i64) -> impl Iterator<Item = (isize, i64)> {
        let (shares, mut count) = (Shares { matches: matches as u64, ..self.shares }, 0);
        (self.frame.start..self.frame.end).zip(1..).map(move |(at, cars)| {
            count += marks.get(at) as u64;
            (at, shares.stray(cars, count) as i64)
        })
    }

    /// Brings the counts up to date from the first of `cars` until they are right again.
    fn recount(&mut self, marks: &Marks, cars: Range<isize>) {
        let Frame { start, end, .. } = self.frame;
        for word in (cars.start - start) as usize / 64..self.counts.len() - 1 {
            let at = start + 64 * word as isize;
            let count = self.counts[word] + marks.word(at, end).count_ones();
            if std::mem::replace(&mut self.counts[word + 1], count) == count && at + 64 >= cars.end
            {
                break;
            }
        }
        self.shares.matches = self.counts[self.counts.len() - 1].into();
    }
}

impl Tracker for Strays {
    fn survey(&self, marks: Side, _: &[ClassId], found: Found) {
        let costs = self.costs(marks.cars, marks.cars.count(self.frame.start..self.frame.end));
        costs.filter(|&(_, cost)| cost > 0).for_each(|(at, cost)| found(at..at + 1, cost));
    }

    /// Only the positions whose count changes are looked at, unless the shares themselves change.
    fn delta(&self, trial: &Trial) -> i64 {
        let (Frame { start, end, .. }, too_much) =
            (self.frame, trial.most.saturating_add(trial.cost));
        let (gain, mut paid, mut saved) = (trial.gain(start..end), 0, 0);
        if gain != 0 {
            let costs = self.costs(trial.new.cars, self.shares.matches as i64 + gain);
            let within = costs.take_while(|(_, cost)| {
                paid += cost;
                paid <= too_much
            });
            trial.spend(3 * within.count() as isize);
            return paid - trial.cost;
        }
        let span = self.frame.clip(&trial.change.span);
        let word = (span.start - start) / 64;
        let mut old = u64::from(self.counts[word as usize])
            + trial.old.cars.count(start + 64 * word..span.start) as u64;
        let (mut new, mut at) = (old, span.start);
        while at < span.end && paid <= too_much {
            if old == new {
                let (were, are) =
                    (trial.old.cars.word(at, span.end), trial.new.cars.word(at, span.end));
                let alike = (were ^ are).trailing_zeros() as isize;
                if alike > 0 {
                    old += u64::from((were & lowest(alike)).count_ones());
                    (new, at) = (old, at + alike);
                    trial.spend(4);
                    continue;
                }
            }
            (old, new) = (old + trial.old.cars.get(at) as u64, new + trial.new.cars.get(at) as u64);
            at += 1;
            paid += self.shares.stray((at - start) as u64, new) as i64;
            saved += self.shares.stray((at - start) as u64, old) as i64;
            trial.spend(5);
        }
        paid - saved
    }

    fn load(&mut self, marks: Side) {
        self.recount(marks.cars, self.frame.start..self.frame.end);
    }

    fn follow(&mut self, trial: &Trial) {
        self.recount(trial.new.cars, self.frame.clip(&trial.change.span));
    }
}
