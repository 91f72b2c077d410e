//! Finds the columns that gain most under given prices.

use super::gains::{Gains, NONE};
use super::graph::{Edge, Step};
use super::network::Network;
use super::sweep::{Node, Source, Sweep};
use super::walk::Column;
use crate::pool::Job;
use crate::stop::{Meter, Stopped};
use crate::vectors::{greater, widely};

/// The toll stays this share above the best cycle's gain for each car. More would weaken the bound
/// while prices are still poor, and less would take more sweeps.
const TOLL_MARGIN: f64 = 0.4;
/// The least that it stays above.
const LEAST_MARGIN: f64 = 1e-7;
/// The walks that are traced after a sweep, in search of a cycle that beats the toll.
const TRACES: usize = 3;

/// From this size on, the sweeps to and from a root are jobs of their own. Neither then learns of
/// the cycles that the other finds, which costs some work.
const PARALLEL_SIZE: usize = 2_000_000;

pub(super) struct Oracle<'a> {
    network: &'a Network,
    prices: &'a [f64],
    pub gains: Gains,
    pub found: Vec<Column>,
}

/// The toll that goes with a best cycle that gains `mean` for each car.
pub(super) fn toll_above(mean: f64) -> f64 {
    mean + (TOLL_MARGIN * mean.abs()).max(LEAST_MARGIN)
}

impl<'a> Oracle<'a> {
    /// The toll is a first guess, and rises with each cycle that beats it.
    pub fn new(network: &'a Network, prices: &'a [f64], toll: f64) -> Self {
        Self { network, prices, gains: Gains::new(network, prices, toll), found: Vec::new() }
    }

