//! The greatest total price of any line, by dynamic programming over the recent cars.
//!
//! A window's excess is the number of its cars that have `max` earlier ones with the option in
//! the same window. So it is enough to remember, for each option, how far back its last few cars
//! stand, and to charge each new car for the windows in which it is one too many.

use std::collections::hash_map::Entry;
use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::doubt::Doubt;
use crate::model::{Instance, Kind, OptionSet};
use crate::stop::Meter;

const MOST_STATES: usize = 4_000_000;
const MOST_EDGES: usize = 60_000_000;
const UNREACHED: i64 = i64::MIN / 2;

/// What a broken ratio does to a line's total.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Penalty {
    Forbidden,
    PerCar(i64),
    PerWindow(i64),
}

/// One option's ratio on a line of known length.
pub(super) struct Station {
    max: usize,
    window: usize,
    /// Counted windows end at `first_end..past_end`.
    first_end: usize,
    past_end: usize,
    /// Distances back to the previous day's cars with the option, nearest first.
    before: Vec<usize>,
}

impl Station {
    pub fn new(instance: &Instance, option: usize, len: usize) -> Self {
        let ratio = instance.options[option].ratio;
        let (max, window) = (ratio.max as usize, ratio.window as usize);
        if let Kind::Ratio { shrinks: false, .. } = instance.rules[option].kind {
            let window = window.min(len);
            return Self { max, window, first_end: window - 1, past_end: len, before: Vec::new() };
        }
        let known = instance.previous.len().min(window - 1);
        let has =
            |back: &usize| instance.previous[instance.previous.len() - back].options.has(option);
        let before = (1..=known).filter(has).collect();
        Self { max, window, first_end: window - 1 - known, past_end: len + window - 1, before }
    }

    /// The excess among the previous day's cars alone, in the windows that count today.
    pub fn inherited(&self) -> i64 {
        let excess = |end: usize| {
            self.before.partition_point(|back| back + end < self.window).saturating_sub(self.max)
        };
        (self.first_end..self.window).map(excess).sum::<usize>() as i64
    }

    /// The most cars with the option on a line of `len`: take each one as soon as it is allowed.
    pub fn most_cars(&self, len: usize) -> usize {
        let mut taken: Vec<isize> =
            self.before.iter().rev().map(|&back| -(back as isize)).collect();
        for position in 0..len as isize {
            let blocker = taken.len().checked_sub(self.max).map(|index| taken.get(index));
            let free = match blocker {
                None => true,
                Some(None) => false,
                Some(Some(&at)) => position - at >= self.window as isize,
            };
            if free {
                taken.push(position);
            }
        }
        taken.len() - self.before.len()
    }

    /// Forgets the cars that can no longer decide whether a later car is one too many.
    fn relevant(&self, mut backs: Vec<usize>, penalty: Penalty) -> Vec<usize> {
        let kept = self.max + usize::from(matches!(penalty, Penalty::PerWindow(_)));
        let matters = |&(nearer, back): &(usize, &usize)| {
            back + self.max.saturating_sub(nearer + 1) < self.window
        };
        let count = backs.iter().take(kept).enumerate().take_while(matters).count();
        backs.truncate(if self.max < self.window { count } else { 0 });
        backs
    }

    /// The windows that a car with the option is charged for, by how far ahead they end.
    fn charged(&self, backs: &[usize]) -> (usize, usize) {
        let reach = |nearer: usize| backs.get(nearer).map_or(0, |back| self.window - back);
        // The second entry exists only under `PerWindow`: those windows were broken already.
        (reach(self.max), self.max.checked_sub(1).map_or(self.window, reach))
    }

