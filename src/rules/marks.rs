//! One bit for each car of the line, so that rules read and moves shift 64 cars at a time.

use std::ops::Range;

use super::moves::{Change, Placed};
use crate::model::{ClassId, Selection};

/// Today's cars are at 0 and on, and the previous cars before 0.
#[derive(Clone)]
pub(super) struct Marks {
    words: Vec<u64>,
    previous: isize,
}

/// A word with its lowest `bits` set.
#[inline(always)]
pub(super) fn lowest(bits: isize) -> u64 {
    if bits >= 64 { u64::MAX } else { (1 << bits.max(0)) - 1 }
}

impl Marks {
    /// With the previous cars of `selection` marked, and none of today's `cars`.
    pub fn new(selection: &Selection, previous: usize, cars: usize) -> Self {
        let mut words = vec![0; (previous + cars) / 64 + 2];
        for car in selection.previous.ones().take_while(|&car| car < previous) {
            words[car / 64] |= 1 << (car % 64);
        }
        Self { words, previous: previous as isize }
    }

    pub fn load(&mut self, selection: &Selection, classes: &[ClassId]) {
        for (cars, at) in classes.chunks(64).zip((0..).step_by(64)) {
            let marks = cars.iter().rev().map(|class| selection.classes.contains(class.index()));
            self.put(
                at,
                cars.len() as isize,
                marks.fold(0, |word, mark| word << 1 | u64::from(mark)),
            );
        }
    }

    #[inline(always)]
    fn place(&self, at: isize) -> (usize, usize) {
        let bit = (at + self.previous) as usize;
        (bit / 64, bit % 64)
    }

    /// The marks from `at` on, the first in the lowest bit: 64 of them, or those before `end`.
    #[inline(always)]
    pub fn word(&self, at: isize, end: isize) -> u64 {
        let (word, bit) = self.place(at);
        let pair = u128::from(self.words[word + 1]) << 64 | u128::from(self.words[word]);
        (pair >> bit) as u64 & lowest(end - at)
    }

    #[inline(always)]
    fn put(&mut self, at: isize, len: isize, marks: u64) {
        let (word, bit) = self.place(at);
        let (mask, marks) = (u128::from(lowest(len)) << bit, u128::from(marks) << bit);
        self.words[word + 1] = self.words[word + 1] & !(mask >> 64) as u64 | (marks >> 64) as u64;
        self.words[word] = self.words[word] & !mask as u64 | marks as u64;
    }

    #[inline(always)]
    pub fn get(&self, at: isize) -> i64 {
        let (word, bit) = self.place(at);
        (self.words[word] >> bit & 1) as i64
    }

    #[inline(always)]
    pub fn count(&self, cars: Range<isize>) -> i64 {
        let (mut at, mut count) = (cars.start, 0);
        while at < cars.end {
            count += i64::from(self.word(at, cars.end).count_ones());
            at += 64;
        }
        count
    }

    /// The first of `cars` whose mark is `wanted`, or else their end.
    #[inline(always)]
    pub fn next(&self, wanted: bool, cars: Range<isize>) -> isize {
        let mut at = cars.start;
        while at < cars.end {
            let word = self.word(at, cars.end);
            let found = if wanted { word } else { !word };
            if found != 0 {
                return cars.end.min(at + found.trailing_zeros() as isize);
            }
            at += 64;
        }
        cars.end
    }

    /// Where the unbroken marks that `cars` end with begin.
    #[inline(always)]
    pub fn run_start(&self, cars: Range<isize>) -> isize {
        let mut end = cars.end;
        while end > cars.start {
            let at = cars.start.max(end - 64);
            let gaps = !self.word(at, end) & lowest(end - at);
            if gaps != 0 {
                return at + gaps.ilog2() as isize + 1;
            }
            end = at;
        }
        end
    }

    /// Writes the pieces of `old` where `change` puts them.
    #[inline]
    pub fn rearrange(&mut self, old: &Self, change: &Change) {
        for &Placed { from, to, len, reversed } in change.displaced() {
            let mut done = 0;
            while done < len {
                let cars = 64.min(len - done);
                let at = if reversed { from + len - done - cars } else { from + done };
                let marks = old.word(at, at + cars);
                self.put(
                    to + done,
                    cars,
                    if reversed { marks.reverse_bits() >> (64 - cars) } else { marks },
                );
                done += cars;
            }
        }
    }

    /// Takes over the words of `other` that hold `cars`.
    #[inline(always)]
    pub fn copy(&mut self, other: &Self, cars: &Range<isize>) {
        let (first, last) = (self.place(cars.start).0, self.place(cars.end).0);
        (self.words[first], self.words[last]) = (other.words[first], other.words[last]);
        if last > first + 1 {
            self.words[first..last].copy_from_slice(&other.words[first..last]);
        }
    }
}
