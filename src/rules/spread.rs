//! How far the count of matching cars so far strays from its fair share, summed along the stretch.

use super::automaton::{Automaton, Costing, MOST_STATES, matching};
use crate::model::{Instance, Scope};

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
        let (low, high) = (share / self.len, share.div_ceil(self.len));
        (low.saturating_sub(count) + count.saturating_sub(high)).saturating_sub(self.tolerance)
    }
}

impl Costing for Spread<'_> {
    /// On the whole day the shares are known, and the state is the count so far. On a part of it
    /// they depend on the cars still to come, so the state lists which cars matched, and the last
    /// step pays for all.
    fn automaton(&self, instance: &Instance) -> Option<Automaton> {
        let (letters, stretch) = (matching(instance, &self.scope.cars), self.scope.stretch.clone());
        let (first, len, tolerance) = (stretch.start, stretch.len() as u64, self.tolerance as u64);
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
}
