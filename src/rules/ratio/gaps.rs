//! Gap tables: the cost of a move for eight ratios at once, whatever their windows.
//!
//! On an endless line a ratio's excess is the sum, over each car with the option and its `max`-th
//! predecessor, of how much closer they stand than the window allows. A move changes only the
//! pairs across its cuts. So each cut keeps the distances to its `max` nearest such cars on both
//! sides, one vector lane a ratio. Where `max` is more than half the window the cars *without* the
//! option serve instead, since their excess over `window - max` differs by a constant. Whichever
//! are used are the lane's *marks*, and how many are kept is the table's *depth*.

use std::ops::Range;

use wide::i16x8;

use super::counts::Term;
use crate::model::{ClassId, Problem};
use crate::rules::moves::Move;

pub(super) const LANES: usize = 8;
const MOST_DEPTH: usize = 8;
/// Further than any window, and small enough that three of them fit an `i16`.
const FAR: i16 = 10_000;

/// Runs `$body` with `$depth` as a constant, so that the loops over it unroll.
macro_rules! with_depth {
    ($value:expr, $depth:ident => $body:expr) => {
        with_depth!($value, $depth => $body; 1 2 3 4 5 6 7 8)
    };
    ($value:expr, $depth:ident => $body:expr; $($n:literal)*) => {
        match $value {
            $($n => { const $depth: usize = $n; $body })*
            _ => unreachable!("depths are at most MOST_DEPTH"),
        }
    };
}

/// The depth of the table that could hold `term`. Its costs at four cuts must fit an `i16`,
/// and their weighted sum over the lanes an `i32`.
pub(super) fn depth_of(term: &Term) -> Option<usize> {
    let depth = term.max.min(term.window - term.max);
    ((1..=MOST_DEPTH).contains(&depth) && depth * term.window <= 8000 && term.weight <= 8000)
        .then_some(depth)
}

/// Up to eight terms of one depth.
pub(super) struct GapTable {
    pub terms: Vec<Term>,
    depth: usize,
    /// Each lane's window plus 1: two marks whose distances to a cut add up to less, clash.
    clash: i16x8,
    weights: i16x8,
    /// All ones in the lanes whose marks are the cars without the option.
    inverted: i16x8,
    /// By class: all ones in the lanes where it is a mark.
    marks: Vec<i16x8>,
    /// By cut, then by rank: the distance to the marks before it, 1 for the nearest car. Distances
    /// stop just past `clash`.
    before: Vec<i16x8>,
    after: Vec<i16x8>,
}

impl GapTable {
    pub fn bytes(depth: usize, len: usize) -> usize {
        2 * depth * (len + 1) * size_of::<i16x8>()
    }

    /// The tables hold nothing until they are [refreshed](Self::refresh).
    pub fn new(problem: &Problem, terms: &[Term], depth: usize) -> Self {
        let lanes = |value: &dyn Fn(&Term) -> i16| {
            i16x8::from_array(std::array::from_fn(|lane| terms.get(lane).map_or(0, value)))
        };
        let inverted = |term: &Term| term.max != depth;
        let marks =
            |has: &crate::model::OptionSet| lanes(&|t| -i16::from(has.has(t.rule) != inverted(t)));
        let zeroed = || bytemuck::zeroed_vec((problem.len + 1) * depth);
        let mut table = Self {
            terms: terms.to_vec(),
            depth,
            clash: lanes(&|term| term.window as i16 + 1),
            weights: lanes(&|term| term.weight as i16),
            inverted: lanes(&|term| -i16::from(inverted(term))),
            marks: problem.has.iter().map(marks).collect(),
            before: zeroed(),
            after: zeroed(),
        };
        // Beyond the previous cars, and beyond the end, stand cars without options.
        let distance = |term: &Term, rank: usize, recent: &[usize]| {
            let mut marks =
                (1..term.window + 2).filter(|age| recent.contains(age) != inverted(term));
            marks.nth(rank).unwrap_or(term.window + 2) as i16
        };
        for rank in 0..depth {
            table.before[rank] =
                lanes(&|term| distance(term, rank, &problem.ratios[term.rule].recent));
            table.after[problem.len * depth + rank] = lanes(&|term| distance(term, rank, &[]));
        }
        table
    }

    /// The terms' change under `change` on the endless line.
    #[inline(always)]
    pub fn delta<const N: usize>(&self, change: &Move<N>) -> i64 {
        let lanes = match self.depth {
            1 => self.lane_deltas::<N, 1>(change),
            _ => self.deep_deltas(change),
        };
        lanes.dot(self.weights).reduce_add().into()
    }

    #[inline(never)]
    fn deep_deltas<const N: usize>(&self, change: &Move<N>) -> i16x8 {
        with_depth!(self.depth, DEPTH => self.lane_deltas::<N, DEPTH>(change))
    }

