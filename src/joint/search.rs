//! The search for the best parts of one bound. It can pause between any two rounds of pricing.

use super::goal::Goal;
use super::network::Limits;
use super::packing::{Credit, Packing, Part};
use super::proposals::{Change, Experience, Lender, Proposal, Proposer, YIELD};
use super::trial::{Piece, Priced, Trial};
use crate::model::Criterion;
use crate::pool::Job;
use crate::stop::Stopped;

/// The first and the last limit on a part's [size](super::network::Network::size).
const SIZES: [usize; 2] = [400_000, 100_000_000];
/// The limit doubles when the work so far is this many times as great.
const WORK_PER_SIZE: u64 = 100;
/// It also doubles when a larger part promises this many times the merit.
const JUMP: f64 = 3.0;
/// Of two trials that share a rule only one is kept, so the second needs this share of the merit.
const RIVAL_MERIT: f64 = 0.95;
/// The most trials at a time. It does not follow the threads, so that they do not change results.
const WIDTH: usize = 4;
/// Only trials up to this size share the memory.
const SHARED_SIZE: f64 = 4e6;
/// The parts that a criterion lends to the bounds that cap it.
const LENDERS: usize = 4;
/// The most parts that are kept.
const MOST_PARTS: usize = 400;

#[derive(Default)]
pub(super) struct Search {
    pub packing: Packing,
    pub lenders: Vec<Lender>,
    experience: Experience,
    /// Shapes that were good under other caps.
    inherited: Vec<Proposal>,
    running: Vec<(Proposal, Option<Trial>)>,
    limit: usize,
    work: u64,
    pub is_exhausted: bool,
}

enum Progress {
    Paused(Box<Trial>),
    Priced(Box<Priced>),
    TooLarge,
}

impl Search {
    /// The search under other caps, which starts from this one's choice.
    pub fn successor(self) -> Self {
        let Self { packing, mut experience, mut inherited, limit, .. } = self;
        inherited.extend(packing.chosen.iter().map(|&part| packing.parts[part].proposal()));
        experience.tried.clear();
        Self { experience, inherited, limit, ..Self::default() }
    }

    /// Its best parts, for the bounds that cap `criterion`.
    pub fn lenders(&self, criterion: Criterion) -> impl Iterator<Item = Lender> {
        self.packing.front().into_iter().rev().take(LENDERS).map(move |part| Lender {
            criterion,
            shape: part.priced.shape.clone(),
            prices: part.priced.prices.clone(),
            surplus: part.surplus,
            credits: part.credits.clone(),
        })
    }

    /// Goes on for about `work`, or until the bound is `enough`.
    pub fn advance(
        &mut self,
        goal: &Goal,
        enough: u64,
        (work, bytes): (u64, usize),
        job: &mut Job,
    ) -> Result<(), Stopped> {
        let until = job.work().saturating_add(work);
        while job.work() < until && self.packing.value(goal) < enough {
            let before = job.work();
            if self.running.is_empty() {
                self.running =
                    self.next_trials(goal, job)?.into_iter().map(|p| (p, None)).collect();
            }
            self.is_exhausted = self.running.is_empty();
            if self.is_exhausted {
                break;
            }
            let running = std::mem::take(&mut self.running);
            let limits = Limits {
                bytes: (bytes / running.len()).min(crate::verify::joint::PART_BYTES),
                size: self.limit,
            };
            let share = until.saturating_sub(before) / running.len() as u64;
            let results = job.map(running, |(proposal, trial), job| {
                let progress = step(goal, &proposal, trial, limits, share, job)?;
                Ok((proposal, progress))
            })?;
            for (proposal, progress) in results {
                match progress {
                    Progress::Paused(trial) => self.running.push((proposal, Some(*trial))),
                    Progress::Priced(priced) => self.record(goal, proposal, *priced),
                    Progress::TooLarge => {
                        _ = self.experience.tried.insert(proposal.shape, self.limit)
                    }
                }
            }
            self.work += job.work() - before;
        }
        Ok(())
    }

