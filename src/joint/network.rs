//! One part as a flow problem: its graph, its lanes, and the rows that a flow has to meet.
//!
//! The flow is one line from the start and any amount of each cycle. Its rows are, in order: one for
//! each kind of car; one for each fold but the first; one for the line; and then the inequalities,
//! one for each colour's fewest batches, where there are cases one for its most, and one for each cap.

use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};

use super::clock::Clock;
use super::goal::{Goal, Shape};
use super::graph::{Graph, Room, Step};
use crate::model::{Criterion, Kind};
use crate::stop::{Meter, Stopped};
use crate::verify::joint::common_weight;

/// Lanes come in multiples of this, unless there is only one.
pub(super) const BLOCK: usize = 8;
/// The master's work grows with the cube of its rows.
const MOST_ROWS: usize = 480;

/// The most that one network may take.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub bytes: usize,
    /// See [`Network::size`].
    pub size: usize,
}

/// A colour that has cars, or all cars where the part sees no colours.
pub(super) struct Colour {
    /// Its position among the instance's.
    pub index: usize,
    /// If it is `exact`, the k-th is for a batch that may take k more cars. Else there is one.
    pub lanes: Range<usize>,
    pub exact: bool,
    /// Whether the day may open with it without a change.
    pub opens_free: bool,
}

/// The classes that a part cannot tell apart.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct CarKind {
    pub pattern: usize,
    pub colour: usize,
}

/// A criterion as a part counts it.
#[derive(Clone, Copy)]
pub(super) struct Account {
    pub criterion: Criterion,
    /// The cost that counts as 1, which keeps weights out of the arithmetic.
    pub unit: f64,
    /// The cost of a colour change, in units.
    pub change: f64,
}

pub(super) struct Network {
    pub shape: Shape,
    pub graph: Graph,
    pub clock: Clock,
    pub colours: Vec<Colour>,
    /// The lanes of a state, with padding.
    pub width: usize,
    pub patterns: usize,
    /// Rising.
    pub kinds: Vec<CarKind>,
    /// By class: its kind, if it has cars.
    pub kind_of: Vec<Option<usize>>,
    pub own: Account,
    /// The caps that the part's rules feed, each with its position among all caps.
    pub caps: Vec<(usize, Account)>,
    /// What the previous cars cost the bounded criterion, in units.
    pub carried: f64,
    /// By row: what the flow must reach.
    pub needs: Vec<f64>,
}

impl Network {
    /// `None` if it passes `limits`.
    pub fn new(
        goal: &Goal,
        shape: Shape,
        limits: Limits,
        meter: Meter,
    ) -> Result<Option<Self>, Stopped> {
        let (instance, terms) = (goal.instance, goal.terms);
        let (mut tracks, mut changes) = (Vec::new(), None);
        for &index in &shape.rules {
            meter((instance.classes.len() + instance.previous.len()) as u64)?;
            let rule = &instance.rules[index];
            match goal.track(index) {
                Some(track) => tracks.push((track, rule.criterion)),
                None if rule.kind == Kind::Changes => changes = Some(rule),
                None => return Ok(None),
            }
        }
        let (colours, batches) = colours(goal, &shape);
        let lanes = colours[colours.len() - 1].lanes.end;
        let width = if lanes == 1 { 1 } else { lanes.next_multiple_of(BLOCK) };

        let (mut patterns, mut demands) = (BTreeMap::new(), BTreeMap::new());
        let mut class_kinds = vec![None; instance.classes.len()];
        for (index, class) in instance.classes.iter().enumerate().filter(|(_, c)| c.demand > 0) {
            meter(4 + tracks.len() as u64 / 4)?;
            let letters: Vec<_> = tracks.iter().map(|(t, _)| t.automaton.letters[index]).collect();
            let known = patterns.len();
            let pattern = *patterns.entry(letters).or_insert(known);
            let colour = colours.partition_point(|c| c.index <= class.colour as usize) - 1;
            let kind = *class_kinds[index].insert(CarKind { pattern, colour });
            *demands.entry(kind).or_insert(0.0) += f64::from(class.demand);
        }
        let (kinds, mut needs): (Vec<_>, Vec<_>) = demands.into_iter().unzip();
        let kind_of = class_kinds.iter().map(|kind| kinds.binary_search(&(*kind)?).ok()).collect();
        let mut letters = vec![Vec::new(); patterns.len()];
        patterns.into_iter().for_each(|(pattern, number)| letters[number] = pattern);

        let automata: Vec<_> = tracks.iter().map(|(track, _)| &track.automaton).collect();
        let clock = match shape.is_unfolded {
            true => Clock::unfolded(instance.cars),
            false => Clock::folded(instance.cars, &automata),
        };
        needs.extend(clock.folds.iter().skip(1).map(|fold| (fold.end - fold.start) as f64));
        needs.push(1.0);
        needs.extend(batches);
        let most = colours.iter().map(|colour| -(goal.colour_cars()[colour.index] as f64));
        needs.extend(most.filter(|_| shape.has_cases));

        let account = |criterion| {
            let unit = common_weight(instance, &shape.rules, criterion) as f64;
            let changes = changes.filter(|rule| rule.criterion == criterion);
            Account { criterion, unit, change: changes.map_or(0.0, |r| r.weight as f64 / unit) }
        };
        let carried = |account: Account| {
            let own = tracks.iter().filter(|(_, criterion)| *criterion == account.criterion);
            own.map(|(track, _)| track.automaton.carried as f64).sum::<f64>() / account.unit
        };
        let is_fed = |cap: &usize| shape.rules.iter().any(|&rule| terms.cap_of(rule) == Some(*cap));
        let fed = (0..terms.caps.len()).filter(is_fed);
        let mut caps: Vec<_> = fed.map(|cap| (cap, account(terms.caps[cap].criterion))).collect();
        // Lines are at least as long as the clock's way from start to end, and the master keeps many.
        let lines = 16 * needs.len() * clock.readings() * size_of::<Step>();
        if needs.len() + caps.len() > MOST_ROWS || lines > limits.bytes {
            return Ok(None);
        }

        // Two tables of values, the keys while the graph is built, and each edge both ways.
        let room = Room {
            states: limits.bytes * 3 / 4 / (2 * width * size_of::<f64>() + 192),
            edges: (limits.bytes / 4 / 24).min(limits.size / width.max(BLOCK / 2)),
        };
        let Some(graph) = Graph::new(&tracks, &clock, &letters, room, meter)? else {
            return Ok(None);
        };
        caps.retain(|(_, account)| {
            let costs =
                graph.labels.iter().any(|label| label.costs[account.criterion as usize] > 0);
            costs || account.change > 0.0
        });
        for &(cap, account) in &caps {
            needs.push(carried(account) - terms.room(cap, &shape.rules) as f64 / account.unit);
        }
        let own = account(terms.criterion);
        let (carried, patterns) = (carried(own), letters.len());
        Ok(Some(Self {
            shape,
            graph,
            clock,
            colours,
            width,
            patterns,
            kinds,
            kind_of,
            own,
            caps,
            carried,
            needs,
        }))
    }

