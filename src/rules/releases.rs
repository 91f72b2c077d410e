//! The minimal automaton of "at most `max` in a window", which ratios and window rules share.
//!
//! A car is charged when it is placed, as [`Station`] explains. A state is the releases of the next
//! `max` cars, counted from the next position. Car `k` cannot come before position `k` anyway, so
//! they are a rising list below `window`, and are numbered as such lists are in the combinatorial
//! number system.

use std::ops::Range;

use super::automaton::{Automaton, MOST_STATES};
use crate::model::{Criterion, Station};

/// A ratio on a stretch of the line.
pub(super) struct Limit {
    /// Its positions count from the start of the stretch.
    pub station: Station,
    pub stretch: Range<usize>,
}

impl Limit {
    /// `previous` says which of the cars before the stretch count, the last one first. Windows that
    /// run past the end count only if it `shrinks`.
    pub fn new(
        max: usize,
        window: usize,
        stretch: Range<usize>,
        previous: impl ExactSizeIterator<Item = bool>,
        shrinks: bool,
    ) -> Self {
        let seen = previous.len();
        // No window holds more cars than there are, and one that cannot be broken needs no states.
        let window = window.min(seen + stretch.len() + 1);
        let (max, window) =
            if max < window && !stretch.is_empty() { (max, window) } else { (1, 1) };
        let station = Station {
            option: 0,
            criterion: Criterion::High,
            max,
            window,
            demand: 0,
            first_end: (window - 1).saturating_sub(seen),
            overhang: if shrinks { window - 1 } else { 0 },
            recent: previous.zip(1..window).filter(|car| car.0).map(|(_, age)| age).collect(),
        };
        Self { station, stretch }
    }

    /// Whether any line could break it.
    pub fn binds(&self) -> bool {
        self.station.max < self.station.window
    }

    /// The cars that count have the letter 1.
    pub fn automaton(self, letters: Vec<u32>) -> Option<Automaton> {
        let Self { station, stretch } = self;
        let (max, window, len) = (station.max, station.window, stretch.len());
        let numbering = Numbering::new(max, window)?;
        let start = (0..max).map(|car| numbering.term(car, station.opening_release(car))).sum();
        let carried = station.carried(len) as u64;
        let (first, states) = (stretch.start, numbering.states);
        let steady =
            first + station.first_end..(stretch.end + station.overhang + 1).saturating_sub(window);
        let transition = move |state, position: usize, letter| {
            let (next, release) = numbering.after(state, letter == 1);
            let from = position - first;
            (next, u64::from(letter) * station.windows_ending(from, from + release, len) as u64)
        };
        let automaton = Automaton::new(letters, states, stretch, transition);
        Some(automaton.starting(start).carrying(carried).repeating(steady, 1))
    }
}

struct Numbering {
    window: usize,
    /// For car `k` with release `k + wait`: C(k + wait, k + 1), by `k` and then by `wait`.
    terms: Vec<Vec<u64>>,
    states: u64,
}

impl Numbering {
    fn new(max: usize, window: usize) -> Option<Self> {
        let mut terms: Vec<Vec<u64>> = Vec::new();
        let mut states = 1u64;
        for _ in 0..max {
            let mut row = vec![0u64; window - max + 1];
            for wait in 1..row.len() {
                row[wait] = row[wait - 1].checked_add(terms.last().map_or(1, |last| last[wait]))?;
            }
            states = states.checked_add(row[window - max]).filter(|&sum| sum <= MOST_STATES)?;
            terms.push(row);
        }
        Some(Self { window, terms, states })
    }

    fn term(&self, car: usize, release: usize) -> u64 {
        self.terms[car][release.saturating_sub(car)]
    }

    /// The state after one more car, and the release that it had if it `counts`.
    fn after(&self, mut state: u64, counts: bool) -> (u64, usize) {
        let (mut next, mut later) = (0, self.window);
        for (car, terms) in self.terms.iter().enumerate().rev() {
            let wait = terms.partition_point(|&term| term <= state) - 1;
            state -= terms[wait];
            next += self.term(car, if counts { later } else { car + wait }.saturating_sub(1));
            later = car + wait;
        }
        (next, later)
    }
}
