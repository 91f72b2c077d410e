//! A sequence with all that makes a move's cost quick to know: `evaluate`, then `apply`.

use std::ops::Range;

use super::batches::Batches;
use super::gaps::{Block, LANES, depth_of};
use super::moves::Move;
use super::windows::{Padded, Term};
use crate::model::{ClassId, Criterion, Problem};
use crate::stop::{Meter, Stopped};

/// A number for each of [`Criterion::RANKED`]. Outside factory days the first is the whole cost.
pub(super) type Costs = [i64; 3];
const PAINT: usize = Criterion::Paint as usize;

/// How moves are judged.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Aim {
    /// A criterion of weight 0 is not followed, and its cost goes stale.
    pub weights: [f32; 3],
    /// The cost that each criterion is not expected to fall below.
    pub floors: Costs,
}

/// The ratios of one priority.
#[derive(Default)]
struct Group {
    blocks: Vec<Block>,
    /// Terms without a gap table.
    counted: Vec<Term>,
    /// Moves within these cuts touch no window that sticks out of the line and does not count.
    inside: Range<usize>,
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
    pub costs: Costs,
    groups: [Group; 2],
    aim: Aim,
    /// The followed groups, the heavier first.
    order: Vec<usize>,
    moved: Vec<(ClassId, u32)>,
    /// The work of evaluating one move, in sixteenths.
    pub move_work: u64,
}

impl Sequence {
    /// Gap tables are made while they fit in `bytes`. It holds no sequence until [`Sequence::load`].
    pub fn new(
        problem: Problem,
        previous_colour: Option<u32>,
        mut bytes: usize,
        meter: Meter,
    ) -> Result<Self, Stopped> {
        let len = problem.len;
        let mut groups = [Group::default(), Group::default()];
        for (group, criterion) in groups.iter_mut().zip([Criterion::High, Criterion::Low]) {
            let rules =
                (0..problem.ratios.len()).filter(|&r| problem.ratios[r].criterion == criterion);
            let mut terms: Vec<_> = rules.flat_map(|rule| Term::of(&problem, rule)).collect();
            terms.sort_by_key(depth_of);
            group.inside = 0..len;
            for terms in
                terms.chunk_by(|a, b| depth_of(a) == depth_of(b)).flat_map(|t| t.chunks(LANES))
            {
                meter(problem.has.len() as u64 + len as u64 / 8)?;
                let Some(depth) = depth_of(&terms[0]).filter(|&d| Block::bytes(d, len) <= bytes)
                else {
                    group.counted.extend(terms);
                    continue;
                };
                bytes -= Block::bytes(depth, len);
                group.blocks.push(Block::new(&problem, terms, depth));
                for rule in terms.iter().map(|term| &problem.ratios[term.rule]) {
                    let end = len + rule.overhang + 1 - rule.window;
                    group.inside =
                        group.inside.start.max(rule.first_end)..group.inside.end.min(end);
                }
            }
        }
        let colours =
            || problem.built().map(|class| problem.colours[class.index()]).chain(previous_colour);
        let painted = colours().min() != colours().max();
        Ok(Self {
            classes: vec![ClassId::default(); len],
            cars: vec![0; len],
            positions: vec![0; len],
            batches: painted.then(|| Batches::new(len, previous_colour, problem.batch_limit)),
            costs: [0; 3],
            groups,
            aim: Aim::default(),
            order: Vec::new(),
            moved: Vec::new(),
            move_work: 0,
            problem,
        })
    }

    /// Takes up `sequence`, which meets the demand and the batch limit.
    pub fn load(&mut self, sequence: &[ClassId], aim: Aim, meter: Meter) -> Result<(), Stopped> {
        const CHUNK: usize = 1 << 15;
        let mut next_cars: Vec<_> = self.problem.car_numbers().map(|cars| cars.start).collect();
        for (position, &class) in sequence.iter().enumerate() {
            meter((position % 4 == 0).into())?;
            self.put(position, class, next_cars[class.index()]);
            next_cars[class.index()] += 1;
        }
        self.aim = aim;
        self.order = (0..PAINT).filter(|&group| aim.weights[group] > 0.0).collect();
        self.order.sort_by(|&a, &b| aim.weights[b].total_cmp(&aim.weights[a]));
        self.move_work = 10;
        for &group in &self.order {
            let Group { blocks, counted, .. } = &mut self.groups[group];
            self.move_work += counted.iter().map(|term| 8 * term.window as u64).sum::<u64>();
            for block in blocks {
                self.move_work += 3;
                for start in (0..sequence.len()).step_by(CHUNK) {
                    let chunk = start..sequence.len().min(start + CHUNK);
                    meter(chunk.len() as u64 / 4)?;
                    block.refresh(&self.classes, chunk);
                }
            }
        }
        self.batches.iter_mut().for_each(|batches| batches.refresh(0..sequence.len()));
        self.costs = self.recount(meter)?;
        Ok(())
    }

