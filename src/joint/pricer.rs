//! Finds one part's prices by generating columns (Dantzig and Wolfe), with a proximal centre.

use rustc_hash::FxHashSet;

use super::goal::Goal;
use super::master::Master;
use super::network::Network;
use super::oracle::{Oracle, toll_above};
use super::prices::Prices;
use super::tune;
use super::vectors::dot;
use super::walk::{Column, Step};
use crate::pool::Job;
use crate::random::{self, Rng};
use crate::stop::{Meter, Stopped};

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
        let meter = &mut job.meter();
        let centre = start.rows(goal, &network);
        let mut pricer = Self {
            columns: Vec::new(),
            digests: FxHashSet::default(),
            best: centre.clone(),
            lower: f64::MIN,
            upper: f64::MAX,
            centre: centre.clone(),
            reach: tune("REACH", 30.0),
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
        meter((8 * walk.len() + seeds.len() * network.needs.len() / 12) as u64)?;
        pricer.admit(seeds);
        pricer.probe(centre, true, meter)?;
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

    /// One solution of the master, and the columns that its prices call for.
    pub fn round(&mut self, enough: f64, job: &mut Job) -> Result<(), Stopped> {
        let meter = &mut job.meter();
        let (needs, line_row) = (&self.network.needs, self.network.line_row());
        let mut stiffness: Vec<_> = needs
            .iter()
            .map(|need| need.abs().max(1.0).powf(tune("POW", 0.5)) / self.reach)
            .collect();
        stiffness[line_row] *= 1e-3;
        for (row, ..) in self.network.cap_rows() {
            stiffness[row] *= tune("CAPS", 0.1);
        }
        let enough = enough / self.network.own.unit - self.network.carried;
        let tolerance =
            (tune("TOL", 0.1) * (self.upper.min(enough + 1.0) - self.lower.max(-1.0))).max(1e-3);
        let master = Master {
            needs,
            centre: &self.centre,
            stiffness: &stiffness,
            first_signed: line_row + 1,
        };
        let prices = master.solve(&mut self.columns, tolerance, meter)?;
        let promised = dot(needs, &prices);
        let moves = prices.iter().zip(&self.centre).zip(&stiffness);
        let pull: f64 =
            moves.map(|((price, centre), weight)| weight * (price - centre).powi(2)).sum();
        self.retire();
        let before = self.lower;
        self.upper = promised + tolerance + tune("PULL", 2.0) * pull;
        self.rounds += 1;
        let toll =
            self.probe(prices.clone(), self.rounds % tune("LINES", 4.0) as usize == 0, meter)?;
        self.upper = self.upper.max(self.lower);
        if tune("LOG", 0.0) > 1.0 {
            eprintln!(
                "  {} lower {:.3} promised {promised:.3} pull {pull:.3} toll*n {:.3} reach {:.2} cols {} {:?}",
                self.rounds,
                self.lower,
                toll * self.cars,
                self.reach,
                self.columns.len(),
                super::counts()
            );
        }
        let share = tune("MOVE", 0.7);
        if self.lower > before {
            self.centre = self.best.clone();
        } else {
            self.centre.iter_mut().zip(&prices).for_each(|(c, p)| *c += share * (p - *c));
        }
        if toll * self.cars < tune("GROW", 2.0) * pull {
            self.reach = (self.reach * 2.0).min(1e6);
        } else if toll * self.cars > tune("SHRINK", 1e9) * (promised - before) {
            self.reach *= 0.7;
        }
        Ok(())
    }

    /// Adds the columns that gain under `prices`, and keeps the prices if they are the best so far.
    fn probe(
        &mut self,
        mut prices: Vec<f64>,
        with_line: bool,
        meter: Meter,
    ) -> Result<f64, Stopped> {
        let (root, network) = (self.root(), &self.network);
        let line_row = network.line_row();
        prices[line_row] = 0.0;
        let (lines, cycles) =
            (self.columns.iter().filter(|c| c.is_line), self.columns.iter().filter(|c| !c.is_line));
        let mean = cycles.map(|c| c.gain(&prices) / c.steps.len() as f64).reduce(f64::max);
        let mut oracle = Oracle::new(network, &prices, toll_above(mean.unwrap_or(0.0)));
        let mut values = [Vec::new(), Vec::new()];
        oracle.through_each_kind(root, &mut values, meter)?;

        let worth = dot(&network.needs, &prices);
        let toll = oracle.gains.toll;
        let known = lines.map(|line| line.gain(&prices) - toll * line.steps.len() as f64);
        let hope = worth - toll * self.cars - known.fold(f64::MIN, f64::max);
        let mut line = None;
        if with_line || hope > self.lower {
            line = oracle.best_line(&mut values[0], meter)?;
        }
        let (toll, found) = (oracle.gains.toll, oracle.found);
        if let Some(line) = line.filter(|line| worth - toll * self.cars - line > self.lower) {
            self.lower = worth - toll * self.cars - line;
            prices[..network.kinds.len()].iter_mut().for_each(|price| *price -= toll);
            prices[line_row] = -line;
            self.best = prices;
        }
        meter(self.columns.iter().chain(&found).map(|c| 1 + c.entries.len() as u64 / 8).sum())?;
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
        let fading = tune("FADE", 0.7);
        self.columns.iter_mut().for_each(|c| c.merit = c.flow.max(fading * c.merit));
        let most = (tune("POOL", 10.0) * self.network.needs.len() as f64) as usize + 32;
        if self.columns.len() > most {
            self.columns.sort_by(|a, b| b.merit.total_cmp(&a.merit));
            for column in self.columns.drain(most..) {
                self.digests.remove(&column.digest());
            }
        }
    }
}
