//! Finds one part's prices by generating columns (Dantzig and Wolfe), with a proximal centre.

use std::ops::RangeInclusive;

use rustc_hash::FxHashSet;

use super::goal::Goal;
use super::graph::Step;
use super::master::Master;
use super::network::Network;
use super::oracle::{Oracle, toll_above};
use super::prices::Prices;
use super::walk::Column;
use crate::pool::Job;
use crate::random::{self, Rng};
use crate::stop::Stopped;
use crate::vectors::dot;

/// A value this little above a whole number is taken for that number, since rounding the prices
/// loses about as much.
const ROUNDING: f64 = 0.005;
/// How far prices may move at first. Less takes more rounds, and more lets them swing.
const FIRST_REACH: f64 = 30.0;
/// A cap's multiplier is held to the centre this much as firmly as a price.
const CAP_STIFFNESS: f64 = 0.1;
/// The master is solved to this share of the open gap.
const MASTER_TOLERANCE: f64 = 0.1;
/// The best whole line costs a further sweep, so it is sought this seldom unless it may raise the
/// bound.
const ROUNDS_PER_LINE: usize = 4;
/// The share of the way to the master's prices that the centre moves after a round without gain.
const CENTRE_STEP: f64 = 0.7;
/// The columns that the master keeps, and the share of its merit that an unused one keeps a round.
const COLUMNS_PER_ROW: usize = 10;
const FADING: f64 = 0.7;

/// The whole number that `value` proves.
pub(super) fn rounded(value: f64) -> f64 {
    (value - ROUNDING).ceil()
}

pub(super) struct Pricer {
    pub network: Network,
    pub columns: Vec<Column>,
    digests: FxHashSet<u64>,
    /// The best prices so far, by row. No cycle gains under them, and no line.
    pub best: Vec<f64>,
    /// What they prove, in the network's units, before rounding up.
    lower: f64,
    /// What better prices are likely to prove at most.
    upper: f64,
    promised: f64,
    centre: Vec<f64>,
    /// How far the master may move a price for a row that is wholly unmet.
    reach: f64,
    pub rounds: usize,
    cars: f64,
    rng: Rng,
}

impl Pricer {
    /// `None` if no line gets through the network.
    pub fn new(
        goal: &Goal,
        network: Network,
        start: &Prices,
        job: &mut Job,
    ) -> Result<Option<Self>, Stopped> {
        let centre = start.rows(goal, &network);
        let mut pricer = Self {
            columns: Vec::new(),
            digests: FxHashSet::default(),
            best: centre.clone(),
            lower: f64::MIN,
            upper: f64::MAX,
            promised: 0.0,
            centre: centre.clone(),
            reach: FIRST_REACH,
            rounds: 0,
            cars: goal.instance.cars as f64,
            rng: random::stream(0, 0),
            network,
        };
        // The pieces of a good plan lose little under the best prices, and so say much about them.
        let network = &pricer.network;
        let (walk, is_whole) = network.follow(&goal.sequence[..goal.sequence.len().min(1 << 16)]);
        let mut seeds = Vec::new();
        let rest =
            network.cut_cycles(&walk, |cycle| seeds.push(Column::new(network, cycle, false)));
        if is_whole && walk.len() == goal.instance.cars {
            seeds.push(Column::new(network, rest, true));
        }
        job.charge((8 * walk.len() + seeds.len() * network.needs.len() / 12) as u64)?;
        pricer.admit(seeds);
        pricer.probe(centre, true, job)?;
        pricer.centre = pricer.best.clone();
        Ok((pricer.lower > f64::MIN).then_some(pricer))
    }

    /// What the best prices prove, before rounding up.
    pub fn lower(&self) -> f64 {
        (self.lower + self.network.carried) * self.network.own.unit
    }

    /// What better prices are likely to prove at most.
    pub fn upper(&self) -> f64 {
        (self.upper.min(1e30) + self.network.carried) * self.network.own.unit
    }

    /// What the master's last prices promised.
    pub fn likely(&self) -> f64 {
        (self.promised + self.network.carried) * self.network.own.unit
    }

    /// By colour: the batches of the master's last flow.
    pub fn batches(&self) -> Vec<f64> {
        let mut totals = vec![0.0; self.best.len()];
        for column in &self.columns {
            column
                .entries
                .iter()
                .for_each(|&(row, amount)| totals[row as usize] += column.flow * amount);
        }
        let rows = (0..self.network.colours.len()).filter_map(|c| self.network.batch_row(c));
        rows.map(|row| totals[row]).collect()
    }

    /// Turns to the sequences with these numbers of `batches`, from `prices` that were once best.
    pub fn restrict(&mut self, batches: &[RangeInclusive<usize>], prices: &[f64]) {
        let network = &mut self.network;
        for (colour, range) in batches.iter().enumerate() {
            if let (Some(fewest), Some(most)) =
                (network.batch_row(colour), network.ceiling_row(colour))
            {
                network.needs[fewest] = *range.start() as f64;
                network.needs[most] = -(*range.end() as f64);
            }
        }
        (self.best, self.centre) = (prices.to_vec(), prices.to_vec());
        (self.lower, self.upper) = (dot(&network.needs, prices), f64::MAX);
        (self.rounds, self.reach) = (0, FIRST_REACH);
    }

