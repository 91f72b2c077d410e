//! A move cuts a stretch of the line into up to three pieces and lays them down again in another
//! order or direction. Swaps, insertions and reversals are all of this shape.

use std::ops::Range;

/// The cars at `start..end`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Piece {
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
pub(crate) struct Move<const N: usize>(pub [Piece; N]);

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

/// A piece, and where it goes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Placed {
    pub from: isize,
    pub to: isize,
    pub len: isize,
    pub reversed: bool,
}

impl Placed {
    /// Where the car that stands at `at` goes.
    #[inline(always)]
    pub fn target(&self, at: isize) -> isize {
        self.to + if self.reversed { self.from + self.len - 1 - at } else { at - self.from }
    }

    /// Each car's position before the move and after it.
    #[inline(always)]
    pub fn cars(&self) -> impl Iterator<Item = (isize, isize)> {
        (self.from..self.from + self.len).map(|at| (at, self.target(at)))
    }

    #[inline(always)]
    fn stays(&self) -> bool {
        self.from == self.to && !self.reversed
    }
}

/// A [`Move`] of any number of pieces, for the code that is not compiled once for each. Positions
/// are signed, since rules look back at the previous cars.
#[derive(Clone, Debug)]
pub(crate) struct Change {
    pieces: [Placed; 3],
    count: usize,
    pub span: Range<isize>,
    /// The span without a piece in its middle that stays. The second may be empty.
    pub altered: [Range<isize>; 2],
}

impl Change {
    #[inline(always)]
    pub fn new<const N: usize>(change: &Move<N>) -> Self {
        let mut pieces = [Placed::default(); 3];
        let span = change.start() as isize..change.end() as isize;
        let mut to = span.start;
        for (placed, piece) in pieces.iter_mut().zip(change.0) {
            let (from, len) = (piece.start as isize, piece.len() as isize);
            *placed = Placed { from, to, len, reversed: piece.reversed && len > 1 };
            to += len;
        }
        let (left, right) = match N == 3 && pieces[1].stays() {
            true => (pieces[1].to, pieces[2].to),
            false => (span.end, span.end),
        };
        Self { pieces, count: N, altered: [span.start..left, right..span.end], span }
    }

    /// In their new order.
    #[inline(always)]
    pub fn pieces(&self) -> &[Placed] {
        &self.pieces[..self.count]
    }

    #[inline(always)]
    pub fn displaced(&self) -> impl Iterator<Item = &Placed> {
        self.pieces().iter().filter(|piece| !piece.stays())
    }

    /// The number of positions that may get another car.
    #[inline(always)]
    pub fn moved(&self) -> isize {
        self.altered.iter().map(|cars| cars.end - cars.start).sum()
    }

    #[inline(always)]
    pub fn alters(&self, cars: &Range<isize>) -> bool {
        self.altered.iter().any(|altered| altered.start.max(cars.start) < altered.end.min(cars.end))
    }
}
