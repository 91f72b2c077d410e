//! The search loop for the common case, with the filters unrolled and free of branches: a fixed
//! value order, no nogoods, at most 64 classes and at most 8 ratios. It visits the same nodes as
//! the general loop and works on the same [`Line`].

use super::engine::Limits;
use super::heuristic::Heuristic;
use super::line::Line;
use super::plan::{Lane, Plan};
use crate::tally::Effort;

const MOST_RULES: usize = 8;

pub(super) struct Sprint {
    /// By rank and rule: 1 if the class has the option.
    has: Box<[[u32; MOST_RULES]; 64]>,
}

impl Sprint {
    pub fn new(plan: &Plan) -> Option<Self> {
        use Heuristic::{FewestOptions, Input, MostOptions, Ratio};
        let fits = matches!(plan.heuristic, Input | MostOptions | FewestOptions | Ratio)
            && plan.words == 1
            && (1..=MOST_RULES).contains(&plan.lanes.len())
            && plan.problem.batch_limit.is_none();
        let has = |rank: usize, rule| plan.has.get(rank).is_some_and(|has| has.has(rule)).into();
        fits.then(|| Self {
            has: Box::new(std::array::from_fn(|rank| std::array::from_fn(|rule| has(rank, rule)))),
        })
    }

    /// Searches until a limit or a full line. Returns whether the branch is exhausted.
    pub fn dive(&self, line: &mut Line, limits: Limits, effort: &mut Effort) -> bool {
        match line.cursors.len() {
            1 => self.unrolled::<1>(line, limits, effort),
            2 => self.unrolled::<2>(line, limits, effort),
            3 => self.unrolled::<3>(line, limits, effort),
            4 => self.unrolled::<4>(line, limits, effort),
            5 => self.unrolled::<5>(line, limits, effort),
            6 => self.unrolled::<6>(line, limits, effort),
            7 => self.unrolled::<7>(line, limits, effort),
            _ => self.unrolled::<8>(line, limits, effort),
        }
    }

    fn unrolled<const RULES: usize>(
        &self,
        line: &mut Line,
        limits: Limits,
        effort: &mut Effort,
    ) -> bool {
        let plan = line.plan;
        let lanes: [Lane; RULES] = std::array::from_fn(|rule| plan.lanes[rule]);
        let with: [u64; RULES] = std::array::from_fn(|rule| plan.with[rule]);
        let mut cursors: [u32; RULES] = std::array::from_fn(|rule| line.cursors[rule]);
        let (path, left) = (&mut line.path[..], &mut line.left[..]);
        let domains = &mut line.domains[..=path.len()];
        let (deadlines, releases) =
            (&plan.deadlines[..], &mut line.releases[..plan.deadlines.len()]);
        let (mut depth, mut stocked) = (line.depth, line.stocked[0]);
        let (start, mut deepest) = (depth, effort.deepest);
        let mut domain = domains[depth];
        // A dive places at most a line's worth more than it takes back.
        let allowed = (limits.backtracks - effort.backtracks).min(limits.steps.div_ceil(2));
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
                for rule in 0..RULES {
                    // Written for every rule: a later car overwrites it if this one lacks the
                    // option.
                    releases[(cursors[rule] + lanes[rule].max) as usize] =
                        position + lanes[rule].window;
                    cursors[rule] += self.has[rank][rule];
                    let full = releases[cursors[rule] as usize] > position + 1;
                    let due = deadlines[cursors[rule] as usize] <= position + 1;
                    barred |= with[rule] & u64::from(full).wrapping_neg();
                    barred |= !with[rule] & u64::from(due).wrapping_neg();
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
        effort.nodes += backtracks + depth as u64 - start as u64;
        effort.backtracks += backtracks;
        effort.deepest = deepest;
        exhausted
    }
}