    fn states(&self, penalty: Penalty, meter: Meter) -> Result<Vec<Memory>, Doubt> {
        let mut known = Numbering::new(self.relevant(self.before.clone(), penalty));
        let mut states = Vec::new();
        while let Some(backs) = known.items.get(states.len()).cloned() {
            meter(8 + backs.len() as u64)?;
            if known.items.len() * (1 + self.max.min(self.window) / 8) > MOST_STATES {
                return Err(Doubt::TooLarge);
            }
            let older = || backs.iter().map(|back| back + 1);
            let plain = known.number(self.relevant(older().collect(), penalty));
            let fitted = [1].into_iter().chain(older()).collect();
            let fitted = known.number(self.relevant(fitted, penalty));
            states.push(Memory { next: [plain, fitted], charged: self.charged(&backs) });
        }
        Ok(states)
    }
}

/// One state of one option.
struct Memory {
    /// The state after a car without the option, and with it.
    next: [u32; 2],
    charged: (usize, usize),
}

/// Numbers things in the order of their first appearance.
struct Numbering<T> {
    items: Vec<T>,
    numbers: FxHashMap<T, u32>,
}

impl<T: Clone + Eq + Hash> Numbering<T> {
    fn new(first: T) -> Self {
        Self { items: vec![first.clone()], numbers: [(first, 0)].into_iter().collect() }
    }

    fn number(&mut self, item: T) -> u32 {
        match self.numbers.entry(item) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(new) => {
                self.items.push(new.key().clone());
                *new.insert(self.items.len() as u32 - 1)
            }
        }
    }
}

/// All options together. A state is the options' states as the digits of one number.
struct Graph<'a> {
    stations: &'a [Station],
    memories: Vec<Vec<Memory>>,
    kinds: &'a [(OptionSet, i64)],
    states: Vec<u128>,
    /// For each state, the kinds of car that may follow and the states they lead to.
    edges: Vec<(u32, u32)>,
    edge_ends: Vec<usize>,
}

impl<'a> Graph<'a> {
    fn new(
        stations: &'a [Station],
        kinds: &'a [(OptionSet, i64)],
        penalty: Penalty,
        meter: Meter,
    ) -> Result<Self, Doubt> {
        let memories = stations.iter().map(|station| station.states(penalty, meter));
        let memories = memories.collect::<Result<Vec<_>, _>>()?;
        let product =
            memories.iter().try_fold(1u128, |all, one| all.checked_mul(one.len() as u128));
        product.ok_or(Doubt::TooLarge)?;
        let mut graph =
            Self { stations, memories, kinds, states: vec![], edges: vec![], edge_ends: vec![] };
        let (mut known, mut edges) = (Numbering::new(0u128), Vec::new());
        while let Some(&state) = known.items.get(graph.edge_ends.len()) {
            meter(2 * kinds.len() as u64)?;
            if known.items.len() > MOST_STATES || edges.len() > MOST_EDGES {
                return Err(Doubt::TooLarge);
            }
            let digits: Vec<_> = graph.digits(state).collect();
            let full: OptionSet = (0..digits.len()).filter(|&o| digits[o].charged.1 > 0).collect();
            for (kind, (has, _)) in kinds.iter().enumerate() {
                if penalty == Penalty::Forbidden && has.0 & full.0 != 0 {
                    continue;
                }
                let next = (0..digits.len()).rev().fold(0, |next, o| {
                    let digit = digits[o].next[usize::from(has.has(o))];
                    next * graph.memories[o].len() as u128 + u128::from(digit)
                });
                edges.push((kind as u32, known.number(next)));
            }
            graph.edge_ends.push(edges.len());
        }
        Ok(Self { states: known.items, edges, ..graph })
    }

    fn digits(&self, mut state: u128) -> impl Iterator<Item = &Memory> {
        self.memories.iter().map(move |states| {
            let digit = state % states.len() as u128;
            state /= states.len() as u128;
            &states[digit as usize]
        })
    }

