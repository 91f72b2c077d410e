//! The `priced` value order: the guide says what to try, and the ceiling what cannot work.

use std::sync::LazyLock;

use rand::Rng as _;

use super::line::{Line, remove};
use super::setup::{Rank, Setup};
use crate::model::ClassId;
use crate::pricing::{PricesAndGuide, StateId};
use crate::random::Rng;

/// Quantiles of E^-0.35 for an exponential draw E.
static NOISE: LazyLock<[f32; 256]> =
    LazyLock::new(|| std::array::from_fn(|i| (-((i as f32 + 0.5) / 256.0).ln()).powf(-0.35)));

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
    priced_by: PricesAndGuide<'a>,
    /// By rank: the automaton's class, and one over that class's demand.
    kinds: Vec<(ClassId, f64)>,
    /// By depth, up to the deepest reached.
    frames: Vec<Frame>,
    /// By ratio: the cost of its option at the next position. Zero in a strict search.
    costs: Vec<usize>,
}

impl<'a> Priced<'a> {
    pub fn new(setup: &Setup, priced_by: PricesAndGuide<'a>) -> Self {
        let demands = &priced_by.automaton.problem.demands;
        let kind = |class: &ClassId| {
            let kind =
                priced_by.classes[class.index()].expect("a class with cars is in the automaton");
            (kind, 1.0 / f64::from(demands[kind.index()]))
        };
        let prices = priced_by.ceiling.prices.values.iter();
        let owed: i64 =
            prices.clone().zip(demands).map(|(&price, &d)| i64::from(price) * i64::from(d)).sum();
        // The cars that are held back take at most the highest price each.
        let owed = owed - setup.problem.held as i64 * prices.max().map_or(0, |&price| price.into());
        let mut frames = Vec::with_capacity(setup.problem.len + 1);
        frames.push(Frame {
            state: StateId::default(),
            owed,
            spare: setup.allowance.unwrap_or(0) as i64,
        });
        let kinds = setup.classes.iter().map(kind).collect();
        Self { priced_by, kinds, frames, costs: vec![0; setup.columns.len()] }
    }

    /// The allowance left at `depth`.
    pub fn spare(&self, depth: usize) -> u64 {
        self.frames[depth].spare as u64
    }

    fn weigh_options(&mut self, line: &Line) {
        if line.setup.allowance.is_some() {
            self.costs.iter_mut().enumerate().for_each(|(ratio, cost)| *cost = line.cost(ratio));
        }
    }

    /// The frame after a car of `rank`, and the car's cost; `None` if the line could not end
    /// within the allowance.
    #[inline(always)]
    fn after(&self, line: &Line, rank: Rank) -> Option<(Frame, usize)> {
        let (here, kind) = (self.frames[line.depth], self.kinds[rank].0);
        let cost = match line.setup.allowance {
            Some(_) => line.setup.has[rank].iter().map(|ratio| self.costs[ratio]).sum(),
            None => 0,
        };
        let PricesAndGuide { automaton, ceiling, .. } = self.priced_by;
        let next = Frame {
            state: automaton.next(here.state, kind),
            owed: here.owed - i64::from(ceiling.prices.values[kind.index()]),
            spare: here.spare - cost as i64,
        };
        let left = line.setup.problem.len - line.depth - 1;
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
        let (noise, left) = (&*NOISE, line.setup.problem.len - line.depth - 1);
        let mut best: Option<(f64, Rank, Frame)> = None;
        for word in 0..line.setup.words {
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
                let merit = self.priced_by.guide.weight(kind, cost, left, frame.state)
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
