//! The position on the line, as far as a pass keeps track of it.
//!
//! Within a fold, the positions of its first period stand for all the others. The clock goes round
//! them, and may leave wherever the fold's real end falls in the period.

use super::reader::Reader;
use super::require;
use crate::model::Fold;
use crate::verify::Doubt;

pub(super) struct Clock<'a> {
    folds: &'a [Fold],
    cars: usize,
}

/// A way to place one car.
pub(super) struct Tick {
    pub position: usize,
    /// The clock after it.
    pub next: usize,
    pub price: i64,
}

impl<'a> Clock<'a> {
    /// Fails unless every reader repeats itself within each fold.
    pub fn new<'r>(
        folds: &'a [Fold],
        cars: usize,
        readers: impl Iterator<Item = &'r Reader> + Clone,
    ) -> Result<Self, Doubt> {
        let mut free = 0;
        for &Fold { start, end, period, .. } in folds {
            let fits = free <= start && start < end && end <= cars;
            require(fits && (1..=end - start).contains(&period), || {
                format!("the fold from {start} to {end} is out of place")
            })?;
            let repeats = |reader: &Reader| {
                let (first, steady) = (reader.stretch.start, &reader.steady);
                let within = first + steady.start <= start && end <= first + steady.end;
                let outside = end <= first || start >= reader.stretch.end;
                outside || within && period % reader.period == 0
            };
            require(readers.clone().all(repeats), || {
                format!("its rules do not repeat every {period} cars from {start} to {end}")
            })?;
            free = end;
        }
        Ok(Self { folds, cars })
    }

    /// The ways to go on when the clock shows `position`, and whether the day may end there.
    pub fn ticks(&self, mut position: usize) -> (Vec<Tick>, bool) {
        let mut ticks = Vec::new();
        while position < self.cars {
            let fold = self.folds.get(self.folds.partition_point(|fold| fold.end <= position));
            let Some(fold) = fold.filter(|fold| fold.start <= position) else {
                ticks.push(Tick { position, next: position + 1, price: 0 });
                break;
            };
            let turn = |position: usize| fold.start + (position - fold.start) % fold.period;
            ticks.push(Tick { position, next: turn(position + 1), price: fold.price });
            if position != turn(fold.end) {
                break;
            }
            position = fold.end;
        }
        (ticks, position == self.cars)
    }
}
