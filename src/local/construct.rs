//! Sequences that take no search: by colour alone, and with empty slots where ratios need them.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use crate::model::{ClassId, Instance, Objective, Problem, Station, limits};
use crate::stop::{Meter, Stopped};

pub(super) fn cars_by_colour(problem: &Problem) -> Vec<usize> {
    let mut cars = vec![0; problem.colours.iter().max().map_or(0, |&last| last as usize + 1)];
    problem.built().for_each(|c| {
        cars[problem.colours[c.index()] as usize] += problem.demands[c.index()] as usize
    });
    cars
}

/// An order with the fewest colour changes that the batch limit allows, blind to the ratios.
/// Some order must respect the limit. A replan gets its old order, since that is sure to be valid.
pub(crate) fn paint_order(instance: &Instance, problem: &Problem) -> Vec<ClassId> {
    if let Some(order) = instance.old_order() {
        return order;
    }
    let mut cars = cars_by_colour(problem);
    let limit = problem.batch_limit.unwrap_or(problem.len);
    let mut batches: Vec<_> = cars.iter().map(|cars| cars.div_ceil(limit)).collect();
    let total: usize = batches.iter().sum();
    let main = (0..cars.len()).max_by_key(|&colour| batches[colour]).unwrap_or(0);
    // Going on with yesterday's colour saves a change, unless that costs a batch.
    let previous = instance.previous.last().map(|car| car.colour as usize);
    let pays = |&colour: &usize| {
        cars.get(colour).is_some_and(|&cars| cars > 0) && 2 * batches[main] <= total
    };
    let first = previous.filter(pays).unwrap_or(main);
    let mut missing = (2 * batches[main] - 1).saturating_sub(total);
    for colour in (0..cars.len()).filter(|&colour| colour != main) {
        let extra = missing.min(cars[colour] - batches[colour]);
        (batches[colour], missing) = (batches[colour] + extra, missing - extra);
    }

    let mut stock = vec![Vec::new(); cars.len()];
    for class in problem.built() {
        let copies = std::iter::repeat_n(class, problem.demands[class.index()] as usize);
        stock[problem.colours[class.index()] as usize].extend(copies);
    }
    let others = (0..cars.len()).filter(|&colour| colour != first && cars[colour] > 0);
    let mut waiting: BinaryHeap<_> =
        others.map(|colour| (batches[colour], Reverse(colour))).collect();
    let (mut order, mut next) = (Vec::with_capacity(problem.len), Some(first));
    while let Some(colour) = next {
        cars[colour] -= cars[colour].div_ceil(batches[colour]);
        batches[colour] -= 1;
        order.extend(stock[colour].drain(cars[colour]..).rev());
        next = waiting.pop().map(|(_, Reverse(colour))| colour);
        if batches[colour] > 0 {
            waiting.push((batches[colour], Reverse(colour)));
        }
    }
    order
}

/// The releases of the next cars with one option.
pub(super) struct Releases(VecDeque<usize>);

impl Releases {
    pub fn new(rule: &Station) -> Self {
        Self((0..rule.max).map(|car| rule.opening_release(car)).collect())
    }

    pub fn next(&self, rule: &Station, position: usize) -> usize {
        self.0.front().copied().unwrap_or(position + rule.window)
    }

    pub fn place(&mut self, rule: &Station, position: usize) {
        self.0.push_back(position + rule.window);
        self.0.pop_front();
    }
}

/// The cars of `order` with just the empty slots that the ratios call for. `None` if that makes
/// more than [`limits::POSITIONS`], as any car does that needs an option with a `max` of 0.
pub(crate) fn spaced(
    instance: &Instance,
    order: &[ClassId],
    meter: Meter,
) -> Result<Option<Vec<ClassId>>, Stopped> {
    let problem = Problem::new(instance, Objective::Slots, limits::WINDOW);
    let empty = ClassId::new(instance.classes.len());
    let mut releases: Vec<_> = problem.ratios.iter().map(Releases::new).collect();
    let mut line = Vec::with_capacity(order.len());
    for &class in order.iter().filter(|&&class| class != empty) {
        let has = problem.has[class.index()];
        let release = |rule: usize| releases[rule].0.front().copied().unwrap_or(limits::POSITIONS);
        let position = has.iter().map(release).fold(line.len(), usize::max);
        if position >= limits::POSITIONS {
            return Ok(None);
        }
        meter((has.len() + position - line.len()) as u64 / 8 + 1)?;
        line.resize(position, empty);
        line.push(class);
        has.iter().for_each(|rule| releases[rule].place(&problem.ratios[rule], position));
    }
    Ok(Some(line))
}