    /// One solution of the master, and the columns that its prices call for.
    pub fn round(&mut self, enough: f64, job: &mut Job) -> Result<(), Stopped> {
        let (needs, line_row) = (&self.network.needs, self.network.line_row());
        let mut stiffness: Vec<_> =
            needs.iter().map(|need| need.abs().max(1.0).sqrt() / self.reach).collect();
        stiffness[line_row] *= 1e-3;
        for colour in 0..self.network.colours.len() {
            if let (Some(fewest), Some(most)) =
                (self.network.batch_row(colour), self.network.ceiling_row(colour))
            {
                stiffness[most] = stiffness[fewest];
            }
        }
        for (row, ..) in self.network.cap_rows() {
            stiffness[row] *= CAP_STIFFNESS;
        }
        let enough = enough / self.network.own.unit - self.network.carried;
        let tolerance =
            (MASTER_TOLERANCE * (self.upper.min(enough + 1.0) - self.lower.max(-1.0))).max(1e-3);
        let master = Master {
            needs,
            centre: &self.centre,
            stiffness: &stiffness,
            first_signed: line_row + 1,
        };
        let prices = master.solve(&mut self.columns, tolerance, &mut job.meter())?;
        let promised = dot(needs, &prices);
        let moves = prices.iter().zip(&self.centre).zip(&stiffness);
        let pull: f64 =
            moves.map(|((price, centre), weight)| weight * (price - centre).powi(2)).sum();
        self.retire();
        let before = self.lower;
        self.upper = promised + tolerance + 2.0 * pull;
        (self.rounds, self.promised) = (self.rounds + 1, promised);
        let toll = self.probe(prices.clone(), self.rounds.is_multiple_of(ROUNDS_PER_LINE), job)?;
        self.upper = self.upper.max(self.lower);
        if self.lower > before {
            self.centre = self.best.clone();
        } else {
            self.centre.iter_mut().zip(&prices).for_each(|(c, p)| *c += CENTRE_STEP * (p - *c));
        }
        if toll * self.cars < 2.0 * pull {
            self.reach = (self.reach * 2.0).min(1e6);
        }
        Ok(())
    }

    /// Adds the columns that gain under `prices`, and keeps the prices if they are the best so far.
    fn probe(
        &mut self,
        mut prices: Vec<f64>,
        with_line: bool,
        job: &mut Job,
    ) -> Result<f64, Stopped> {
        let (root, network) = (self.root(), &self.network);
        let line_row = network.line_row();
        prices[line_row] = 0.0;
        let (lines, cycles) =
            (self.columns.iter().filter(|c| c.is_line), self.columns.iter().filter(|c| !c.is_line));
        let mean = cycles.map(|c| c.gain(&prices) / c.steps.len() as f64).reduce(f64::max);
        let mut oracle = Oracle::new(network, &prices, toll_above(mean.unwrap_or(0.0)));
        let mut values = [Vec::new(), Vec::new()];
        oracle.through_each_kind(root, &mut values, job)?;

        let worth = dot(&network.needs, &prices);
        let toll = oracle.gains.toll;
        let known = lines.map(|line| line.gain(&prices) - toll * line.steps.len() as f64);
        let hope = worth - toll * self.cars - known.fold(f64::MIN, f64::max);
        let mut line = None;
        if with_line || hope > self.lower {
            line = oracle.best_line(&mut values[0], &mut job.meter())?;
        }
        let (toll, found) = (oracle.gains.toll, oracle.found);
        if let Some(line) = line.filter(|line| worth - toll * self.cars - line > self.lower) {
            self.lower = worth - toll * self.cars - line;
            prices[..network.kinds.len()].iter_mut().for_each(|price| *price -= toll);
            prices[line_row] = -line;
            self.best = prices;
        }
        job.charge(
            self.columns.iter().chain(&found).map(|c| 1 + c.entries.len() as u64 / 8).sum(),
        )?;
        self.admit(found);
        Ok(toll)
    }

    /// A car at the end of a batch, drawn from the master's cycles by their flow.
    fn root(&mut self) -> Option<Step> {
        let weight =
            |c: &Column| if c.is_line { 0.0 } else { (c.flow + 1e-9) * c.steps.len() as f64 };
        let mut draw =
            f64::from(random::unit(&mut self.rng)) * self.columns.iter().map(weight).sum::<f64>();
        let steps = &self
            .columns
            .iter()
            .find(|column| {
                draw -= weight(column);
                draw < 0.0
            })?
            .steps;
        let first = random::below(&mut self.rng, steps.len());
        let at = |offset: usize| steps[(first + offset) % steps.len()];
        let is_root = |&offset: &usize| {
            let colour = at(offset).colour;
            !self.network.colours[usize::from(colour)].exact || at(offset + 1).colour != colour
        };
        (0..steps.len()).find(is_root).map(at)
    }

    fn admit(&mut self, found: Vec<Column>) {
        self.columns
            .extend(found.into_iter().filter(|column| self.digests.insert(column.digest())));
    }

    /// Drops the columns that lose most, since the master's work grows with their number.
    fn retire(&mut self) {
        self.columns.iter_mut().for_each(|c| c.merit = c.flow.max(FADING * c.merit));
        let most = COLUMNS_PER_ROW * self.network.needs.len() + 32;
        if self.columns.len() > most {
            self.columns.sort_by(|a, b| b.merit.total_cmp(&a.merit));
            for column in self.columns.drain(most..) {
                self.digests.remove(&column.digest());
            }
        }
    }
}