    /// Every criterion's cost from scratch.
    pub fn recount(&self, meter: Meter) -> Result<Costs, Stopped> {
        let mut costs = [0, 0, self.batches.as_ref().map_or(0, Batches::changes)];
        for (cost, group) in costs.iter_mut().zip(&self.groups) {
            for &term in group.blocks.iter().flat_map(|block| &block.terms).chain(&group.counted) {
                meter(self.classes.len() as u64 / 6)?;
                *cost += self.padded().total(term);
            }
        }
        Ok(costs)
    }

    fn padded(&self) -> Padded<'_> {
        Padded { problem: &self.problem, classes: &self.classes }
    }

    /// The mean window of the ratios that count for `criterion`; 0 for paint.
    pub fn usual_window(&self, criterion: usize) -> f32 {
        let rules = self.problem.ratios.iter().filter(|rule| rule.criterion as usize == criterion);
        rules.clone().map(|rule| rule.window).sum::<usize>() as f32 / rules.count().max(1) as f32
    }

    pub fn follows(&self, criterion: Criterion) -> bool {
        self.aim.weights[criterion as usize] > 0.0
    }

    /// How much `criterion` might still give back in one move.
    #[inline(always)]
    fn hope(&self, criterion: usize) -> f32 {
        let above = self.costs[criterion] - self.aim.floors[criterion];
        self.aim.weights[criterion] * above.clamp(0, 8) as f32
    }

    /// The change in each followed criterion, if their weighted sum is at most `tolerance` and the
    /// batch limit holds. It leaves as soon as the criteria still to come offer too little hope.
    #[inline(always)]
    pub fn evaluate<const N: usize>(&self, change: &Move<N>, tolerance: f32) -> Option<Costs> {
        let mut deltas = [0; 3];
        let mut sum = 0.0;
        let mut hope = self.hope(0) + self.hope(1);
        if let Some(batches) = &self.batches {
            deltas[PAINT] = batches.delta(change);
            sum = self.aim.weights[PAINT] * deltas[PAINT] as f32;
            if sum - hope > tolerance || !batches.allows(change) {
                return None;
            }
        }
        for &index in &self.order {
            let group = &self.groups[index];
            let mut delta = 0;
            for block in &group.blocks {
                delta += block.delta(change);
            }
            let at_an_end = change.start() < group.inside.start || change.end() > group.inside.end;
            if at_an_end || !group.counted.is_empty() {
                delta += self.counted_delta(group, change, at_an_end);
            }
            deltas[index] = delta;
            sum += self.aim.weights[index] * delta as f32;
            hope -= self.hope(index);
            if sum - hope > tolerance {
                return None;
            }
        }
        Some(deltas)
    }

    #[inline(never)]
    fn counted_delta<const N: usize>(
        &self,
        group: &Group,
        change: &Move<N>,
        at_an_end: bool,
    ) -> i64 {
        let line = self.padded();
        let tabled = group.blocks.iter().filter(|_| at_an_end).flat_map(|block| &block.terms);
        group.counted.iter().map(|&term| line.delta(term, change)).sum::<i64>()
            - tabled.map(|&term| line.uncounted_delta(term, change)).sum::<i64>()
    }

    #[inline(always)]
    fn put(&mut self, position: usize, class: ClassId, car: u32) {
        (self.classes[position], self.cars[position]) = (class, car);
        self.positions[car as usize] = position as u32;
        if let Some(batches) = &mut self.batches {
            batches.paint(position, self.problem.colours[class.index()]);
        }
    }

    /// Makes a move that [`Sequence::evaluate`] returned `deltas` for. Returns its work, in
    /// sixteenths.
    pub fn apply<const N: usize>(&mut self, change: &Move<N>, deltas: Costs) -> u64 {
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
        let whole = moved.len() == end - start;
        if whole {
            self.refresh(start..end);
        } else {
            shifted().for_each(|(to, piece)| self.refresh(to..to + piece.len()));
        }
        self.costs.iter_mut().zip(deltas).for_each(|(cost, delta)| *cost += delta);
        let blocks: usize = self.order.iter().map(|&group| self.groups[group].blocks.len()).sum();
        let work = (moved.len() + 24) * (2 + blocks);
        self.moved = moved;
        work as u64
    }

    fn refresh(&mut self, changed: Range<usize>) {
        for &group in &self.order {
            for block in &mut self.groups[group].blocks {
                block.refresh(&self.classes, changed.clone());
            }
        }
        self.batches.iter_mut().for_each(|batches| batches.refresh(changed.clone()));
    }

    /// Whether a followed ratio that is above its floor has a broken window at `cut`.
    #[inline]
    pub fn is_broken_at(&self, cut: usize) -> bool {
        let open = self.order.iter().filter(|&&group| self.costs[group] > self.aim.floors[group]);
        open.flat_map(|&group| &self.groups[group].blocks).any(|block| block.is_broken_at(cut))
    }
}
