//! What a part's flow would cost under the rules that the part does not see. Those that it would
//! break most are the likeliest to raise the bound.

use super::goal::Goal;
use super::network::Network;
use super::walk::Column;
use crate::model::{Allowed, Kind, Selection};
use crate::stop::{Meter, Stopped};

/// Steps of the search for the best places of a rule's cars.
const STEPS: usize = 24;
/// The cars of the flow that are looked at.
const MOST_SLOTS: usize = 6000;

/// The columns that carry most of a flow, laid end to end.
pub(super) struct Flow<'a> {
    goal: &'a Goal<'a>,
    network: &'a Network,
    columns: Vec<&'a Column>,
    /// For each of their cars, its kind and its column's flow.
    slots: Vec<(usize, f64)>,
}

impl<'a> Flow<'a> {
    pub fn new(goal: &'a Goal, network: &'a Network, columns: &'a [Column]) -> Self {
        let cars = |column: &Column| column.flow * column.steps.len() as f64;
        let mut columns: Vec<_> = columns.iter().filter(|column| cars(column) > 0.02).collect();
        columns.sort_by(|a, b| b.flow.total_cmp(&a.flow));
        let mut slots = Vec::new();
        columns.retain(|column| {
            let fits = slots.len() + column.steps.len() <= MOST_SLOTS;
            let steps = column.steps.iter().filter(|_| fits);
            slots.extend(steps.map(|step| (network.kind(step), column.flow)));
            fits
        });
        Self { goal, network, columns, slots }
    }

    /// What the flow adds to `row`.
    pub fn total(&self, row: usize) -> f64 {
        let own =
            |c: &&Column| c.entries.iter().find(|e| e.0 as usize == row).map(|e| e.1 * c.flow);
        self.columns.iter().filter_map(own).sum()
    }

    /// For each of the network's colours, the further batches that the limit would ask of the flow.
    pub fn long_batches(&self) -> Vec<f64> {
        let (cars, colours) = (self.goal.colour_cars(), &self.network.colours);
        let mut further = vec![0.0; colours.len()];
        for column in &self.columns {
            let batches = column.steps.chunk_by(|a, b| a.colour == b.colour);
            let mut batches: Vec<_> =
                batches.map(|b| (usize::from(b[0].colour), b.len())).collect();
            let is_endless = !column.is_line && batches.len() == 1;
            if let [first, .., last] = &mut batches[..]
                && !column.is_line
                && first.0 == last.0
            {
                first.1 += std::mem::take(&mut last.1);
            }
            for (colour, len) in batches {
                let longest = self.goal.longest_batch(cars[colours[colour].index]);
                further[colour] += column.flow
                    * match is_endless {
                        true => len as f64 / longest as f64,
                        false => (len.saturating_sub(1) / longest) as f64,
                    };
            }
        }
        further
    }

    /// About the least that the flow costs under `rule`, if its kind is close to a ratio.
    pub fn pressure(&self, rule: usize, meter: Meter) -> Result<Option<f64>, Stopped> {
        let (instance, mut total) = (self.goal.instance, 0.0);
        let rule = &instance.rules[rule];
        let mut both = |cars: &Selection, range: Allowed, size: usize| {
            if let Some(max) = range.max {
                total += self.excess(|class| cars.classes.contains(class), max, size, meter)?;
            }
            if range.min > 0 {
                let max = size.saturating_sub(range.min);
                total += self.excess(|class| !cars.classes.contains(class), max, size, meter)?;
            }
            Ok(total)
        };
        let is_all_day = |stretch: &std::ops::Range<usize>| 2 * stretch.len() > instance.cars;
        let cost = match rule.kind {
            Kind::Ratio { option, ratio, .. } => {
                let has = |class: usize| instance.classes[class].options.has(option);
                self.excess(has, ratio.max as usize, ratio.window as usize, meter)?
            }
            Kind::Window { ref scope, range, size } if is_all_day(&scope.stretch) => {
                both(&scope.cars, range, size)?
            }
            Kind::Block { ref scope, range, size } if is_all_day(&scope.stretch) => {
                both(&scope.cars, range, size)? / size as f64
            }
            Kind::Run { ref scope, range: range @ Allowed { min: ..=1, max: Some(max) } }
                if is_all_day(&scope.stretch) =>
            {
                both(&scope.cars, Allowed { min: 0, ..range }, max.saturating_add(1))?
            }
            _ => return Ok(None),
        };
        Ok(Some(cost * rule.weight as f64))
    }