    /// Edges times lanes, which the work of a sweep follows.
    pub fn size(&self) -> usize {
        self.graph.leaving.len() * self.width.max(BLOCK / 2)
    }

    pub fn fold_row(&self, fold: Option<usize>) -> Option<usize> {
        Some(self.kinds.len() + fold?.checked_sub(1)?)
    }

    pub fn line_row(&self) -> usize {
        self.kinds.len() + self.clock.folds.len().saturating_sub(1)
    }

    pub fn batch_row(&self, colour: usize) -> Option<usize> {
        self.shape.has_colours.then(|| self.line_row() + 1 + colour)
    }

    /// The row of a colour's most batches.
    pub fn ceiling_row(&self, colour: usize) -> Option<usize> {
        Some(self.batch_row(colour).filter(|_| self.shape.has_cases)? + self.colours.len())
    }

    /// What a batch of `colour` is worth under the `prices` of the rows.
    pub fn batch_price(&self, colour: usize, prices: &[f64]) -> f64 {
        let price = |row: Option<usize>| row.map_or(0.0, |row| prices[row]);
        price(self.batch_row(colour)) - price(self.ceiling_row(colour))
    }

    /// By colour, where there are cases: the numbers of batches that the rows allow.
    pub fn batch_ranges(&self) -> Vec<RangeInclusive<usize>> {
        let need = |row: Option<usize>| Some(self.needs[row?].abs() as usize);
        let range = |colour| Some(need(self.batch_row(colour))?..=need(self.ceiling_row(colour))?);
        (0..self.colours.len()).filter_map(range).collect()
    }

    /// Each cap's row, with its position among all caps.
    pub fn cap_rows(&self) -> impl Iterator<Item = (usize, usize, Account)> {
        let rows = self.needs.len() - self.caps.len()..;
        rows.zip(&self.caps).map(|(row, &(cap, account))| (row, cap, account))
    }
}

/// The colours, and the fewest batches of each where the part sees them.
fn colours(goal: &Goal, shape: &Shape) -> (Vec<Colour>, Vec<f64>) {
    if !shape.has_colours {
        return (
            vec![Colour { index: 0, lanes: 0..1, exact: false, opens_free: true }],
            Vec::new(),
        );
    }
    let (last, mut end) = (goal.instance.previous.last(), 0);
    let with_cars = goal.colour_cars().iter().copied().enumerate().filter(|&(_, cars)| cars > 0);
    let colour = |(index, cars): (usize, usize)| {
        let (exact, longest, start) = (shape.exact.contains(&index), goal.longest_batch(cars), end);
        end += if exact { longest } else { 1 };
        let opens_free = last.is_none_or(|car| car.colour as usize == index);
        (Colour { index, lanes: start..end, exact, opens_free }, cars.div_ceil(longest) as f64)
    };
    with_cars.map(colour).unzip()
}
