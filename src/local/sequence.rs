//! A sequence with all that makes a move's cost quick to know: `evaluate`, then `apply`.
//!
//! The cheapest parts of a cost come first: colour changes, then gap tables, then trackers. A move
//! is dropped as soon as the parts still to come offer too little *hope* of paying for it.

use std::ops::Range;

use super::aim::{Aim, Costs, MOVED, PAINT};
use super::places::Places;
use crate::model::{ClassId, Criterion, Instance, Problem};
use crate::rules::{Attempt, Batches, Change, Move, Ratios, Sorted, Trackers};
use crate::stop::{Meter, Stopped, unmetered};

/// The most cars too many that one move is expected to remove, and the most that it brings home.
const HOPED_EXCESS: i64 = 8;
const HOPED_RETURNS: i64 = 64;
/// Debug builds recount lines up to this long after every move. Longer ones are recounted less
/// often, which finds a wrong delta all the same, since costs are sums of deltas.
const ALWAYS_AUDITED: usize = 30;

/// The ratios of a followed criterion.
struct Stage {
    criterion: usize,
    weight: f32,
    /// The hope that is left after it.
    hope: f32,
}

/// The weights of one criterion's rules.
#[derive(Clone, Copy, Default)]
pub(super) struct Weights {
    pub lightest: i64,
    /// Among the rules that cost something when the sequence was loaded; at least `lightest`.
    pub heaviest: i64,
}

pub(super) struct Sequence {
    pub problem: Problem,
    /// By position.
    pub classes: Vec<ClassId>,
    /// By position. Cars go by [`Problem::car_numbers`].
    cars: Vec<u32>,
    /// By car.
    pub positions: Vec<u32>,
    /// Present where cars differ in colour.
    pub batches: Option<Batches>,
    pub trackers: Trackers,
    pub places: Option<Places>,
    pub costs: Costs,
    /// The colour changes among the cost of paint.
    changes: i64,
    /// By criterion.
    ratios: Vec<Ratios>,
    pub weights: [Weights; 5],
    /// One for each of the problem's ratios.
    ratio_weights: Vec<i64>,
    aim: Aim,
    /// The hope before any stage.
    hope: f32,
    /// The heavier first.
    stages: Vec<Stage>,
    /// There are trackers or old places to ask after the stages.
    has_more: bool,
    /// A tracker's breaches may have moved since this was last taken.
    pub breaches_moved: bool,
    moved: Vec<(ClassId, u32)>,
    unaudited: usize,
    /// The work of evaluating one move, in sixteenths, without what `trackers` count.
    pub move_work: u64,
}

impl Sequence {
    /// Gap tables are made while they fit in `bytes`. It is empty until [`Sequence::load`].
    pub fn new(
        instance: &Instance,
        rules: Sorted,
        mut bytes: usize,
        meter: Meter,
    ) -> Result<Self, Stopped> {
        let trackers = rules.trackers(instance);
        let Sorted { problem, weights: ratio_weights, .. } = rules;
        let len = problem.len;
        let ratios =
            Criterion::ALL.map(|c| Ratios::new(&problem, &ratio_weights, c, &mut bytes, meter));
        let previous = instance.previous.last().map(|car| car.colour);
        let colours =
            || problem.built().map(|class| problem.colours[class.index()]).chain(previous);
        let painted = colours().min() != colours().max();
        Ok(Self {
            classes: vec![ClassId::default(); len],
            cars: vec![0; len],
            positions: vec![0; len],
            batches: painted.then(|| Batches::new(len, previous, problem.batch_limit)),
            trackers,
            places: Places::new(instance),
            costs: [0; _],
            changes: 0,
            ratios: ratios.into_iter().collect::<Result<_, _>>()?,
            weights: [Weights { lightest: 1, heaviest: 1 }; _],
            ratio_weights,
            aim: Aim::default(),
            hope: 0.0,
            stages: Vec::new(),
            has_more: false,
            breaches_moved: false,
            moved: Vec::new(),
            unaudited: 0,
            move_work: 0,
            problem,
        })
    }

