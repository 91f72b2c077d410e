//! A window of `size` cars from each position: how far off each is.
//!
//! Too few matching cars in a full window are too many of the others, so the rule is two ratios.

use super::automaton::{Automaton, Costing, MOST_STATES, looking_back, matching};
use super::ratio::Limit;
use crate::model::{Allowed, Instance, Scope};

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
}
