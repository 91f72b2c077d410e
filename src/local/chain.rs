//! The moves of one annealer on a line of one length, and the best sequence that they have met.

use super::aim::{Costs, Rank, Scale};
use super::dice::Dice;
use super::portfolio::{Portfolio, Yield};
use super::propose::{Proposer, Shape, Tactic};
use super::sequence::Sequence;
use crate::model::ClassId;
use crate::random::Rng;
use crate::rules::Move;

/// Moves drawn with one tactic in a row, which keeps the branches predictable.
const BURST: u64 = 64;
/// A burst ends early once its trackers have done this much work, in sixteenths.
const LONGEST_BURST: u64 = 1 << 18;

/// The best sequence of a phase, by the costs that the phase follows.
#[derive(Default)]
pub(super) struct Record {
    pub scale: Scale,
    pub rank: Rank,
    pub sequence: Vec<ClassId>,
    /// The current sequence has `rank`, and `sequence` is behind.
    unsaved: bool,
    /// `sequence` has yet to be handed in.
    pub fresh: bool,
}

impl Record {
    pub fn save(&mut self, line: &Sequence) {
        if std::mem::take(&mut self.unsaved) {
            self.sequence.clone_from(&line.classes);
            self.fresh = true;
        }
    }
}

pub(super) struct Chain {
    pub line: Sequence,
    proposer: Proposer,
    portfolio: Portfolio,
    pub record: Record,
    /// Work in sixteenths: in all, and when the ratios' violations were last listed, the trackers'
    /// may be listed next, and a record was last saved.
    pub work: u64,
    surveyed: u64,
    breaches_due: u64,
    saved: u64,
}

impl Chain {
    pub fn new(line: Sequence) -> Self {
        let (proposer, portfolio) = (Proposer::default(), Portfolio::new(Vec::new()));
        let record = Record::default();
        Self { line, proposer, portfolio, record, work: 0, surveyed: 0, breaches_due: 0, saved: 0 }
    }

    /// Starts from the sequence that `line` has just been given, with its aim. If it is
    /// `fitting`, a replan's old cars keep their order.
    pub fn begin(&mut self, scale: Scale, fitting: bool) {
        let (rank, sequence) = (scale.rank(self.line.costs), self.line.classes.clone());
        self.record = Record { scale, rank, sequence, unsaved: false, fresh: false };
        self.proposer.survey(&self.line);
        self.proposer.list_breaches(&self.line);
        self.portfolio = Portfolio::new(match fitting {
            true => self.proposer.fitting_tactics(&self.line),
            false => self.proposer.tactics(&self.line),
        });
    }

    /// Tries a burst of moves of one tactic. Returns how many were evaluated, and the work.
    pub fn burst(&mut self, temperature: f32, rng: &mut Rng) -> (u64, u64) {
        let (index, tactic) = self.portfolio.draw(rng);
        let Tactic { shape, .. } = tactic;
        let mut burst = match shape {
            Shape::Reverse(grip) => {
                self.try_moves(temperature, rng, |p, s, d| p.reversal(s, tactic, grip, d))
            }
            Shape::Insert(what, at) => {
                self.try_moves(temperature, rng, |p, s, d| p.insertion(s, tactic, (what, at), d))
            }
            Shape::Swap(grip) => {
                self.try_moves(temperature, rng, |p, s, d| p.swap(s, tactic, grip, d))
            }
            Shape::Exchange(grip) => {
                self.try_moves(temperature, rng, |p, s, d| p.exchange(s, tactic, grip, d))
            }
        };
        burst.work += self.line.trackers.work.take();
        self.portfolio.record(index, burst);
        self.work += burst.work;
        if self.work - self.surveyed > 8 * self.line.move_work * self.line.classes.len() as u64 {
            self.proposer.survey(&self.line);
            self.surveyed = self.work;
        }
        if self.work >= self.breaches_due && std::mem::take(&mut self.line.breaches_moved) {
            self.proposer.list_breaches(&self.line);
            let work = self.line.trackers.work.take();
            (self.work, burst.work) = (self.work + work, burst.work + work);
            self.breaches_due = self.work + 16 * work;
        }
        (burst.tried, burst.work)
    }

    #[inline(always)]
    fn try_moves<const N: usize>(
        &mut self,
        temperature: f32,
        rng: &mut Rng,
        propose: impl Fn(&Proposer, &Sequence, &mut Dice) -> Option<Move<N>>,
    ) -> Yield {
        let mut burst = Yield { work: 4 * BURST, ..Yield::default() };
        for _ in 0..BURST {
            let mut dice = Dice::new(rng);
            let Some(change) = propose(&self.proposer, &self.line, &mut dice) else { continue };
            burst.tried += 1;
            if let Some(deltas) = self.line.evaluate(&change, temperature * dice.exponential()) {
                self.make(&change, deltas, &mut dice, &mut burst);
            }
            if self.line.trackers.work.get() > LONGEST_BURST {
                break;
            }
        }
        burst.work += burst.tried * self.line.move_work;
        burst
    }

    #[inline(never)]
    fn make<const N: usize>(
        &mut self,
        change: &Move<N>,
        deltas: Costs,
        dice: &mut Dice,
        burst: &mut Yield,
    ) {
        let rise = self.record.scale.rank(deltas).cmp(&(0, 0, 0));
        if rise.is_gt() && self.record.unsaved {
            // Leaving a record means copying it. Where that would outweigh the search, stay.
            if self.work + burst.work < self.saved + self.line.classes.len() as u64 {
                return;
            }
            self.record.save(&self.line);
            self.saved = self.work + burst.work;
        }
        burst.work += self.line.apply(change, deltas);
        burst.made += 1;
        self.proposer.follow(&self.line, change, dice);
        if rise.is_lt() {
            burst.improved += 1;
            let rank = self.record.scale.rank(self.line.costs);
            if rank < self.record.rank {
                (self.record.rank, self.record.unsaved) = (rank, true);
            }
        }
    }
}