    /// Sweeps until the values settle.
    fn settle<'v>(
        &mut self,
        source: Source,
        values: &'v mut Vec<f64>,
        meter: Meter,
    ) -> Result<Sweep<'v>, Stopped>
    where
        'a: 'v,
    {
        let mut sweep = Sweep::new(self.network, source, values);
        for round in 1.. {
            let risen = sweep.advance(&self.gains, meter)?;
            if risen.is_empty() {
                break;
            }
            let mut best = self.gains.toll;
            let share = risen.len().div_ceil(TRACES);
            for &node in risen
                .iter()
                .skip(round % share)
                .step_by(share)
                .filter(|_| !self.network.clock.folds.is_empty())
            {
                if let Err(cycle) = sweep.trace(node, &self.gains, meter)? {
                    let column = Column::new(self.network, cycle, false);
                    best = best.max(column.gain(self.prices) / column.steps.len() as f64);
                    self.found.push(column);
                }
            }
            if best > self.gains.toll {
                self.gains.raise_toll(toll_above(best));
                sweep.restart();
            }
        }
        Ok(sweep)
    }

    fn keep(&mut self, walk: &[Step], is_line: bool, meter: Meter) -> Result<(), Stopped> {
        let (network, known) = (self.network, self.found.len());
        let rest =
            network.cut_cycles(walk, |cycle| self.found.push(Column::new(network, cycle, false)));
        self.found.push(Column::new(network, rest, is_line));
        meter((3 * walk.len() + (self.found.len() - known) * network.needs.len() / 12) as u64)
    }

    /// The greatest gain of any line, with the toll paid. After it no cycle beats the toll.
    pub fn best_line(
        &mut self,
        values: &mut Vec<f64>,
        meter: Meter,
    ) -> Result<Option<f64>, Stopped> {
        let sweep = self.settle(Source::End, values, meter)?;
        let mut best = None;
        for (index, colour) in self.network.colours.iter().enumerate() {
            let (gain, edge, node) = sweep.best_opening(0, index, &self.gains);
            if gain > NONE / 2.0 {
                let gain = gain + if colour.opens_free { self.gains.change } else { 0.0 };
                best = Some(greater(gain, best.unwrap_or(NONE)));
                if let Ok(rest) = sweep.trace(node, &self.gains, meter)? {
                    self.keep(
                        &[&[Step { edge, colour: index as u16 }], &rest[..]].concat(),
                        true,
                        meter,
                    )?;
                }
            }
        }
        Ok(best)
    }

    /// For each kind of car, the best walk that has one: a cycle through `root`, or else a line.
    pub fn through_each_kind(
        &mut self,
        root: Option<Step>,
        [before, after]: &mut [Vec<f64>; 2],
        job: &mut Job,
    ) -> Result<(), Stopped> {
        let (from, to) = match root.map(|step| (step.edge.to as usize, step.colour.into())) {
            Some((state, colour)) => (Source::From { state, colour }, Source::To { state, colour }),
            None => (Source::Start, Source::End),
        };
        let mut ahead = Oracle::new(self.network, self.prices, self.gains.toll);
        let (before, after) = if self.network.size() < PARALLEL_SIZE {
            let after = ahead.settle(to, after, &mut job.meter())?;
            self.gains.raise_toll(ahead.gains.toll);
            (self.settle(from, before, &mut job.meter())?, after)
        } else {
            job.join(
                |job| self.settle(from, before, &mut job.meter()),
                |job| ahead.settle(to, after, &mut job.meter()),
            )?
        };
        self.found.append(&mut ahead.found);
        let meter = &mut job.meter();
        let best = widely(
            #[inline(always)]
            || self.best_edges(&before, &after, meter),
        )?;
        for (kind, (_, state, edge)) in self.network.kinds.iter().zip(best) {
            let Some(edge) = edge else { continue };
            let (colour, lanes) = (kind.colour, self.network.colours[kind.colour].lanes.clone());
            let (head, tail) = (before.values(state), after.values(edge.to as usize));
            let splits = lanes.clone().zip(lanes.rev());
            let split =
                splits.max_by(|a, b| (head[a.0] + tail[a.1]).total_cmp(&(head[b.0] + tail[b.1])));
            let (first, second) = split.expect("a colour has lanes");
            let head = before.trace(Node { state, colour, lane: first }, &self.gains, meter)?;
            let tail = after.trace(
                Node { state: edge.to as usize, colour, lane: second },
                &ahead.gains,
                meter,
            )?;
            if let (Ok(head), Ok(tail)) = (head, tail) {
                let walk = [head, vec![Step { edge, colour: colour as u16 }], tail].concat();
                self.keep(&walk, root.is_none(), meter)?;
            }
        }
        self.gains.raise_toll(self.gains.toll.max(ahead.gains.toll));
        Ok(())
    }

    /// By kind: the gain of its best walk but for the car's own price, and the car's state and edge.
    #[inline(always)]
    fn best_edges(
        &self,
        before: &Sweep,
        after: &Sweep,
        meter: Meter,
    ) -> Result<Vec<(f64, usize, Option<Edge>)>, Stopped> {
        let network = self.network;
        let (colours, width) = (&network.colours, network.width);
        let mut best = vec![(NONE / 2.0, 0, None); network.kinds.len()];
        // By pattern and lane: what a walk must beat. Lanes of no kind can never do so.
        let mut bars = vec![-NONE; network.patterns * width];
        let mut kinds = vec![Vec::new(); network.patterns];
        for (index, kind) in network.kinds.iter().enumerate() {
            bars[kind.pattern * width..][colours[kind.colour].lanes.clone()].fill(NONE / 2.0);
            kinds[kind.pattern].push((index, colours[kind.colour].lanes.clone()));
        }
        let mut head = vec![NONE; width];
        for state in 0..network.graph.states() {
            // The cars before and after this one share what the batch may take.
            head.copy_from_slice(before.values(state));
            colours.iter().for_each(|colour| head[colour.lanes.clone()].reverse());
            let edges = network.graph.leaving.of(state);
            for edge in edges {
                let (tail, label) = (after.values(edge.to as usize), self.gains.of_label(edge));
                let bars = &mut bars[usize::from(edge.pattern) * width..][..width];
                let gain = |lane: usize| head[lane] + tail[lane] + label;
                if (0..width).map(|lane| u64::from(gain(lane) > bars[lane])).sum::<u64>() == 0 {
                    continue;
                }
                for (kind, lanes) in &kinds[usize::from(edge.pattern)] {
                    let gain = lanes.clone().map(gain).fold(NONE, greater);
                    if gain > best[*kind].0 {
                        best[*kind] = (gain, state, Some(*edge));
                        bars[lanes.clone()].fill(gain);
                    }
                }
            }
            meter(1 + ((edges.len() + 4) * (width + 12)) as u64 / 64)?;
        }
        Ok(best)
    }
}
