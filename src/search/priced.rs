//! The `priced` value order: the guide says what to try, and the ceiling what cannot work.

use std::sync::{Arc, LazyLock};

use rand::Rng as _;

use super::line::{Line, remove};
use super::plan::{Plan, Rank};
use crate::model::ClassId;
use crate::pricing::{Automaton, Ceiling, Guide, StateId};
use crate::random::Rng;

/// Quantiles of E^-0.35 for an exponential draw E.
static NOISE: LazyLock<[f32; 256]> =
    LazyLock::new(|| std::array::from_fn(|i| (-((i as f32 + 0.5) / 256.0).ln()).powf(-0.35)));

/// Tables on some or all of the ratios. The others stay with the filters.
pub(crate) struct Advice {
    pub automaton: Arc<Automaton>,
    /// The automaton's class for each class of the problem that has cars.
    pub classes: Vec<Option<ClassId>>,
    pub guide: Guide,
    pub ceiling: Ceiling,
}

/// Where the line stands after some cars.
#[derive(Clone, Copy, Default)]
struct Frame {
    state: StateId,
    /// The price of the cars left.
    owed: i64,
    /// The allowance left.
    spare: i64,
}

pub(super) struct Priced<'a> {
    advice: &'a Advice,
    /// By rank: the automaton's class, and one over that class's demand.
    kinds: Vec<(ClassId, f64)>,
    /// By depth, up to the deepest reached.
    frames: Vec<Frame>,
    /// By rule: the cost of its option at the next position. Zero in a strict search.
    costs: Vec<usize>,
}

impl<'a> Priced<'a> {
    pub fn new(plan: &Plan, advice: &'a Advice) -> Self {
        let demands = &advice.automaton.problem.demands;
        let kind = |class: &ClassId| {
            let kind =
                advice.classes[class.index()].expect("a class with cars is in the automaton");
            (kind, 1.0 / f64::from(demands[kind.index()]))
        };
        let prices = advice.ceiling.prices.values.iter();
        let owed = prices.zip(demands).map(|(&price, &d)| i64::from(price) * i64::from(d)).sum();
        let mut frames = Vec::with_capacity(plan.problem.len + 1);
        frames.push(Frame {
            state: StateId::default(),
            owed,
            spare: plan.allowance.unwrap_or(0) as i64,
        });
        let kinds = plan.classes.iter().map(kind).collect();
        Self { advice, kinds, frames, costs: vec![0; plan.lanes.len()] }
    }

    /// The allowance left at `depth`.
    pub fn spare(&self, depth: usize) -> u64 {
        self.frames[depth].spare as u64
    }

    fn weigh_options(&mut self, line: &Line) {
        if line.plan.allowance.is_some() {
            self.costs.iter_mut().enumerate().for_each(|(rule, cost)| *cost = line.cost(rule));
        }
    }

    /// The frame after a car of `rank`, and the car's cost; `None` if the line could not end
    /// within the allowance.
    #[inline(always)]
    fn after(&self, line: &Line, rank: Rank) -> Option<(Frame, usize)> {
        let (here, kind) = (self.frames[line.depth], self.kinds[rank].0);
        let cost = match line.plan.allowance {
            Some(_) => line.plan.has[rank].iter().map(|rule| self.costs[rule]).sum(),
            None => 0,
        };
        let Advice { automaton, ceiling, .. } = self.advice;
        let next = Frame {
            state: automaton.next(here.state, kind),
            owed: here.owed - i64::from(ceiling.prices.values[kind.index()]),
            spare: here.spare - cost as i64,
        };
        let left = line.plan.problem.len - line.depth - 1;
        (next.spare >= 0 && ceiling.allows(left, next.state, next.owed, next.spare))
            .then_some((next, cost))
    }

    fn enter(&mut self, depth: usize, frame: Frame) {
        self.frames.truncate(depth + 1);
        self.frames.push(frame);
    }

    /// Prepares for a car that the search did not pick itself. `false` if it is pruned.
    pub fn follow(&mut self, line: &Line, rank: Rank) -> bool {
        self.weigh_options(line);
        self.after(line, rank).map(|(frame, _)| self.enter(line.depth, frame)).is_some()
    }

    /// Drops the pruned values from the domain, and prepares for the best of the rest.
    pub fn pick(&mut self, line: &mut Line, rng: &mut Rng) -> Option<Rank> {
        self.weigh_options(line);
        let (noise, left) = (&*NOISE, line.plan.problem.len - line.depth - 1);
        let mut best: Option<(f64, Rank, Frame)> = None;
        for word in 0..line.plan.words {
            let mut rest = line.domain()[word];
            while rest != 0 {
                let rank = word * 64 + rest.trailing_zeros() as usize;
                rest &= rest - 1;
                let Some((frame, cost)) = self.after(line, rank) else {
                    remove(line.domain_mut(), rank);
                    continue;
                };
                let (kind, per_car) = self.kinds[rank];
                // The extra car favours rare classes, which otherwise are left over at the end.
                let merit = self.advice.guide.weight(kind, cost, left, frame.state)
                    * f64::from(line.left[rank] + 1)
                    * per_car
                    * f64::from(noise[(rng.next_u64() >> 56) as usize]);
                if best.is_none_or(|best| merit > best.0) {
                    best = Some((merit, rank, frame));
                }
            }
        }
        let (_, rank, frame) = best?;
        self.enter(line.depth, frame);
        Some(rank)
    }
}
