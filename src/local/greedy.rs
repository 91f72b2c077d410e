//! A first sequence that weighs every rule, built car by car.

use super::construct::{Releases, cars_by_colour, paint_order};
use crate::model::{ClassId, Criterion, Instance, Kind, OptionSet, Problem};
use crate::rules::{Automaton, Sorted, automaton};
use crate::stop::{Meter, Stopped};
use crate::verify;

/// Classes compared at each position, summed over a line. Long lines compare a rotating few.
const COMPARISONS: usize = 1_000_000;

/// The toll for a unit of hard cost, and for an option that strays from the template.
const HARD_TOLL: f64 = 1e13;
const ASTRAY_TOLL: f64 = 1e9;

/// For each position a set of options, and the options that those sets are about.
type Template<'a> = (&'a [OptionSet], OptionSet);

/// A rule that is no ratio, on the line so far.
struct Reader {
    automaton: Automaton,
    letters: u32,
    state: u64,
    toll: f64,
}

impl Reader {
    /// Whether the next car may cost something. It does not pay to try many letters.
    fn is_pressing(&self, position: usize) -> bool {
        let pays = |letter| self.automaton.read(self.state, position, letter).1 > 0;
        self.letters > 4 || (0..self.letters).any(pays)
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

/// Builds a line car by car: least cost first, then the options with most load left. With a
/// `template` it keeps as close as it can to those sets of high-priority options. A replan gets its
/// old order.
pub(crate) fn greedy(
    instance: &Instance,
    problem: &Problem,
    template: Option<Template>,
    meter: Meter,
) -> Result<Vec<ClassId>, Stopped> {
    if let Some(order) = instance.old_order() {
        return Ok(order);
    }
    let rules = Sorted::new(instance, problem.clone(), |criterion| criterion);
    if instance.ranking.criteria()[0] != Criterion::Paint {
        return build(instance, &rules, None, template, meter);
    }
    // Filling the fewest batches wins, unless the other rules then cost more than a colour change.
    let batched = build(instance, &rules, Some(&paint_order(instance, problem)), template, meter)?;
    let score = |order: &[ClassId], meter: Meter| {
        let sequence: Vec<_> = order.iter().map(|class| Some(class.index())).collect();
        Ok(verify::score(instance, problem.objective, &sequence, meter)?.ok())
    };
    let Some(first) = score(&batched, meter)? else { return Ok(batched) };
    let one_more =
        (verify::fewest_changes(instance) + 1) * instance.ranking.weight(Criterion::Paint);
    if first.criteria[Criterion::Hard] == 0 && first.weighted <= one_more {
        return Ok(batched);
    }
    let free = build(instance, &rules, None, template, meter)?;
    Ok(if score(&free, meter)?.is_some_and(|second| second.rank() < first.rank()) {
        free
    } else {
        batched
    })
}

/// With a `plan`, each position gets a car of the colour that the plan has there.
fn build(
    instance: &Instance,
    rules: &Sorted,
    plan: Option<&[ClassId]>,
    template: Option<Template>,
    meter: Meter,
) -> Result<Vec<ClassId>, Stopped> {
    let problem = &rules.problem;
    let weight = |criterion| match criterion {
        Criterion::Hard => HARD_TOLL,
        _ => instance.ranking.weight(criterion) as f64,
    };
    let mut readers = Vec::new();
    for &(rule, criterion) in &rules.others {
        if !matches!(
            rule.kind,
            Kind::Ratio { .. } | Kind::Changes | Kind::BatchLimit { yields: false, .. }
        ) {
            meter(instance.classes.len() as u64 / 4)?;
            readers.extend(automaton(instance, rule).map(|automaton| Reader {
                letters: automaton.alphabet(),
                state: automaton.start,
                toll: weight(criterion),
                automaton,
            }));
        }
    }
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
    let compared = (COMPARISONS / problem.len / (1 + readers.len() / 16)).max(32);
    for position in 0..problem.len {
        let cars_left = problem.len - position;
        for (index, rule) in problem.ratios.iter().enumerate() {
            let cost =
                rule.windows_ending(position, releases[index].next(rule, position), problem.len);
            let load = (loads[index] * rule.window) as f64 / (rule.max.max(1) * cars_left) as f64;
            // Load counts for less than a violation, and for little unless the option is tight.
            let urge = 0.1 * load.min(1.2).powi(6);
            tolls[index] =
                weight(rule.criterion) * rules.weights[index] as f64 * (cost as f64 - urge);
        }
        let wanted = match plan {
            Some(plan) => Some(problem.colours[plan[position].index()]),
            None => painter.forced(cars_left),
        };
        let pressing: Vec<_> =
            readers.iter().filter(|reader| reader.is_pressing(position)).collect();
        let colour_of = |place: usize| problem.colours[stocked[place].index()];
        let allowed = |&place: &usize| {
            wanted.map_or(!painter.is_full(colour_of(place)), |c| c == colour_of(place))
        };
        let toll = |place: usize| {
            let has = problem.has[stocked[place].index()];
            let astray = template
                .map_or(0, |(sets, mask)| ((has.0 & mask.0) ^ sets[position].0).count_ones());
            let change = painter.last.is_some_and(|last| last != colour_of(place));
            let paid =
                |r: &&Reader| r.toll * r.automaton.step(r.state, position, stocked[place]).1 as f64;
            has.iter().map(|rule| tolls[rule]).sum::<f64>()
                + weight(Criterion::Paint) * f64::from(u8::from(change))
                + ASTRAY_TOLL * f64::from(astray)
                + pressing.iter().map(paid).sum::<f64>()
        };
        let offset = position * compared % stocked.len();
        let candidates = (offset..stocked.len()).chain(0..offset).filter(allowed).take(compared);
        let tolled = candidates.map(|place| (toll(place), place));
        let (_, place) =
            tolled.min_by(|a, b| a.0.total_cmp(&b.0)).expect("the painter leaves a colour");
        let class = stocked[place];
        meter(
            ((stocked.len().min(compared) + 4) * (4 + loads.len() + 8 * pressing.len()) / 32
                + stocked.len() / 64
                + readers.len()) as u64
                + 1,
        )?;

        order.push(class);
        readers.iter_mut().for_each(|r| r.state = r.automaton.step(r.state, position, class).0);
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
