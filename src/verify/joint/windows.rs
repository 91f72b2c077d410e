//! The reader of "at most `max` marked cars in a window".
//!
//! A window's excess is the number of its marked cars that have `max` marked cars before them in
//! it. So each marked car pays for the windows that also hold the `max`-th marked car before it.

use std::ops::Range;

use super::reader::{Memory, Reader};

pub(super) struct Crowding {
    /// By class.
    pub marks: Vec<bool>,
    /// The cars before the stretch that windows reach into, in line order.
    pub previous: Vec<bool>,
    pub max: usize,
    pub size: usize,
    /// Whether windows that run past the end count.
    pub shrinks: bool,
}

impl Crowding {
    /// The memory is how far back the latest marked cars stand, the nearest first.
    pub fn reader(self, stretch: &Range<usize>, forbidden: bool) -> Reader {
        let Self { marks, previous, max, size, shrinks } = self;
        let (seen, len) = (previous.len(), stretch.len());
        if max >= size.min(seen + len) || len == 0 {
            return Reader::new(vec![false; marks.len()], stretch, |_, _, _| (vec![0], 0));
        }
        // Places count from the first previous car, and a window goes by the place of its start.
        let starts = if shrinks { seen + len } else { (seen + len + 1).saturating_sub(size) };
        let holding = move |first: usize, last: usize| {
            starts.min(first + 1).saturating_sub((last + 1).saturating_sub(size))
        };
        // A car is forgotten once it cannot be the `max`-th before another within a window.
        let remember = move |ages: &mut dyn Iterator<Item = usize>| -> Memory {
            let useful = ages.zip((0..max).rev()).take_while(|(age, to_come)| age + to_come < size);
            useful.map(|(age, _)| age).collect()
        };
        let places: Vec<_> = (0..seen).filter(|&place| previous[place]).collect();
        let pairs = &places[..places.len().saturating_sub(max)];
        let carried = pairs.iter().map(|&first| holding(first, seen) as u64).sum();
        let start = remember(&mut places.iter().rev().map(|place| seen - place));

        // Near the start fewer windows hold two cars, but at least one does.
        let yes_or_no = forbidden && shrinks;
        let step = move |ages: &[usize], at: usize, marked: usize| {
            let partner = if max == 0 { Some(0) } else { ages.get(max - 1).copied() };
            let cost = match partner.filter(|_| marked == 1) {
                Some(_) if yes_or_no => 1,
                // Only a line that has skipped part of a fold can remember a car before the first.
                Some(age) => holding((seen + at).saturating_sub(age), seen + at),
                None => 0,
            };
            let this = (marked == 1).then_some(1);
            (remember(&mut this.into_iter().chain(ages.iter().map(|age| age + 1))), cost)
        };
        let first = if yes_or_no { 0 } else { (size - 1).saturating_sub(seen) };
        let steady = first..starts.saturating_sub(seen);
        Reader { start, carried, steady, ..Reader::new(marks, stretch, step) }
    }
}
