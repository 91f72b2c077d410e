//! Each unbroken run of matching cars: how far off its length is. A run that reaches the end of the
//! stretch counts against `max` only, and one wholly among the previous cars costs nothing.

use super::automaton::{Automaton, Costing, looking_back, matching};
use crate::model::{Allowed, Instance, Scope};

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
}
