//! Neighbours of different colours, the last previous car included.

use super::automaton::Automaton;
use super::batches::Batches;
use super::costing::Costing;
use super::moves::Move;
use super::tracker::Tracking;
use crate::model::Instance;

pub(super) struct Changes;

impl Costing for Changes {
    /// The letter is the colour, and the state is the last one plus 1, or 0 before the first car.
    fn automaton(&self, instance: &Instance) -> Option<Automaton> {
        let letters = instance.classes.iter().map(|class| class.colour).collect();
        let states = instance.colours.len() as u64 + 1;
        let automaton = Automaton::new(letters, states, 0..instance.cars, |last, _, colour| {
            let next = u64::from(colour) + 1;
            (next, u64::from(last != 0 && last != next))
        });
        Some(
            automaton.starting(instance.previous.last().map_or(0, |car| u64::from(car.colour) + 1)),
        )
    }

    fn tracking(&self, _: &Instance) -> Option<Tracking> {
        None
    }
}

impl Batches {
    /// How many more colour changes there are after `change`.
    #[inline(always)]
    pub fn delta<const N: usize>(&self, change: &Move<N>) -> i64 {
        let changes_at = |cut: usize| i64::from(self.colours[cut] != self.colours[cut + 1]);
        let (mut last, mut delta) = (self.colours[change.start()], -changes_at(change.end()));
        for &piece in &change.0 {
            let (front, back) = self.faces(piece);
            delta += i64::from(last != front) - changes_at(piece.start);
            last = back;
        }
        delta + i64::from(last != self.colours[change.end() + 1])
    }
}
