//! The cars that stand before their `earliest` or after their `latest` position.

use std::ops::Range;

use super::automaton::{Automaton, Costing};
use crate::model::Instance;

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
}
