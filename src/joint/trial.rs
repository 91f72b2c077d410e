//! The pricing of one shape, from its first prices to what it proves and what it suggests.

use super::cases::Cases;
use super::goal::{Goal, Shape};
use super::network::{Limits, Network};
use super::pressure::Flow;
use super::pricer::{Pricer, rounded};
use super::prices::Prices;
use crate::model::{JointPart, Kind};
use crate::pool::Job;
use crate::stop::Stopped;

const MOST_ROUNDS: usize = 150;
/// A case that will be split again is priced only to within this.
const CASE_PRECISION: f64 = 0.15;
/// A part is priced to within this share of what it leaves open.
const COARSENESS: f64 = 0.05;
/// The hints that a part keeps.
const MOST_HINTS: usize = 24;
/// The pressure of a rule for which there is no estimate, in cars.
const BLIND_PRESSURE: f64 = 0.5;

/// The most that one misplaced car costs under a rule, before its weight.
fn depth(kind: &Kind) -> f64 {
    let depth = match *kind {
        Kind::Ratio { ratio, .. } => ratio.window.saturating_sub(ratio.max) as usize,
        Kind::Window { range, size, .. } => size.saturating_sub(range.max.unwrap_or(0)),
        _ => 1,
    };
    depth.max(1) as f64
}

/// A way to let a part see more.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Piece {
    Rule(usize),
    Colours,
    /// The length of some colours' batches.
    Lengths,
    Positions,
    /// Splits by the numbers of batches.
    Cases,
}

/// A shape that has been priced.
pub(super) struct Priced {
    pub shape: Shape,
    /// What it proves, before rounding up.
    pub value: f64,
    /// The same, rounded up.
    pub whole: f64,
    /// What it would prove if pricing went on.
    pub likely: f64,
    pub proof: JointPart,
    pub prices: Prices,
    pub size: usize,
    /// The pieces that it lacks, each with what its flow would then cost.
    pub hints: Vec<(Piece, f64)>,
    /// The colours whose batches are too long in its flow.
    pub too_long: Vec<usize>,
}

pub(super) struct Trial {
    pricer: Pricer,
    cases: Cases,
    /// It is of no use unless it proves more than this.
    to_beat: f64,
}

impl Trial {
    /// `None` if the shape passes `limits` or lets no line through.
    pub fn new(
        goal: &Goal,
        shape: Shape,
        (start, to_beat): (&Prices, f64),
        limits: Limits,
        job: &mut Job,
    ) -> Result<Option<Self>, Stopped> {
        let Some(network) = Network::new(goal, shape, limits, &mut job.meter())? else {
            return Ok(None);
        };
        Ok(Pricer::new(goal, network, start, job)?.map(|pricer| Self {
            cases: Cases::new(&pricer),
            pricer,
            to_beat,
        }))
    }