    #[inline(always)]
    fn lane_deltas<const N: usize, const DEPTH: usize>(&self, change: &Move<N>) -> i16x8 {
        let (before, after) =
            (self.before.as_chunks::<DEPTH>().0, self.after.as_chunks::<DEPTH>().0);
        // What each piece shows at its start and at its end, leaving out the marks beyond it.
        // Plain loops, since `map` on arrays is not reliably inlined.
        let mut faces = [([i16x8::ZERO; DEPTH], [i16x8::ZERO; DEPTH], i16x8::ZERO); N];
        for ((at_start, at_end, len), piece) in faces.iter_mut().zip(&change.0) {
            (*at_start, *at_end) = (after[piece.start], before[piece.end]);
            *len = i16x8::splat(piece.len().min(FAR as usize) as i16);
            for face in [at_start, at_end] {
                for distance in face {
                    *distance = (*distance).max(distance.simd_gt(*len) & i16x8::splat(FAR));
                }
            }
        }
        let (opening, closing) = (before[change.start()], after[change.end()]);
        let (mut new, mut old) = (opening, opening);
        let mut delta = i16x8::ZERO;
        for index in 0..N {
            let (at_start, at_end, len) = &faces[index];
            let (front, back) = change.0[index].facing(at_start, at_end);
            delta += self.clashes(&new, front);
            new = nearest(back, &new, *len);
            let (front, back, len) = &faces[N - 1 - index];
            delta -= self.clashes(&old, front);
            old = nearest(back, &old, *len);
        }
        delta + self.clashes(&new, &closing) - self.clashes(&old, &closing)
    }

    #[inline(always)]
    fn clashes<const DEPTH: usize>(
        &self,
        before: &[i16x8; DEPTH],
        after: &[i16x8; DEPTH],
    ) -> i16x8 {
        (0..DEPTH).fold(i16x8::ZERO, |sum, rank| {
            sum + (self.clash - before[rank] - after[DEPTH - 1 - rank]).max(i16x8::ZERO)
        })
    }

    /// Whether a broken window lies at `cut`: marks too close, or inverted marks too far apart.
    #[inline]
    pub fn is_broken_at(&self, cut: usize) -> bool {
        let before = &self.before[cut * self.depth..][..self.depth];
        let after = &self.after[cut * self.depth..][..self.depth];
        let shortfalls = before.iter().zip(after.iter().rev()).map(|(b, a)| self.clash - *b - *a);
        let signed = shortfalls.map(|short| (short ^ self.inverted) - self.inverted);
        signed.fold(i16x8::ZERO, i16x8::max).min(self.weights).simd_gt(i16x8::ZERO).any()
    }

    /// Brings the tables up to date after the cars at `changed` were replaced.
    pub fn refresh(&mut self, classes: &[ClassId], changed: Range<usize>) {
        with_depth!(self.depth, DEPTH => {
            let (marks, cap) = (&self.marks[..], self.clash + i16x8::ONE);
            let (start, end) = (changed.start, changed.end);
            let before = self.before.as_chunks_mut::<DEPTH>().0[start..].iter_mut();
            carry(before, classes[start..].iter(), changed.len(), marks, cap);
            let after = self.after.as_chunks_mut::<DEPTH>().0[..=end].iter_mut().rev();
            carry(after, classes[..end].iter().rev(), changed.len(), marks, cap);
        })
    }
}

/// The nearest marks behind a piece of `len`: its `own`, and then those `behind` it.
#[inline(always)]
fn nearest<const DEPTH: usize>(
    own: &[i16x8; DEPTH],
    behind: &[i16x8; DEPTH],
    len: i16x8,
) -> [i16x8; DEPTH] {
    let mut merged = *own;
    for rank in 0..DEPTH {
        merged[rank] = merged[rank].min(behind[rank] + len);
        for nearer in 0..rank {
            merged[rank] = merged[rank].min(own[nearer].max(behind[rank - 1 - nearer] + len));
        }
    }
    merged
}

/// Works each cut's distances out from the last one's, over `changed` cars and on until they are
/// what the table already holds.
#[inline(always)]
fn carry<'a, const DEPTH: usize>(
    mut cuts: impl Iterator<Item = &'a mut [i16x8; DEPTH]>,
    classes: impl Iterator<Item = &'a ClassId>,
    changed: usize,
    marks: &[i16x8],
    cap: i16x8,
) {
    let Some(&mut mut distances) = cuts.next() else { return };
    let mut step = |class: &ClassId| {
        let mark = marks[class.index()];
        distances = std::array::from_fn(|rank| {
            let nearer = if rank == 0 { i16x8::ZERO } else { distances[rank - 1] };
            (((mark & nearer) | (!mark & distances[rank])) + i16x8::ONE).min(cap)
        });
        distances
    };
    let mut pairs = cuts.zip(classes);
    pairs.by_ref().take(changed).for_each(|(cut, class)| *cut = step(class));
    for (cut, class) in pairs {
        let distances = step(class);
        if std::mem::replace(cut, distances) == distances {
            break;
        }
    }
}
