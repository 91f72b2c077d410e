//! One option's ratio as states.
//!
//! A window's excess is the number of its cars that have `max` earlier ones with the option in
//! the same window. So it is enough to remember how far back the option's last few cars stand,
//! and to charge each new car for the windows in which it is one too many.

use std::ops::Range;

use super::numbering::Numbering;
use crate::model::{Instance, Kind};
use crate::stop::Meter;
use crate::verify::doubt::Doubt;

/// The most states that the checker holds, of one option or of several.
pub(super) const MOST_STATES: usize = 4_000_000;

/// What a broken ratio does to a line's total.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Penalty {
    Forbidden,
    PerCar(i64),
    PerWindow(i64),
}

/// One option's ratio on a line of known length.
pub(crate) struct Station {
    max: usize,
    window: usize,
    /// Counted windows end at `first_end..past_end`.
    first_end: usize,
    past_end: usize,
    /// Distances back to the previous day's cars with the option, nearest first.
    before: Vec<usize>,
}

impl Station {
    pub fn new(instance: &Instance, option: usize, len: usize) -> Self {
        let ratio = instance.options[option].ratio;
        let (max, window) = (ratio.max as usize, ratio.window as usize);
        if let Kind::Ratio { shrinks: false, .. } = instance.rules[option].kind {
            let window = window.min(len);
            return Self { max, window, first_end: window - 1, past_end: len, before: Vec::new() };
        }
        let known = instance.previous.len().min(window - 1);
        let has =
            |back: &usize| instance.previous[instance.previous.len() - back].options.has(option);
        let before = (1..=known).filter(has).collect();
        Self { max, window, first_end: window - 1 - known, past_end: len + window - 1, before }
    }

    /// The excess among the previous day's cars alone, in the windows that count today.
    pub fn inherited(&self) -> i64 {
        let excess = |end: usize| {
            self.before.partition_point(|back| back + end < self.window).saturating_sub(self.max)
        };
        (self.first_end..self.window).map(excess).sum::<usize>() as i64
    }

    /// The most cars with the option on a line of `len`: take each one as soon as it is allowed.
    pub fn most_cars(&self, len: usize) -> usize {
        let mut taken: Vec<isize> =
            self.before.iter().rev().map(|&back| -(back as isize)).collect();
        for position in 0..len as isize {
            let blocker = taken.len().checked_sub(self.max).map(|index| taken.get(index));
            let free = match blocker {
                None => true,
                Some(None) => false,
                Some(Some(&at)) => position - at >= self.window as isize,
            };
            if free {
                taken.push(position);
            }
        }
        taken.len() - self.before.len()
    }

    /// The positions at which every window around a car counts, so that its cost does not depend
    /// on where it stands.
    pub(super) fn middle(&self) -> Range<usize> {
        self.first_end..self.past_end + 1 - self.window
    }

    /// The windows that a car with the option is charged for when it follows `state` at `position`.
    pub(super) fn cost(&self, state: &State, position: usize) -> u64 {
        let from = (position + state.charged.start).max(self.first_end);
        (position + state.charged.end).min(self.past_end).saturating_sub(from) as u64
    }

    /// The most that one car can cost.
    pub(super) fn most_cost(&self) -> usize {
        self.window.saturating_sub(self.max)
    }

    /// Forgets the cars that can no longer decide whether a later car is one too many. The last
    /// car is never forgotten, so that a state tells its price.
    fn relevant(&self, mut backs: Vec<usize>, penalty: Penalty) -> Vec<usize> {
        let kept = self.max + usize::from(matches!(penalty, Penalty::PerWindow(_)));
        let matters = |&(nearer, back): &(usize, &usize)| {
            self.max < self.window && back + self.max.saturating_sub(nearer + 1) < self.window
        };
        let count = backs.iter().take(kept).enumerate().take_while(matters).count();
        backs.truncate(count.max(usize::from(backs.first() == Some(&1))));
        backs
    }

    /// The windows that a car with the option is charged for, by how far ahead they end.
    fn charged(&self, backs: &[usize], penalty: Penalty) -> Range<usize> {
        let reach = |nearer: usize| backs.get(nearer).map_or(0, |back| self.window - back);
        let broken = if matches!(penalty, Penalty::PerWindow(_)) { reach(self.max) } else { 0 };
        broken..self.max.checked_sub(1).map_or(self.window, reach)
    }

    /// All states of this option; the first is the one that the previous cars leave.
    pub(super) fn states(&self, penalty: Penalty, meter: Meter) -> Result<Vec<State>, Doubt> {
        let mut known = Numbering::new(self.relevant(self.before.clone(), penalty));
        let mut states = Vec::new();
        while let Some(backs) = known.items.get(states.len()).cloned() {
            meter(8 + backs.len() as u64)?;
            if known.items.len() * (1 + self.max.min(self.window) / 8) > MOST_STATES {
                return Err(Doubt::TooLarge);
            }
            let older = || backs.iter().map(|back| back + 1);
            let plain = known.number(self.relevant(older().collect(), penalty));
            let fitted = [1].into_iter().chain(older()).collect();
            let fitted = known.number(self.relevant(fitted, penalty));
            let (last, charged) = (backs.first() == Some(&1), self.charged(&backs, penalty));
            states.push(State { next: [plain, fitted], last, charged });
        }
        Ok(states)
    }
}

/// What one option remembers of the recent cars.
pub(super) struct State {
    /// The state after a car without the option, and with it.
    pub next: [u32; 2],
    /// Whether the last car has the option.
    pub last: bool,
    /// How far ahead the windows end in which one more car with the option is charged.
    pub charged: Range<usize>,
}