    /// Goes on for about `work`, and says whether it is finished.
    pub fn run(&mut self, goal: &Goal, work: u64, job: &mut Job) -> Result<bool, Stopped> {
        let enough = goal.planned(&self.pricer.network.shape.rules);
        let until = job.work().saturating_add(work);
        while job.work() < until {
            if !self.is_finished(enough) {
                self.pricer.round(enough, job)?;
            } else if !self.cases.advance(&mut self.pricer, enough) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn is_finished(&self, enough: f64) -> bool {
        let unit = self.pricer.network.own.unit;
        let (lower, upper) = (self.pricer.lower() / unit, self.pricer.upper() / unit);
        let to_beat = if self.pricer.network.shape.has_cases { 0.0 } else { self.to_beat };
        let (enough, to_beat, open) = (enough / unit, to_beat / unit, upper - lower);
        // Precision matters only near a whole number, and less while much is still to prove.
        if self.pricer.network.shape.has_cases
            && self.pricer.rounds > 0
            && open < CASE_PRECISION
            && upper < enough - 1.0 + open
        {
            return true;
        }
        let coarse = 0.1 + COARSENESS * (enough - upper).max(0.0);
        let is_decided = rounded(upper) <= rounded(lower.max(to_beat));
        let is_close = open < 0.02
            || is_decided
                && (open < coarse
                    || upper < to_beat + 0.1
                        && open < 3.0 * coarse + 2.0 * (to_beat - upper)
                        && self.pricer.rounds > 5);
        self.pricer.rounds > 0 && rounded(lower) >= enough
            || is_close
            || self.pricer.rounds >= MOST_ROUNDS
    }

    pub fn finish(self, goal: &Goal, job: &mut Job) -> Result<Priced, Stopped> {
        let (pricer, network) = (&self.pricer, &self.pricer.network);
        let (shape, flow) = (&network.shape, Flow::new(goal, network, &pricer.columns));
        let (instance, terms) = (goal.instance, goal.terms);
        let mut hints = Vec::new();
        for &rule in goal.useful.iter().filter(|rule| !shape.rules.contains(rule)) {
            let blind = BLIND_PRESSURE * instance.rules[rule].weight as f64;
            let pressure = flow
                .pressure(rule, &mut job.meter())?
                .map_or(blind, |cost| (cost - terms.floor(rule) as f64).max(0.0));
            // A cap absorbs what the flow has left of it.
            let spare = terms.cap_of(rule).map_or(0.0, |cap| {
                let row = network.cap_rows().find(|row| row.1 == cap);
                row.map_or(terms.room(cap, &shape.rules) as f64, |(row, _, account)| {
                    (flow.total(row) - network.needs[row]).max(0.0) * account.unit
                })
            });
            let felt =
                (pressure - spare).max(0.1 * pressure * pressure / (pressure + spare + 1e-9));
            // A violation's cost counts as far as the plan has it too. Beyond that, what counts is
            // how many cars are in the way.
            let paid = (goal.planned(&[rule]) - goal.floors(&[rule])).min(felt);
            let depth = depth(&instance.rules[rule].kind);
            let felt = paid / depth.sqrt() + (felt - paid) / depth;
            if instance.rules[rule].kind != Kind::Changes {
                hints.push((Piece::Rule(rule), felt));
            }
        }
        hints.sort_by(|a, b| b.1.total_cmp(&a.1));
        hints.truncate(MOST_HINTS);

        let mut too_long = Vec::new();
        if shape.has_colours {
            let further = flow.long_batches();
            let colours = network.colours.iter().zip(&further).filter(|(_, more)| **more > 0.02);
            too_long.extend(colours.map(|(colour, _)| colour.index));
            // Once those are kept short, the flow would stretch the other large colours.
            let is_large = |&colour: &usize| {
                goal.longest_batch(goal.colour_cars()[colour]) < goal.colour_cars()[colour]
            };
            if !too_long.is_empty() {
                too_long.extend((0..instance.colours.len()).filter(is_large));
            }
            let change =
                network.cap_rows().map(|(row, _, account)| pricer.best[row] * account.change);
            let change = (change.sum::<f64>() + network.own.change).max(0.5) * network.own.unit;
            hints.extend(
                (!too_long.is_empty())
                    .then(|| (Piece::Lengths, change * further.iter().sum::<f64>())),
            );
        } else if terms.batch_limit.is_some() {
            hints.push((Piece::Colours, 0.0));
        }
        hints.extend((!network.clock.folds.is_empty()).then_some((Piece::Positions, 0.0)));
        let value = self.cases.value();
        if network.own.change > 0.0 {
            let rounding: f64 = pricer
                .batches()
                .iter()
                .map(|batches| batches.ceil() - batches)
                .map(|up| up.min(3.0 * (1.0 - up)))
                .sum();
            hints.push((Piece::Cases, rounding * network.own.change * network.own.unit));
        }
        if shape.has_cases {
            hints.clear();
        }
        let (size, rounds, cases) = (network.size(), pricer.rounds, self.cases.len());
        tracing::trace!(?shape, size, rounds, cases, value, "priced a part");
        Ok(Priced {
            shape: shape.clone(),
            value,
            likely: if shape.has_cases {
                value
            } else {
                value.max(pricer.likely().min(goal.planned(&shape.rules)))
            },
            whole: rounded(value / network.own.unit) * network.own.unit,
            proof: self.cases.proof(goal, pricer),
            prices: Prices::of_rows(goal, network, &pricer.best),
            size: network.size(),
            hints,
            too_long,
        })
    }
}