    /// Each slot holds a fraction of a marked car, and each kind keeps its share of them. Every step
    /// moves marks out of the windows that have too many.
    fn excess(
        &self,
        is_marked: impl Fn(usize) -> bool,
        max: usize,
        size: usize,
        meter: Meter,
    ) -> Result<f64, Stopped> {
        let (network, slots) = (self.network, &self.slots);
        let mut shares = vec![0.0; network.kinds.len()];
        for (index, class) in self.goal.instance.classes.iter().enumerate() {
            if let Some(kind) = network.kind_of[index].filter(|_| is_marked(index)) {
                shares[kind] += f64::from(class.demand) / network.needs[kind];
            }
        }
        let mut marks: Vec<_> = slots.iter().map(|&(kind, _)| shares[kind].min(1.0)).collect();
        let (mut least, mut over, mut blame, mut sums) =
            (f64::MAX, Vec::new(), Vec::new(), Vec::new());
        for step in 0..STEPS {
            meter((slots.len() + network.kind_of.len() / 32) as u64)?;
            let (mut cost, mut rest) = (0.0, &mut marks[..]);
            for column in &self.columns {
                let own = rest.split_off_mut(..column.steps.len()).expect("each car has a slot");
                window_sums(own, size, &mut sums, &mut over);
                over.iter_mut().for_each(|count| *count = (*count - max as f64).max(0.0));
                cost += column.flow * over.iter().sum::<f64>();
                // Read backwards, the windows that hold a car are one window.
                over.iter_mut().for_each(|excess| *excess = (8.0 * *excess).min(1.0));
                over.reverse();
                window_sums(&over, size, &mut sums, &mut blame);
                let pace = 8.0 / (size as f64 * (4.0 + step as f64).sqrt());
                for (mark, blame) in own.iter_mut().zip(blame.iter().rev()) {
                    *mark /= 1.0 + (1.0 - *mark) * pace * blame;
                }
            }
            least = least.min(cost);
            if least < 1e-3 {
                break;
            }
            (0..2).for_each(|_| self.restore(&shares, &mut marks));
        }
        Ok(least)
    }

    /// Scales the odds of each kind's marks towards the kind's share.
    fn restore(&self, shares: &[f64], marks: &mut [f64]) {
        let mut sums = vec![(1e-12, 1e-12); shares.len()];
        for (&(kind, flow), mark) in self.slots.iter().zip(&*marks) {
            sums[kind].0 += flow * (shares[kind] - mark);
            sums[kind].1 += flow * mark * (1.0 - mark);
        }
        let factors: Vec<_> =
            sums.iter().map(|(lack, slope)| (lack / slope).clamp(-0.7, 3.0)).collect();
        for (&(kind, _), mark) in self.slots.iter().zip(marks) {
            *mark = (*mark * (1.0 + factors[kind]) / (1.0 + *mark * factors[kind])).min(1.0);
        }
    }
}

/// The sum of `size` values from each place of a cycle.
fn window_sums(cycle: &[f64], size: usize, running: &mut Vec<f64>, sums: &mut Vec<f64>) {
    let (len, mut sum) = (cycle.len(), 0.0);
    running.clear();
    running.extend([0.0].iter().chain(cycle).chain(&cycle[..size % len]).map(|value| {
        sum += value;
        sum
    }));
    let laps = (size / len) as f64 * running[len];
    sums.clear();
    sums.extend(running.iter().zip(&running[size % len..]).take(len).map(|(a, b)| laps + b - a));
}
