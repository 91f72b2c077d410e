//! The colours along the line: what colour changes and the batch limit are read from.

use std::ops::Range;

use super::moves::Piece;

/// Stands before a line without previous cars, and after every line. It differs from all colours,
/// which adds a constant to the changes.
const NO_COLOUR: u32 = u32::MAX;

pub(crate) struct Batches {
    /// The colour before the line, those of the cars, and the one after.
    pub(super) colours: Vec<u32>,
    /// By cut: how many of today's cars before it, and after it, share one colour.
    pub(super) before: Vec<u32>,
    pub(super) after: Vec<u32>,
    /// The limit that no move may pass.
    pub(super) limit: u32,
}

impl Batches {
    pub fn new(len: usize, previous: Option<u32>, limit: Option<usize>) -> Self {
        let mut colours = vec![NO_COLOUR; len + 2];
        colours[0] = previous.unwrap_or(NO_COLOUR);
        let limit = limit.map_or(u32::MAX, |limit| limit as u32);
        Self { colours, before: vec![0; len + 1], after: vec![0; len + 1], limit }
    }

    #[inline(always)]
    pub fn paint(&mut self, position: usize, colour: u32) {
        self.colours[position + 1] = colour;
    }

    pub fn changes(&self) -> i64 {
        let real = self.colours.windows(2).filter(|pair| !pair.contains(&NO_COLOUR));
        real.filter(|pair| pair[0] != pair[1]).count() as i64
    }

    /// The batch that holds the car at `position`.
    #[inline(always)]
    pub fn around(&self, position: usize) -> Range<usize> {
        position + 1 - self.before[position + 1] as usize..position + self.after[position] as usize
    }

    #[inline(always)]
    pub(super) fn faces(&self, piece: Piece) -> (u32, u32) {
        piece.facing(self.colours[piece.start + 1], self.colours[piece.end])
    }

    /// Brings the batch lengths up to date after the cars at `changed` were painted.
    pub fn refresh(&mut self, changed: Range<usize>) {
        let colours = &self.colours[..];
        let mut run = self.before[changed.start];
        for cut in changed.start + 1..self.before.len() {
            run = 1 + if colours[cut] == colours[cut - 1] { run } else { 0 };
            if std::mem::replace(&mut self.before[cut], run) == run && cut > changed.end {
                break;
            }
        }
        run = self.after[changed.end];
        for cut in (0..changed.end).rev() {
            run = 1 + if colours[cut + 1] == colours[cut + 2] { run } else { 0 };
            if std::mem::replace(&mut self.after[cut], run) == run && cut < changed.start {
                break;
            }
        }
    }
}
