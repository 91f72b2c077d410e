//! The search loop for the common case, with the filters unrolled and free of branches: a fixed
//! value order, no nogoods, at most 64 classes and at most 8 ratios. It visits the same nodes as
//! the general loop and works on the same [`Line`].

use super::heuristic::Heuristic;
use super::line::{Limits, Line};
use super::setup::{Column, Setup};
use crate::tally::SearchCounts;

const MOST_RATIOS: usize = 8;

pub(super) struct FastPath {
    /// By rank and ratio: 1 if the class has the option.
    has: Box<[[u32; MOST_RATIOS]; 64]>,
}

impl FastPath {
    pub fn new(setup: &Setup) -> Option<Self> {
        use Heuristic::{FewestOptions, Input, MostOptions, Ratio};
        let fits = matches!(setup.heuristic, Input | MostOptions | FewestOptions | Ratio)
            && setup.words == 1
            && !setup.instance.has_hard()
            && (1..=MOST_RATIOS).contains(&setup.columns.len())
            && setup.problem.batch_limit.is_none();
        let has = |rank: usize, ratio| setup.has.get(rank).is_some_and(|has| has.has(ratio)).into();
        fits.then(|| Self {
            has: Box::new(std::array::from_fn(|rank| {
                std::array::from_fn(|ratio| has(rank, ratio))
            })),
        })
    }

    /// Searches until a limit or a full line. Returns whether the branch is exhausted.
    pub fn dive(&self, line: &mut Line, limits: Limits, counts: &mut SearchCounts) -> bool {
        match line.cursors.len() {
            1 => self.unrolled::<1>(line, limits, counts),
            2 => self.unrolled::<2>(line, limits, counts),
            3 => self.unrolled::<3>(line, limits, counts),
            4 => self.unrolled::<4>(line, limits, counts),
            5 => self.unrolled::<5>(line, limits, counts),
            6 => self.unrolled::<6>(line, limits, counts),
            7 => self.unrolled::<7>(line, limits, counts),
            _ => self.unrolled::<8>(line, limits, counts),
        }
    }

    fn unrolled<const RATIOS: usize>(
        &self,
        line: &mut Line,
        limits: Limits,
        counts: &mut SearchCounts,
    ) -> bool {
        let setup = line.setup;
        let columns: [Column; RATIOS] = std::array::from_fn(|ratio| setup.columns[ratio]);
        let with: [u64; RATIOS] = std::array::from_fn(|ratio| setup.with[ratio]);
        let mut cursors: [u32; RATIOS] = std::array::from_fn(|ratio| line.cursors[ratio]);
        let (path, left) = (&mut line.path[..], &mut line.left[..]);
        let domains = &mut line.domains[..=path.len()];
        let (deadlines, releases) =
            (&setup.deadlines[..], &mut line.releases[..setup.deadlines.len()]);
        let (mut depth, mut stocked) = (line.depth, line.stocked[0]);
        let (start, mut deepest) = (depth, counts.deepest);
        let mut domain = domains[depth];
        // A dive places at most a line's worth more than it takes back.
        let allowed = (limits.backtracks - counts.backtracks).min(limits.steps.div_ceil(2));
        let (mut backtracks, mut exhausted) = (0, false);
        let ceiling = path.len().min(depth + limits.steps as usize);
        while depth < ceiling {
            if domain != 0 {
                let rank = domain.trailing_zeros() as usize;
                domains[depth] = domain & (domain - 1);
                path[depth] = rank as u32;
                left[rank] -= 1;
                stocked ^= u64::from(left[rank] == 0) << rank;
                let (position, mut barred) = (depth as u32, 0);
                for ratio in 0..RATIOS {
                    // Written for every ratio: a later car overwrites it if this one lacks the
                    // option.
                    releases[(cursors[ratio] + columns[ratio].max) as usize] =
                        position + columns[ratio].window;
                    cursors[ratio] += self.has[rank][ratio];
                    let full = releases[cursors[ratio] as usize] > position + 1;
                    let due = deadlines[cursors[ratio] as usize] <= position + 1;
                    barred |= with[ratio] & u64::from(full).wrapping_neg();
                    barred |= !with[ratio] & u64::from(due).wrapping_neg();
                }
                domain = stocked & !barred;
                depth += 1;
                deepest = deepest.max(depth);
            } else if depth > limits.floor {
                depth -= 1;
                let rank = path[depth] as usize % 64;
                left[rank] += 1;
                stocked |= 1 << rank;
                for (cursor, has) in cursors.iter_mut().zip(self.has[rank]) {
                    *cursor -= has;
                }
                domain = domains[depth];
                backtracks += 1;
                if backtracks == allowed {
                    break;
                }
            } else {
                exhausted = true;
                break;
            }
        }
        domains[depth] = domain;
        line.cursors.copy_from_slice(&cursors);
        (line.depth, line.stocked[0]) = (depth, stocked);
        counts.nodes += backtracks + depth as u64 - start as u64;
        counts.backtracks += backtracks;
        counts.deepest = deepest;
        exhausted
    }
}
