//! Draws moves. A tactic is a shape of move, a way to pick its first car, and a way to pick the
//! second.

use std::ops::Range;

use rand::Rng as _;

use super::moves::{Move, Piece};
use super::state::State;
use crate::model::{ClassId, OptionSet, Priority, Problem};
use crate::random::Rng;

/// Moves that shift cars reach no further than this, so that making one stays cheap on long lines.
const LONGEST_SHIFT: usize = 1500;

/// The cars that a move picks up around a chosen one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Grip {
    Car,
    /// A few cars from it on.
    Few,
    /// From it to one end of its batch.
    Tail,
    Batch,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    Reverse(Grip),
    /// What is moved, and what it is put beside.
    Insert(Grip, Grip),
    Swap(Grip),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum First {
    Any,
    /// Beside a violation.
    Broken,
    /// At a colour change.
    Edge,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Second {
    Any,
    Near,
    /// A car that is alike under one of the [`Kinship`]s.
    Kin(usize),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Tactic {
    pub shape: Shape,
    pub first: First,
    pub second: Second,
}

/// Cars grouped by something that they share.
struct Kinship {
    cars: Vec<u32>,
    /// By class: its group in `cars`.
    groups: Vec<Range<u32>>,
}

impl Kinship {
    fn new(problem: &Problem, key: impl Fn(usize) -> (u32, u128)) -> Self {
        let numbers = problem.demands.iter().scan(0, |n, d| Some(std::mem::replace(n, *n + d)..*n));
        let numbers: Vec<_> = numbers.collect();
        let mut classes: Vec<_> = problem.built().map(ClassId::index).collect();
        classes.sort_by_key(|&class| key(class));
        let mut kin = Self { cars: Vec::new(), groups: vec![0..0; numbers.len()] };
        for group in classes.chunk_by(|&a, &b| key(a) == key(b)) {
            let start = kin.cars.len() as u32;
            kin.cars.extend(group.iter().flat_map(|&class| numbers[class].clone()));
            group.iter().for_each(|&class| kin.groups[class] = start..kin.cars.len() as u32);
        }
        kin
    }
}

/// The random bits of one move.
pub(super) struct Dice {
    places: u64,
    coins: u64,
}

impl Dice {
    #[inline(always)]
    pub fn new(rng: &mut Rng) -> Self {
        Self { places: rng.next_u64(), coins: rng.next_u64() }
    }

    /// A number below `bound`. Good for two calls.
    #[inline(always)]
    fn below(&mut self, bound: usize) -> usize {
        self.places = self.places.rotate_left(32);
        ((u64::from(self.places as u32) * bound as u64) >> 32) as usize
    }

    #[inline(always)]
    fn bits(&mut self, count: u32) -> usize {
        let bits = self.coins & ((1 << count) - 1);
        self.coins >>= count;
        bits as usize
    }

    #[inline(always)]
    fn coin(&mut self) -> bool {
        self.bits(1) == 1
    }

    /// An exponential draw, to a few percent: a float's bits are nearly its logarithm.
    #[inline(always)]
    pub fn exponential(&mut self) -> f32 {
        let uniform = (self.bits(30) + 1) as f32;
        (((1u32 << 30) as f32).to_bits() - uniform.to_bits()) as f32
            * (std::f32::consts::LN_2 / (1 << 23) as f32)
    }
}

pub(super) struct Proposer {
    kinships: Vec<Kinship>,
    /// Cuts that were at a broken window when last seen.
    broken: Vec<u32>,
}

impl Proposer {
    pub fn new(state: &State) -> Self {
        let problem = &state.problem;
        let is_high = |&rule: &usize| problem.rules[rule].priority == Priority::High;
        let high: OptionSet = (0..problem.rules.len()).filter(is_high).collect();
        let high_of = |class: usize| problem.has[class].0 & high.0;
        let mut kinships = vec![Kinship::new(problem, |class| (0, high_of(class)))];
        if state.batches.is_some() {
            kinships.push(Kinship::new(problem, |class| (problem.colours[class], 0)));
            kinships.push(Kinship::new(problem, |class| (problem.colours[class], high_of(class))));
        }
        Self { kinships, broken: Vec::new() }
    }

    /// Every tactic that makes sense for `state`.
    pub fn tactics(&self, state: &State) -> Vec<Tactic> {
        use Grip::{Batch, Car, Few, Tail};
        use Shape::{Insert, Reverse, Swap};
        let mut shapes =
            vec![Reverse(Car), Insert(Car, Car), Insert(Few, Car), Swap(Car), Swap(Few)];
        let mut firsts = vec![First::Any, First::Broken];
        if state.batches.is_some() {
            shapes.extend([
                Reverse(Batch),
                Insert(Batch, Batch),
                Insert(Batch, Car),
                Insert(Tail, Batch),
            ]);
            shapes.extend([Swap(Batch), Swap(Tail)]);
            firsts.push(First::Edge);
        }
        let kin = (0..self.kinships.len()).map(Second::Kin);
        let seconds: Vec<_> = [Second::Any, Second::Near].into_iter().chain(kin).collect();
        let pairs =
            firsts.iter().flat_map(|&first| seconds.iter().map(move |&second| (first, second)));
        pairs
            .flat_map(|(first, second)| {
                shapes.iter().map(move |&shape| Tactic { shape, first, second })
            })
            .collect()
    }

    /// Lists the violations afresh.
    pub fn survey(&mut self, state: &State) {
        self.broken.clear();
        self.broken.extend(
            (0..state.classes.len() as u32).filter(|&cut| state.is_broken_at(cut as usize)),
        );
    }

    /// Notes the violations that `change` has just made or moved, and forgets one that is gone.
    pub fn follow<const N: usize>(&mut self, state: &State, change: &Move<N>, dice: &mut Dice) {
        let len = state.classes.len();
        for cut in change.placed().map(|(to, _)| to).chain([change.end()]) {
            let place = (dice.below(len) + cut) % self.broken.len().max(1);
            if self.broken.get(place).is_some_and(|&old| !state.is_broken_at(old as usize)) {
                self.broken.swap_remove(place);
            }
            if self.broken.len() < len && cut < len && state.is_broken_at(cut) {
                self.broken.push(cut as u32);
            }
        }
    }

    /// The positions of a move's two cars.
    #[inline(always)]
    fn cars(&self, state: &State, tactic: Tactic, dice: &mut Dice) -> Option<(usize, usize)> {
        let len = state.classes.len();
        let first = match (tactic.first, &state.batches) {
            (First::Broken, _) if !self.broken.is_empty() => {
                let cut = self.broken[dice.below(self.broken.len())] as usize;
                (cut + dice.bits(2)).saturating_sub(2).min(len - 1)
            }
            (First::Edge, Some(batches)) => {
                let batch = batches.around(dice.below(len));
                if dice.coin() { batch.start } else { batch.end - 1 }
            }
            _ => dice.below(len),
        };
        let second = match tactic.second {
            Second::Any if len <= LONGEST_SHIFT || matches!(tactic.shape, Shape::Swap(_)) => {
                dice.below(len)
            }
            Second::Any => (first + dice.below(LONGEST_SHIFT)).wrapping_sub(LONGEST_SHIFT / 2),
            Second::Near => {
                let reach = 4 << dice.bits(2);
                (first + dice.below(2 * reach + 1)).wrapping_sub(reach)
            }
            Second::Kin(kind) => {
                let kin = &self.kinships[kind];
                let group = &kin.groups[state.classes[first].index()];
                state.positions[kin.cars[group.start as usize + dice.below(group.len())] as usize]
                    as usize
            }
        };
        (second < len).then_some((first, second))
    }

    #[inline(always)]
    pub fn reversal(
        &self,
        state: &State,
        tactic: Tactic,
        grip: Grip,
        dice: &mut Dice,
    ) -> Option<Move<1>> {
        let (a, b) = self.cars(state, tactic, dice)?;
        let (a, b) = (beside(state, a, grip, dice), beside(state, b, grip, dice));
        let cars = a.min(b)..a.max(b);
        (2..=LONGEST_SHIFT).contains(&cars.len()).then_some(Move([Piece::new(cars, true)]))
    }

    #[inline(always)]
    pub fn insertion(
        &self,
        state: &State,
        tactic: Tactic,
        grips: (Grip, Grip),
        dice: &mut Dice,
    ) -> Option<Move<2>> {
        let (a, b) = self.cars(state, tactic, dice)?;
        let few = 2 + dice.bits(3);
        let (cars, to) = (pick_up(state, a, grips.0, few, dice), beside(state, b, grips.1, dice));
        let moved = Piece::new(cars.clone(), dice.coin());
        let forwards = to > cars.end;
        let passed = Piece::new(if forwards { cars.end..to } else { to..cars.start }, false);
        (passed.start < passed.end && passed.len() <= LONGEST_SHIFT).then_some(Move(if forwards {
            [passed, moved]
        } else {
            [moved, passed]
        }))
    }

    #[inline(always)]
    pub fn swap(
        &self,
        state: &State,
        tactic: Tactic,
        grip: Grip,
        dice: &mut Dice,
    ) -> Option<Move<3>> {
        let (a, b) = self.cars(state, tactic, dice)?;
        let few = 2 + dice.bits(2);
        let left = pick_up(state, a.min(b), grip, few, dice);
        let right = pick_up(state, a.max(b), grip, few, dice);
        let between = left.end..right.start;
        let cheap = left.len() == right.len() || between.len() <= LONGEST_SHIFT;
        let idle = grip == Grip::Car && state.classes[a] == state.classes[b];
        (!between.is_empty() && cheap && !idle).then(|| {
            Move([
                Piece::new(right, dice.coin()),
                Piece::new(between, false),
                Piece::new(left, dice.coin()),
            ])
        })
    }
}

#[inline(always)]
fn pick_up(state: &State, car: usize, grip: Grip, few: usize, dice: &mut Dice) -> Range<usize> {
    match (grip, &state.batches) {
        (Grip::Batch, Some(batches)) => batches.around(car),
        (Grip::Tail, Some(batches)) => {
            let batch = batches.around(car);
            if dice.coin() { batch.start..car + 1 } else { car..batch.end }
        }
        (Grip::Few, _) => car..state.classes.len().min(car + few),
        _ => car..car + 1,
    }
}

/// A cut on either side of what `grip` picks up at `car`.
#[inline(always)]
fn beside(state: &State, car: usize, grip: Grip, dice: &mut Dice) -> usize {
    let cars = pick_up(state, car, grip, 1, dice);
    if dice.coin() { cars.start } else { cars.end }
}
