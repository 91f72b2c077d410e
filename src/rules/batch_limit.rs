//! The cars by which runs of one colour among today's cars pass the limit. Unless the limit yields,
//! a sequence with any such car is not valid.

use std::ops::Range;

use super::automaton::Automaton;
use super::batches::Batches;
use super::costing::Costing;
use super::moves::{Move, Piece, Placed};
use super::tracker::{Found, Side, Tracker, Tracking, Trial};
use crate::model::{ClassId, Instance, Selection};

pub(super) struct BatchLimit {
    pub limit: u32,
    pub yields: bool,
}

impl Costing for BatchLimit {
    /// The letter is the colour. The state is `limit` times the batch's colour plus its length up
    /// to the limit, or 0 before the first car.
    fn automaton(&self, instance: &Instance) -> Option<Automaton> {
        let limit = u64::from(self.limit).min(instance.cars as u64);
        let letters = instance.classes.iter().map(|class| class.colour).collect();
        let states = instance.colours.len() as u64 * limit + 1;
        Some(Automaton::new(letters, states, 0..instance.cars, move |state, _, colour| {
            let base = u64::from(colour) * limit;
            match state.checked_sub(base) {
                Some(length) if length == limit => (state, 1),
                Some(length) if length < limit => (state + 1, 0),
                _ => (base + 1, 0),
            }
        }))
    }

    fn tracking(&self, instance: &Instance) -> Option<Tracking> {
        let colours = instance.classes.iter().map(|class| class.colour).collect();
        let overrun = Overrun { limit: self.limit.into(), colours };
        self.yields.then(|| Tracking::of_classes(overrun, Selection::default(), instance))
    }
}

impl Batches {
    /// Whether every batch keeps to the limit after `change`.
    #[inline(always)]
    pub fn allows<const N: usize>(&self, change: &Move<N>) -> bool {
        let (mut last, mut run) = (self.colours[change.start()], self.before[change.start()]);
        let mut longest = 0;
        for &piece in &change.0 {
            let len = piece.len() as u32;
            let (front, back) = self.faces(piece);
            let (head, tail) = piece.facing(self.after[piece.start], self.before[piece.end]);
            let joined = head.min(len) + if last == front { run } else { 0 };
            longest = joined.max(longest);
            (last, run) = (back, if head >= len { joined } else { tail });
        }
        let joins = last == self.colours[change.end() + 1];
        longest.max(if joins { run + self.after[change.end()] } else { 0 }) <= self.limit
    }
}

struct Overrun {
    limit: i64,
    /// By class.
    colours: Vec<u32>,
}

impl Overrun {
    /// The cars too many in the batches at the cuts, if `pieces` stood in this order at `span`.
    fn at_cuts(
        &self,
        batches: &Batches,
        span: &Range<isize>,
        pieces: impl Iterator<Item = Piece>,
    ) -> i64 {
        let over = |run: u32| (i64::from(run) - self.limit).max(0);
        let (start, end) = (span.start as usize, span.end as usize);
        let (mut last, mut run, mut total) = (batches.colours[start], batches.before[start], 0);
        for piece in pieces {
            let (len, (front, back)) = (piece.len() as u32, batches.faces(piece));
            let (head, tail) = piece.facing(batches.after[piece.start], batches.before[piece.end]);
            if last != front {
                total += over(std::mem::take(&mut run));
            }
            (last, run) = (back, run + head.min(len));
            if head < len {
                total += over(std::mem::replace(&mut run, tail));
            }
        }
        let rest = batches.after[end];
        total
            + if last == batches.colours[end + 1] {
                over(run + rest)
            } else {
                over(run) + over(rest)
            }
    }
}

impl Tracker for Overrun {
    fn survey(&self, _: Side, classes: &[ClassId], found: Found) {
        let mut end = 0;
        for batch in classes.chunk_by(|a, b| self.colours[a.index()] == self.colours[b.index()]) {
            let len = batch.len() as isize;
            end += len;
            if len as i64 > self.limit {
                found(end - len..end, len as i64 - self.limit);
            }
        }
    }

    fn delta(&self, trial: &Trial) -> i64 {
        // A line of one colour has no table of batches, and no move changes its cost.
        let Some(batches) = trial.batches else { return 0 };
        let piece =
            |p: &Placed, reversed| Piece::new(p.from as usize..(p.from + p.len) as usize, reversed);
        let (span, pieces) = (&trial.change.span, trial.change.pieces().iter());
        trial.spend(16);
        self.at_cuts(batches, span, pieces.clone().map(|placed| piece(placed, placed.reversed)))
            - self.at_cuts(batches, span, pieces.rev().map(|placed| piece(placed, false)))
    }
}
