//! Some of the ratios together, as one factor of the product automaton.

use super::kernel::LANES;
use super::track::Track;
use crate::model::{OptionSet, Problem};

/// The cost of a lane's move that [`Mode::Strict`](super::Mode::Strict) rules out.
pub(super) const FORBIDDEN: u16 = u16::MAX;

/// The positions in `sizes` whose product comes nearest to a full vector.
pub(super) fn inner_choice(sizes: &[f64]) -> Vec<usize> {
    let mut by_product: [Option<Vec<usize>>; LANES + 1] = Default::default();
    by_product[1] = Some(Vec::new());
    for (index, &size) in sizes.iter().enumerate().filter(|(_, size)| **size <= LANES as f64) {
        let size = size as usize;
        for product in (1..=LANES / size).rev() {
            if let (Some(chosen), None) = (&by_product[product], &by_product[product * size]) {
                by_product[product * size] = Some([&chosen[..], &[index]].concat());
            }
        }
    }
    by_product.into_iter().flatten().next_back().unwrap_or_default()
}

/// Some of the ratios together. A state is their states as the digits of one number.
pub(super) struct Factor<'a> {
    pub problem: &'a Problem,
    pub tracks: &'a [Track],
    pub ratios: Vec<usize>,
}

impl<'a> Factor<'a> {
    /// The inner ratios, whose states are the lanes, and the outer ones.
    pub fn split(problem: &'a Problem, tracks: &'a [Track]) -> (Self, Self) {
        let sizes: Vec<_> = tracks.iter().map(|track| track.next.len() as f64).collect();
        let inner = inner_choice(&sizes);
        let outer = (0..tracks.len()).filter(|ratio| !inner.contains(ratio)).collect();
        (Self { problem, tracks, ratios: inner }, Self { problem, tracks, ratios: outer })
    }

    pub fn digits(&self, mut state: u64) -> impl Iterator<Item = (usize, usize)> {
        self.ratios.iter().map(move |&ratio| {
            let size = self.tracks[ratio].next.len() as u64;
            let digit = state % size;
            state /= size;
            (ratio, digit as usize)
        })
    }

    pub fn size(&self) -> u64 {
        self.ratios.iter().map(|&ratio| self.tracks[ratio].next.len() as u64).product()
    }

    pub fn next(&self, digits: &[(usize, usize)], has: OptionSet) -> u64 {
        digits.iter().rev().fold(0, |next, &(ratio, digit)| {
            let track = &self.tracks[ratio];
            next * track.next.len() as u64 + u64::from(track.next[digit][has.has(ratio) as usize])
        })
    }

    /// The cost of a car at `position` of a line of `len`, or anywhere in its middle.
    pub fn cost(
        &self,
        digits: &[(usize, usize)],
        has: OptionSet,
        at: Option<(usize, usize)>,
    ) -> u16 {
        let paid = digits.iter().filter(|(ratio, _)| has.has(*ratio)).map(|&(ratio, digit)| {
            let (from, until) = self.tracks[ratio].charged[digit];
            at.map_or(until - from, |(position, len)| {
                self.problem.ratios[ratio].windows_ending(position + from, position + until, len)
            })
        });
        paid.sum::<usize>().min(usize::from(FORBIDDEN) - 1) as u16
    }
}
