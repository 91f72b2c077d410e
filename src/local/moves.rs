//! A move cuts a stretch of the line into up to three pieces and lays them down again in another
//! order or direction. Swaps, insertions and reversals are all of this shape.

use std::ops::Range;

/// The cars at `start..end`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Piece {
    pub start: usize,
    pub end: usize,
    pub reversed: bool,
}

impl Piece {
    #[inline(always)]
    pub fn new(cars: Range<usize>, reversed: bool) -> Self {
        Self { start: cars.start, end: cars.end, reversed }
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.end - self.start
    }

    /// Orders two things that belong to the piece's start and end as they will stand.
    #[inline(always)]
    pub fn facing<T>(self, at_start: T, at_end: T) -> (T, T) {
        if self.reversed { (at_end, at_start) } else { (at_start, at_end) }
    }
}

/// Pieces, none empty, in their new order. That is always the reverse of the old one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Move<const N: usize>(pub [Piece; N]);

impl<const N: usize> Move<N> {
    #[inline(always)]
    pub fn start(&self) -> usize {
        self.0[N - 1].start
    }

    #[inline(always)]
    pub fn end(&self) -> usize {
        self.0[0].end
    }

    /// The same pieces as they stand before the move.
    #[inline(always)]
    pub fn undone(&self) -> [Piece; N] {
        std::array::from_fn(|i| Piece { reversed: false, ..self.0[N - 1 - i] })
    }

    /// Each piece with the position that it moves to.
    pub fn placed(&self) -> impl Iterator<Item = (usize, Piece)> {
        laid_from(self.start(), self.0)
    }

    /// Where the car that ends up at `position` stands before the move.
    #[inline]
    pub fn source(&self, position: usize) -> usize {
        let holds = |(to, piece): &(usize, Piece)| (*to..to + piece.len()).contains(&position);
        self.placed().find(holds).map_or(position, |(to, piece)| {
            if piece.reversed {
                piece.end - 1 - (position - to)
            } else {
                piece.start + (position - to)
            }
        })
    }
}

/// Each piece with its position when they follow each other from `start`.
pub(super) fn laid_from<const N: usize>(
    start: usize,
    pieces: [Piece; N],
) -> impl Iterator<Item = (usize, Piece)> {
    pieces
        .into_iter()
        .scan(start, |to, piece| Some((std::mem::replace(to, *to + piece.len()), piece)))
}