    /// What each edge adds to the total when taken at `position`.
    fn gains(&self, position: usize, scale: i64, meter: Meter) -> Result<Vec<i64>, Doubt> {
        let mut gains = Vec::with_capacity(self.edges.len());
        let mut costs = Vec::new();
        for (&state, &end) in self.states.iter().zip(&self.edge_ends) {
            meter(self.kinds.len() as u64 / 4 + 1)?;
            costs.clear();
            costs.extend(self.digits(state).zip(self.stations).map(|(memory, station)| {
                let from = (position + memory.charged.0).max(station.first_end);
                (position + memory.charged.1).min(station.past_end).saturating_sub(from) as i64
            }));
            for &(kind, _) in &self.edges[gains.len()..end] {
                let (has, price) = self.kinds[kind as usize];
                gains.push(price - scale * has.iter().map(|option| costs[option]).sum::<i64>());
            }
        }
        Ok(gains)
    }

    /// The best total for each state after one more car.
    fn step(&self, totals: &[i64], gains: &[i64], meter: Meter) -> Result<Vec<i64>, Doubt> {
        let mut after = vec![UNREACHED; totals.len()];
        let mut start = 0;
        for (totals, ends) in totals.chunks(1024).zip(self.edge_ends.chunks(1024)) {
            meter((ends[ends.len() - 1] - start) as u64 / 24 + 1)?;
            for (&total, &end) in totals.iter().zip(ends) {
                if total > UNREACHED {
                    for (&(_, to), gain) in self.edges[start..end].iter().zip(&gains[start..end]) {
                        after[to as usize] = after[to as usize].max(total + gain);
                    }
                }
                start = end;
            }
        }
        Ok(after)
    }
}

/// The greatest total price less penalties over all lines of `len` cars of the given kinds, or
/// `None` where no line is allowed. A kind's options are positions in `stations`.
pub(super) fn greatest_total(
    stations: &[Station],
    kinds: &[(OptionSet, i64)],
    len: usize,
    penalty: Penalty,
    meter: Meter,
) -> Result<Option<i64>, Doubt> {
    let graph = Graph::new(stations, kinds, penalty, meter)?;
    let (scale, middle) = match penalty {
        Penalty::Forbidden => (0, 0..len),
        Penalty::PerCar(scale) | Penalty::PerWindow(scale) => {
            // Between these positions every window around a car counts, so no gain changes.
            let start = stations.iter().map(|station| station.first_end).max().unwrap_or(0);
            let end = stations.iter().map(|s| s.past_end + 1 - s.window).min().unwrap_or(len);
            (scale, start..end)
        }
    };
    let mut totals = vec![UNREACHED; graph.states.len()];
    totals[0] = 0;
    let (mut position, mut gains, mut skipped) = (0, Vec::new(), 0);
    let mut earlier: Option<(usize, Vec<i64>)> = None;
    while position < len {
        if position == middle.start || !middle.contains(&position) {
            gains = graph.gains(position, scale, meter)?;
        }
        totals = graph.step(&totals, &gains, meter)?;
        position += 1;
        if position <= middle.start || position >= middle.end {
            continue;
        }
        // Once the totals equal earlier ones but for a constant, they do so again every period.
        if let Some((then, before)) = &earlier
            && let Some(rise) = common_rise(before, &totals)
        {
            let periods = (middle.end - position) / (position - then);
            skipped += rise * periods as i64;
            position += periods * (position - then);
            earlier = None;
        } else if position.is_power_of_two() {
            earlier = Some((position, totals.clone()));
        }
    }
    Ok(totals.into_iter().filter(|&total| total > UNREACHED).max().map(|best| best + skipped))
}

/// The one amount by which every total has risen, if the same states are reached.
fn common_rise(before: &[i64], after: &[i64]) -> Option<i64> {
    let mut rise = None;
    for (&before, &after) in before.iter().zip(after) {
        match (before > UNREACHED, after > UNREACHED) {
            (false, false) => {}
            (true, true) if *rise.get_or_insert(after - before) == after - before => {}
            _ => return None,
        }
    }
    Some(rise.unwrap_or(0))
}
