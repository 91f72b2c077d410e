//! First sequences.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use crate::model::{ClassId, Criterion, Instance, Objective, OptionSet, Problem, Station, limits};
use crate::stop::{Meter, Stopped};

/// Classes compared at each position, summed over a line. Long lines compare a rotating few.
const COMPARISONS: usize = 1_000_000;

fn cars_by_colour(problem: &Problem) -> Vec<usize> {
    let mut cars = vec![0; problem.colours.iter().max().map_or(0, |&last| last as usize + 1)];
    problem.built().for_each(|c| {
        cars[problem.colours[c.index()] as usize] += problem.demands[c.index()] as usize
    });
    cars
}

/// An order with the fewest colour changes that the batch limit allows, blind to the ratios.
/// Some order must respect the limit.
pub(crate) fn paint_order(instance: &Instance, problem: &Problem) -> Vec<ClassId> {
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
struct Releases(VecDeque<usize>);

impl Releases {
    fn new(rule: &Station) -> Self {
        Self((0..rule.max).map(|car| rule.opening_release(car)).collect())
    }

    fn next(&self, rule: &Station, position: usize) -> usize {
        self.0.front().copied().unwrap_or(position + rule.window)
    }

    fn place(&mut self, rule: &Station, position: usize) {
        self.0.push_back(position + rule.window);
        self.0.pop_front();
    }
}

/// Keeps a line under construction within the batch limit, to its very end.
struct Painter {
    limit: usize,
    left: Vec<usize>,
    most: usize,
    last: Option<u32>,
    run: usize,
}

impl Painter {
    /// The colour that must come next, since the other cars are too few to break it up later.
    fn forced(&self, cars_left: usize) -> Option<u32> {
        let crowded =
            |&colour: &usize| self.left[colour] > self.limit * (cars_left - self.left[colour]);
        let possible = self.limit < cars_left + self.run && 2 * self.most > cars_left;
        possible.then(|| (0..self.left.len()).find(crowded)).flatten().map(|colour| colour as u32)
    }

    fn is_full(&self, colour: u32) -> bool {
        self.last == Some(colour) && self.run == self.limit
    }

    fn place(&mut self, colour: u32) {
        self.run = if self.last == Some(colour) { self.run + 1 } else { 1 };
        self.last = Some(colour);
        self.left[colour as usize] -= 1;
    }
}

/// Builds a line car by car: least cost by rank first, then the options with most load left.
/// With paint ranked first it fills the batches of [`paint_order`]. With a `template` it keeps as
/// close as it can to those sets of high-priority options.
pub(crate) fn greedy(
    instance: &Instance,
    problem: &Problem,
    template: Option<(&[OptionSet], OptionSet)>,
    meter: Meter,
) -> Result<Vec<ClassId>, Stopped> {
    let weight = |criterion| instance.ranking.weight(criterion) as f64;
    let paint_first = instance.ranking.criteria()[0] == Criterion::Paint;
    let plan = paint_first.then(|| paint_order(instance, problem));
    let left = cars_by_colour(problem);
    let mut painter = Painter {
        limit: problem.batch_limit.unwrap_or(problem.len),
        most: left.iter().copied().max().unwrap_or(0),
        left,
        last: instance.previous.last().map(|car| car.colour),
        run: 0,
    };
    let mut releases: Vec<_> = problem.ratios.iter().map(Releases::new).collect();
    let mut loads: Vec<_> = problem.ratios.iter().map(|rule| rule.demand).collect();
    let mut demands = problem.demands.clone();
    let mut stocked: Vec<_> = problem.built().collect();
    let (mut tolls, mut order) = (vec![0.0; loads.len()], Vec::with_capacity(problem.len));
    let compared = (COMPARISONS / problem.len).max(32);
    for position in 0..problem.len {
        let cars_left = problem.len - position;
        for (index, rule) in problem.ratios.iter().enumerate() {
            let cost =
                rule.windows_ending(position, releases[index].next(rule, position), problem.len);
            let load = (loads[index] * rule.window) as f64 / (rule.max.max(1) * cars_left) as f64;
            // Load counts for less than a violation, and for little unless the option is tight.
            let urge = 0.1 * load.min(1.2).powi(6);
            tolls[index] = weight(rule.criterion) * (cost as f64 - urge);
        }
        let wanted = match &plan {
            Some(plan) => Some(problem.colours[plan[position].index()]),
            None => painter.forced(cars_left),
        };
        let colour_of = |place: usize| problem.colours[stocked[place].index()];
        let allowed = |&place: &usize| {
            wanted.map_or(!painter.is_full(colour_of(place)), |c| c == colour_of(place))
        };
        let toll = |place: usize| {
            let has = problem.has[stocked[place].index()];
            let astray = template
                .map_or(0, |(sets, mask)| ((has.0 & mask.0) ^ sets[position].0).count_ones());
            let change = painter.last.is_some_and(|last| last != colour_of(place));
            has.iter().map(|rule| tolls[rule]).sum::<f64>()
                + weight(Criterion::Paint) * f64::from(u8::from(change))
                + 1e9 * f64::from(astray)
        };
        let offset = position * compared % stocked.len();
        let candidates = (offset..stocked.len()).chain(0..offset).filter(allowed).take(compared);
        let tolled = candidates.map(|place| (toll(place), place));
        let (_, place) =
            tolled.min_by(|a, b| a.0.total_cmp(&b.0)).expect("the painter leaves a colour");
        let class = stocked[place];
        meter(
            ((stocked.len().min(compared) + 4) * (4 + loads.len()) / 32 + stocked.len() / 64)
                as u64
                + 1,
        )?;

        order.push(class);
        painter.place(problem.colours[class.index()]);
        for index in problem.has[class.index()].iter() {
            releases[index].place(&problem.ratios[index], position);
            loads[index] -= 1;
        }
        demands[class.index()] -= 1;
        if demands[class.index()] == 0 {
            stocked.swap_remove(place);
        }
    }
    Ok(order)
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