    /// Takes up a valid `sequence`, to follow the criteria in `followed`, the heavier first. Moves
    /// can be judged once it has an [aim](Self::aim_at).
    pub fn load(
        &mut self,
        instance: &Instance,
        sequence: &[ClassId],
        followed: &[usize],
        meter: Meter,
    ) -> Result<(), Stopped> {
        let mut next_cars: Vec<_> = self.problem.car_numbers().map(|cars| cars.start).collect();
        for (position, &class) in sequence.iter().enumerate() {
            meter((position % 4 == 0).into())?;
            self.put(position, class, next_cars[class.index()]);
            next_cars[class.index()] += 1;
        }
        let with_ratios =
            followed.iter().filter(|&&c| self.ratios.get(c).is_some_and(|r| !r.is_empty()));
        self.stages =
            with_ratios.map(|&criterion| Stage { criterion, weight: 0.0, hope: 0.0 }).collect();
        self.move_work = 10;
        for stage in &self.stages {
            self.move_work += self.ratios[stage.criterion].move_work();
            self.ratios[stage.criterion].load(sequence, meter)?;
        }
        self.batches.iter_mut().for_each(|batches| batches.refresh(0..sequence.len()));
        self.trackers.load(sequence, std::array::from_fn(|c| followed.contains(&c)), meter)?;
        if let Some(places) = &mut self.places {
            meter(4 * sequence.len() as u64)?;
            places.load(instance, sequence, &self.cars);
        }
        self.has_more = self.trackers.are_active() || self.places.is_some();
        self.changes = self.batches.as_ref().map_or(0, Batches::changes);
        let heaviest_ratios;
        (self.costs, heaviest_ratios) = self.recount(meter)?;
        for (criterion, &heaviest_ratio) in heaviest_ratios[..MOVED].iter().enumerate() {
            let stations = self.problem.ratios.iter().zip(&self.ratio_weights);
            let ratios =
                stations.filter(|(r, _)| r.criterion as usize == criterion).map(|(_, &w)| w);
            let changes = (criterion == PAINT && self.batches.is_some()).then_some(1);
            let tracked = || self.trackers.weights(criterion);
            let lightest =
                ratios.chain(changes).chain(tracked().map(|(w, _)| w)).min().unwrap_or(1);
            let paying = tracked().filter(|&(_, pays)| pays).map(|(weight, _)| weight);
            let heaviest = paying.fold(lightest.max(heaviest_ratio), i64::max);
            self.weights[criterion] = Weights { lightest, heaviest };
        }
        Ok(())
    }

    /// Every cost from scratch, but for the trackers', and the heaviest ratio that pays into each.
    fn recount(&self, meter: Meter) -> Result<(Costs, Costs), Stopped> {
        let (mut costs, mut heaviest) = ([0i64; _], [0; _]);
        for (criterion, ratios) in self.ratios.iter().enumerate() {
            (costs[criterion], heaviest[criterion]) =
                ratios.recount(&self.problem, &self.classes, meter)?;
            costs[criterion] = costs[criterion].wrapping_add(self.trackers.costs[criterion]);
        }
        costs[PAINT] = costs[PAINT].wrapping_add(self.batches.as_ref().map_or(0, Batches::changes));
        costs[MOVED] = self.places.as_ref().map_or(0, |places| places.moved(&self.cars));
        Ok((costs, heaviest))
    }

    /// Panics unless the followed costs are what a recount gives.
    fn audit(&self) {
        self.trackers.audit(&self.classes);
        let (costs, _) = unmetered(|meter| self.recount(meter));
        for index in (0..costs.len()).filter(|&index| self.follows(index)) {
            assert_eq!(self.costs[index], costs[index], "a delta of cost {index} was wrong");
        }
    }

    /// The mean window of the ratios that count for `criterion`; 0 if there are none.
    pub fn usual_window(&self, criterion: usize) -> f32 {
        let rules = self.problem.ratios.iter().filter(|rule| rule.criterion as usize == criterion);
        rules.clone().map(|rule| rule.window).sum::<usize>() as f32 / rules.count().max(1) as f32
    }

    pub fn follows(&self, index: usize) -> bool {
        self.aim.weights[index] > 0.0
    }

    /// Whether a followed cost is above its floor.
    #[inline(always)]
    pub fn is_open(&self, index: usize) -> bool {
        self.follows(index) && self.costs[index] > self.aim.floors[index]
    }

    /// `aim` must give a weight to just the criteria that are followed.
    pub fn aim_at(&mut self, aim: Aim) {
        self.aim = aim;
        self.stages.iter_mut().for_each(|stage| stage.weight = aim.weights[stage.criterion]);
        self.renew_hopes();
    }

    #[inline]
    fn renew_hopes(&mut self) {
        let Aim { weights, floors, hopeful } = &self.aim;
        let above = |index: usize| self.costs[index].wrapping_sub(floors[index]).max(0);
        let (mut first, mut last) = (0.0, 0.0);
        if self.has_more {
            first = weights[MOVED] * self.costs[MOVED].min(HOPED_RETURNS) as f32;
            last = first;
            for (criterion, &cost) in self.trackers.costs.iter().enumerate() {
                first += weights[criterion] * cost.min(above(criterion)) as f32;
                last += weights[criterion] * cost as f32;
            }
        }
        for stage in self.stages.iter_mut().rev() {
            let criterion = stage.criterion;
            let others = self.trackers.costs[criterion].wrapping_add(if criterion == PAINT {
                self.changes
            } else {
                0
            });
            let most =
                if *hopeful { i64::MAX } else { HOPED_EXCESS * self.weights[criterion].heaviest };
            let excess = self.costs[criterion].wrapping_sub(others).min(above(criterion));
            let hope = stage.weight * excess.min(most) as f32;
            (stage.hope, first, last) = (last, first + hope, last + hope);
        }
        self.hope = first;
    }