    /// The best proposal, and others that are nearly as good.
    fn next_trials(&mut self, goal: &Goal, job: &mut Job) -> Result<Vec<Proposal>, Stopped> {
        self.limit = self.limit.max(SIZES[0]);
        if self.work > WORK_PER_SIZE * self.limit as u64 {
            self.limit = SIZES[1].min(2 * self.limit);
        }
        let mut proposals = std::mem::take(&mut self.inherited);
        let is_inherited = !proposals.is_empty();
        while proposals.is_empty() && self.packing.parts.len() < MOST_PARTS {
            job.charge(1000 * (self.packing.parts.len() as u64 + 1))?;
            let (packing, lenders, experience) =
                (&self.packing, &self.lenders[..], &self.experience);
            proposals =
                Proposer { goal, packing, lenders, experience, limit: self.limit }.proposals();
            // A larger part may be so much more promising that it should not wait.
            let limit = SIZES[1].min(2 * self.limit);
            let larger = Proposer {
                goal,
                packing,
                lenders,
                experience,
                limit: SIZES[1].min(8 * self.limit),
            }
            .proposals();
            let merit = |list: &[Proposal]| list.first().map_or(0.0, |best| best.merit);
            if limit == self.limit
                || !proposals.is_empty() && merit(&larger) <= JUMP * merit(&proposals)
            {
                break;
            }
            (self.limit, proposals) = (limit, Vec::new());
        }

        let mut batch: Vec<Proposal> = Vec::new();
        for proposal in proposals {
            let is_rival = |other: &Proposal| {
                other
                    .shape
                    .rules
                    .iter()
                    .any(|rule| goal.is_own(*rule) && proposal.shape.rules.contains(rule))
            };
            let share = if batch.iter().any(is_rival) { RIVAL_MERIT } else { 0.5 };
            let fits = batch.first().is_none_or(|first| {
                let is_new = batch.iter().all(|other| other.shape != proposal.shape);
                let has_room = batch.len() < WIDTH && first.size.max(proposal.size) < SHARED_SIZE;
                is_new && has_room && proposal.merit >= share * first.merit
            });
            if fits {
                batch.push(proposal);
            } else if is_inherited {
                self.inherited.push(proposal);
            }
        }
        Ok(batch)
    }

    fn record(&mut self, goal: &Goal, proposal: Proposal, priced: Priced) {
        let Proposal { shape, mut credits, mut misses, value, change, .. } = proposal;
        self.experience.tried.insert(shape, usize::MAX);
        let gain = (priced.likely - value).max(0.0);
        if let Change::Drops(piece, whole) = change {
            let whole = &mut self.packing.parts[whole];
            let loss = whole.priced.likely - goal.floors(&whole.own) - priced.likely
                + goal.floors(&priced.shape.rules);
            let growth = whole.priced.size as f64 / priced.size as f64;
            for credit in whole.credits.iter_mut().filter(|credit| credit.piece == piece) {
                *credit =
                    Credit { piece, gain: loss.max(0.0), growth: growth.max(1.0), is_fresh: true };
            }
        } else {
            misses = if gain > 0.1 { 0 } else { misses + 1 };
            credits.iter_mut().for_each(|credit| credit.is_fresh &= gain < 0.3 * credit.gain + 0.1);
        }
        if let Change::Adds(piece, pressure, size) = change {
            let growth = (priced.size as f64 / size).max(1.0);
            let known = self.experience.yields.entry(piece).or_insert(YIELD);
            *known = (*known * (gain + 0.03) / (pressure + 0.1)).sqrt().min(2.0);
            let mut credit = Credit { piece, gain, growth, is_fresh: true };
            if let Some(earlier) = credits.iter().position(|earlier| earlier.piece == piece) {
                let earlier = credits.swap_remove(earlier);
                (credit.gain, credit.growth) = (gain + earlier.gain, growth * earlier.growth);
            }
            credits.push(credit);
            if let Piece::Rule(rule) = piece
                && growth < 2.0 * goal.states(rule)
            {
                self.experience.growths.insert(rule, growth);
            }
        }
        let own: Vec<_> =
            priced.shape.rules.iter().copied().filter(|&rule| goal.is_own(rule)).collect();
        let surplus = (priced.value - goal.floors(&own)).max(0.0);
        if !own.is_empty() {
            self.packing.add(Part { priced, own, surplus, credits, misses });
        }
    }
}

fn step(
    goal: &Goal,
    proposal: &Proposal,
    trial: Option<Trial>,
    limits: Limits,
    work: u64,
    job: &mut Job,
) -> Result<Progress, Stopped> {
    let start = (&proposal.start, proposal.to_beat);
    let trial = match trial {
        None => Trial::new(goal, proposal.shape.clone(), start, limits, job)?,
        begun => begun,
    };
    let Some(mut trial) = trial else { return Ok(Progress::TooLarge) };
    Ok(match trial.run(goal, work.max(1), job)? {
        true => Progress::Priced(Box::new(trial.finish(goal, job)?)),
        false => Progress::Paused(Box::new(trial)),
    })
}
