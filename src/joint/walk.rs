//! Walks through a network, and the columns that they make.

use rustc_hash::FxHashMap;

use super::graph::{Edge, Step};
use super::network::{CarKind, Network};
use crate::model::ClassId;
use crate::random::mix;

/// A cycle, or a line from the start to an end.
pub(super) struct Column {
    pub steps: Vec<Step>,
    pub is_line: bool,
    /// What one unit of it adds to each row, by rising row.
    pub entries: Vec<(u32, f64)>,
    /// What it costs the bounded criterion.
    pub cost: f64,
    /// Its amount in the master's last solution.
    pub flow: f64,
    /// Its greatest flow of late.
    pub merit: f64,
}

impl Column {
    pub fn new(network: &Network, steps: Vec<Step>, is_line: bool) -> Self {
        let mut sums = vec![0.0; network.needs.len()];
        let mut last = steps.last().filter(|_| !is_line).map(|step| step.colour);
        let (mut costs, mut changes) = ([0.0; 4], 0.0);
        for step in &steps {
            let (colour, label) =
                (step.colour.into(), &network.graph.labels[usize::from(step.edge.label)]);
            sums[network.kind(step)] += 1.0;
            network.fold_row(label.fold).into_iter().for_each(|row| sums[row] += 1.0);
            costs.iter_mut().zip(label.costs).for_each(|(sum, cost)| *sum += cost as f64);
            if let Some(row) = network.batch_row(colour).filter(|_| last != Some(step.colour)) {
                sums[row] += 1.0;
                network.ceiling_row(colour).into_iter().for_each(|row| sums[row] -= 1.0);
                changes += f64::from(last.is_some() || !network.colours[colour].opens_free);
            }
            last = Some(step.colour);
        }
        let total = |account: super::network::Account| {
            costs[account.criterion as usize] / account.unit + changes * account.change
        };
        network.cap_rows().for_each(|(row, _, account)| sums[row] = -total(account));
        sums[network.line_row()] = is_line.into();
        let entries = (0..).zip(sums).filter(|entry| entry.1 != 0.0).collect();
        Self { steps, is_line, entries, cost: total(network.own), flow: 0.0, merit: 0.0 }
    }

    #[inline(always)]
    pub fn worth(&self, prices: &[f64]) -> f64 {
        self.entries.iter().map(|&(row, amount)| prices[row as usize] * amount).sum()
    }

    /// Its worth less its cost.
    pub fn gain(&self, prices: &[f64]) -> f64 {
        self.worth(prices) - self.cost
    }

    /// The same for columns that the master cannot tell apart.
    pub fn digest(&self) -> u64 {
        let entry =
            |hash, &(row, amount): &(u32, f64)| mix(mix(hash, row.into()), amount.to_bits());
        self.entries.iter().fold(self.cost.to_bits(), entry)
    }
}

impl Network {
    pub fn kind(&self, step: &Step) -> usize {
        let kind = CarKind { pattern: step.edge.pattern.into(), colour: step.colour.into() };
        self.kinds.partition_point(|&other| other < kind)
    }

    /// The walk of `sequence`, as far as the caps let it go, and whether that is to the end.
    pub fn follow(&self, sequence: &[ClassId]) -> (Vec<Step>, bool) {
        let (mut steps, mut state, mut batch) = (Vec::<Step>::new(), 0, 0);
        for (position, class) in sequence.iter().enumerate() {
            let Some(kind) = self.kind_of[class.index()] else { break };
            let (CarKind { pattern, colour }, fold) =
                (self.kinds[kind], self.clock.fold_of(position));
            let fits = |edge: &&Edge| {
                usize::from(edge.pattern) == pattern
                    && self.graph.labels[usize::from(edge.label)].fold == fold
            };
            let goes_on = steps.last().is_some_and(|last| usize::from(last.colour) == colour);
            batch = if goes_on { batch + 1 } else { 1 };
            let is_too_long =
                self.colours[colour].exact && batch > self.colours[colour].lanes.len();
            let edge = self.graph.leaving.of(state).iter().find(fits).filter(|_| !is_too_long);
            let Some(&edge) = edge else { break };
            steps.push(Step { edge, colour: colour as u16 });
            state = edge.to as usize;
        }
        let is_whole = !steps.is_empty() && steps.len() == sequence.len();
        (steps, is_whole)
    }

    /// Cuts every cycle out of `walk` and hands it to `found`. Returns what is left. The walk must
    /// not begin within a batch whose length counts.
    pub fn cut_cycles(&self, walk: &[Step], mut found: impl FnMut(Vec<Step>)) -> Vec<Step> {
        let (mut rest, mut places) = (Vec::new(), Vec::new());
        let (mut seen, mut batch) = (FxHashMap::default(), 0);
        for (index, &step) in walk.iter().enumerate() {
            let goes_on = walk.get(index + 1).is_some_and(|next| next.colour == step.colour);
            batch =
                if goes_on && self.colours[usize::from(step.colour)].exact { batch + 1 } else { 0 };
            let place = (step.edge.to, step.colour, batch);
            rest.push(step);
            match seen.get(&place) {
                Some(&kept) => {
                    found(rest.split_off(kept));
                    places.drain(kept..).for_each(|place| _ = seen.remove(&place));
                }
                None => {
                    seen.insert(place, rest.len());
                    places.push(place);
                }
            }
        }
        rest
    }
}