    /// The change in each followed cost, if their weighted sum is at most `tolerance` and the
    /// sequence stays valid.
    #[inline(always)]
    pub fn evaluate<const N: usize>(&mut self, change: &Move<N>, tolerance: f32) -> Option<Costs> {
        let mut deltas = [0; _];
        let mut sum = 0.0;
        if let Some(batches) = &self.batches {
            deltas[PAINT] = batches.delta(change);
            sum = self.aim.weights[PAINT] * deltas[PAINT] as f32;
            if sum - self.hope > tolerance || !batches.allows(change) {
                return None;
            }
        }
        for stage in &self.stages {
            let delta = self.ratios[stage.criterion].delta(&self.problem, &self.classes, change);
            deltas[stage.criterion] += delta;
            sum += stage.weight * delta as f32;
            if sum - stage.hope > tolerance {
                return None;
            }
        }
        if self.has_more {
            return self.evaluate_more(&Change::new(change), deltas, tolerance - sum);
        }
        Some(deltas)
    }

    #[inline(never)]
    fn evaluate_more(
        &mut self,
        change: &Change,
        mut deltas: Costs,
        mut tolerance: f32,
    ) -> Option<Costs> {
        let [weights @ .., per_car] = self.aim.weights;
        *self.trackers.work.get_mut() += 8;
        if let Some(places) = &self.places {
            places.may_allow(&self.cars, change).then_some(())?;
            deltas[MOVED] = places.delta(&self.cars, change, self.trackers.work.get_mut())?;
            tolerance -= per_car * deltas[MOVED] as f32;
        }
        let attempt = Attempt { change, classes: &self.classes, batches: self.batches.as_ref() };
        let tracked = self.trackers.evaluate(attempt, weights, tolerance)?;
        deltas.iter_mut().zip(tracked).for_each(|(delta, more)| *delta = delta.wrapping_add(more));
        Some(deltas)
    }

    #[inline(always)]
    fn put(&mut self, position: usize, class: ClassId, car: u32) {
        (self.classes[position], self.cars[position]) = (class, car);
        self.positions[car as usize] = position as u32;
        if let Some(batches) = &mut self.batches {
            batches.paint(position, self.problem.colours[class.index()]);
        }
    }

    /// Makes the move that [`Sequence::evaluate`] has just returned `deltas` for. Returns its work,
    /// in sixteenths.
    pub fn apply<const N: usize>(&mut self, change: &Move<N>, deltas: Costs) -> u64 {
        if self.has_more {
            let (classes, batches) = (&self.classes[..], self.batches.as_ref());
            self.breaches_moved |=
                self.trackers.apply(Attempt { change: &Change::new(change), classes, batches });
        }
        if !self.ratios[PAINT].is_empty() {
            self.changes += self.batches.as_ref().map_or(0, |batches| batches.delta(change));
        }
        let moved = self.rearrange(change);
        if deltas != [0; _] {
            self.costs
                .iter_mut()
                .zip(deltas)
                .for_each(|(cost, delta)| *cost = cost.wrapping_add(delta));
        }
        if deltas != [0; _] || self.has_more {
            self.renew_hopes();
        }
        if cfg!(debug_assertions) {
            self.unaudited += 1;
            if self.classes.len() <= ALWAYS_AUDITED || self.unaudited >= self.classes.len() {
                self.unaudited = 0;
                self.audit();
            }
        }
        let tables: usize =
            self.stages.iter().map(|stage| self.ratios[stage.criterion].tables()).sum();
        ((moved + 24) * (2 + tables)) as u64
    }

    /// Returns the number of cars that it moved.
    #[inline(always)]
    fn rearrange<const N: usize>(&mut self, change: &Move<N>) -> usize {
        let shifted = || change.placed().filter(|(to, piece)| *to != piece.start || piece.reversed);
        let mut moved = std::mem::take(&mut self.moved);
        moved.clear();
        for (_, piece) in shifted() {
            let (classes, cars) =
                (&self.classes[piece.start..piece.end], &self.cars[piece.start..piece.end]);
            let cars = classes.iter().copied().zip(cars.iter().copied());
            if piece.reversed { moved.extend(cars.rev()) } else { moved.extend(cars) }
        }
        let mut rest = &moved[..];
        for (to, piece) in shifted() {
            let (cars, later) = rest.split_at(piece.len());
            cars.iter()
                .zip(to..)
                .for_each(|(&(class, car), position)| self.put(position, class, car));
            rest = later;
        }
        let (start, end) = (change.start(), change.end());
        if moved.len() == end - start {
            self.refresh(start..end);
        } else {
            shifted().for_each(|(to, piece)| self.refresh(to..to + piece.len()));
        }
        self.moved = moved;
        self.moved.len()
    }

    fn refresh(&mut self, changed: Range<usize>) {
        for stage in &self.stages {
            self.ratios[stage.criterion].refresh(&self.classes, changed.clone());
        }
        self.batches.iter_mut().for_each(|batches| batches.refresh(changed.clone()));
    }

    /// Whether a followed ratio that is above its floor has a broken window at `cut`.
    #[inline]
    pub fn is_broken_at(&self, cut: usize) -> bool {
        let mut open = self.stages.iter().filter(|stage| self.is_open(stage.criterion));
        open.any(|stage| self.ratios[stage.criterion].is_broken_at(cut))
    }
}
