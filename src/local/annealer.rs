//! One annealer. It starts each phase from the best sequence that anyone has.

use std::sync::Arc;

use super::construct::spaced;
use super::dice::Dice;
use super::moves::Move;
use super::portfolio::{Portfolio, Yield};
use super::propose::{Proposer, Shape, Tactic};
use super::schedule::Schedule;
use super::sequence::{Aim, Costs, Sequence};
use crate::model::{ClassId, Criteria, Criterion, Instance, Objective, Problem};
use crate::random::{self, Rng};
use crate::stop::{Meter, Stopped};

/// Moves drawn with one tactic in a row, which keeps the branches predictable.
const BURST: u64 = 64;

/// What an annealer is told of the run at the start of a step.
#[derive(Clone)]
pub(crate) struct View {
    pub sequence: Arc<Vec<ClassId>>,
    /// The sequence's costs. Outside factory days, `high` is the whole cost.
    pub costs: Criteria,
    /// A bound on each criterion alone.
    pub bounds: Criteria,
    /// A bound on each criterion, given that those before it cost what they do in `costs`.
    pub given: Criteria,
    /// The share of the run's limit that is used, where it has one.
    pub used: Option<f64>,
}

/// The best sequence of a phase, by the criteria that the phase follows.
#[derive(Default)]
struct Record {
    /// What one unit of each criterion counts for.
    scale: Costs,
    score: i64,
    sequence: Vec<ClassId>,
    /// The current sequence has `score`, and `sequence` is behind.
    unsaved: bool,
    /// `sequence` has yet to be handed in.
    fresh: bool,
}

impl Record {
    #[inline(always)]
    fn score_of(&self, costs: Costs) -> i64 {
        (0..3).fold(0, |sum: i64, i| sum.wrapping_add(self.scale[i].wrapping_mul(costs[i])))
    }

    fn save(&mut self, line: &Sequence) {
        if std::mem::take(&mut self.unsaved) {
            self.sequence.clone_from(&line.classes);
            self.fresh = true;
        }
    }
}

/// The parts that depend on the line's length, which `slots` changes as it goes.
struct Chain {
    line: Sequence,
    proposer: Proposer,
    portfolio: Portfolio,
    record: Record,
    /// Work in sixteenths: in all, and when the violations were last listed and a record last
    /// saved.
    work: u64,
    surveyed: u64,
    saved: u64,
}

pub(crate) struct Annealer<'a> {
    instance: &'a Instance,
    objective: Objective,
    /// The criteria by rank.
    ranking: Vec<Criterion>,
    table_bytes: usize,
    rng: Rng,
    schedule: Schedule,
    chain: Option<Chain>,
    /// The phase has yet to load its sequence.
    between_phases: bool,
    /// Under `slots`: how many fewer than the best to try for.
    stride: u64,
    pub moves: u64,
}

fn as_costs(criteria: Criteria) -> Costs {
    Criterion::RANKED.map(|criterion| criteria[criterion] as i64)
}

impl<'a> Annealer<'a> {
    /// With `strict` it follows only the ratios.
    pub fn new(
        instance: &'a Instance,
        objective: Objective,
        strict: bool,
        rng: Rng,
        table_bytes: usize,
    ) -> Self {
        let ranking = match instance.ranking() {
            Some(_) if strict => vec![Criterion::High, Criterion::Low],
            ranking => ranking.unwrap_or(&[Criterion::High]).to_vec(),
        };
        let schedule = Schedule::new(ranking.len(), instance.cars);
        Self {
            instance,
            objective,
            ranking,
            table_bytes,
            rng,
            schedule,
            chain: None,
            between_phases: true,
            stride: 1,
            moves: 0,
        }
    }

    /// The bytes that an annealer needs with gap tables of depth 1.
    pub fn usual_bytes(instance: &Instance) -> usize {
        instance.cars * (64 + 4 * instance.options.len().next_multiple_of(8))
    }

    /// Anneals for about `quota` of work, or until `meter` stops it. Returns a sequence if it has
    /// one that may beat the view's.
    pub fn step(&mut self, view: &View, quota: u64, meter: Meter) -> Option<Vec<ClassId>> {
        // Being stopped only ends the step early; what it found is still worth handing in.
        let _ = self.anneal(view, quota, meter);
        let chain = self.chain.as_mut()?;
        chain.record.save(&chain.line);
        let found = std::mem::take(&mut chain.record.fresh).then_some(&chain.record.sequence)?;
        match self.objective {
            Objective::Slots => spaced(self.instance, found, meter).ok().flatten(),
            _ => (chain.record.score <= chain.record.score_of(as_costs(view.costs)))
                .then(|| found.clone()),
        }
    }

    fn anneal(&mut self, view: &View, quota: u64, meter: Meter) -> Result<(), Stopped> {
        let slots = |chain: &Chain| (chain.line.problem.len - self.instance.cars) as u64;
        let overtaken = self.objective == Objective::Slots
            && self
                .chain
                .as_ref()
                .is_some_and(|chain| !(view.bounds.high..view.costs.high).contains(&slots(chain)));
        if overtaken {
            (self.stride, self.between_phases) = (self.stride.saturating_mul(2), true);
        }
        if self.between_phases {
            self.begin_phase(view, meter)?;
            self.between_phases = false;
        }
        let Some(chain) = &mut self.chain else { return Ok(()) };
        let focus = self.ranking[self.schedule.phase] as usize;
        let goal = if self.objective == Objective::Slots { [0; 3] } else { as_costs(view.given) };
        let earlier =
            |costs: Costs| chain.record.score_of(costs) - chain.record.scale[focus] * costs[focus];
        let enough = earlier(as_costs(view.costs)) + chain.record.scale[focus] * goal[focus];
        let settled =
            self.objective != Objective::Slots && as_costs(view.costs)[focus] <= goal[focus];

        let (start, window) = (chain.work, chain.line.usual_window(focus));
        let mut over = settled;
        while !over && chain.work - start < 16 * quota {
            let temperature = self.schedule.temperature(window);
            let before = chain.work;
            for _ in 0..16 {
                let (tried, work) = chain.burst(temperature, &mut self.rng);
                self.moves += tried;
                meter(work / 16)?;
            }
            self.schedule.advance((chain.work - before) / 16, view.used);
            over = chain.record.score <= enough || self.schedule.phase_progress() >= 1.0;
        }
        if over {
            if chain.record.score > enough {
                self.stride = (self.stride / 4).max(1);
            }
            self.schedule.next_phase(view.used);
            self.between_phases = true;
        }
        Ok(())
    }

    fn begin_phase(&mut self, view: &View, meter: Meter) -> Result<(), Stopped> {
        let mut sequence = view.sequence.to_vec();
        let mut best = as_costs(view.costs);
        let mut bounds = as_costs(view.given);
        if self.objective == Objective::Slots {
            let room = view.costs.high.saturating_sub(view.bounds.high);
            self.stride = self.stride.min(room);
            drop_slots(
                &mut sequence,
                ClassId::new(self.instance.classes.len()),
                self.stride,
                &mut self.rng,
            );
            (best, bounds) = ([i64::MAX, 0, 0], [0; 3]);
        }
        if self.chain.as_ref().is_none_or(|chain| chain.line.problem.len != sequence.len()) {
            self.chain = None;
            let problem =
                Problem::new(self.instance, self.objective, sequence.len() - self.instance.cars);
            let previous = self.instance.previous.last();
            let line =
                Sequence::new(problem, previous.map(|car| car.colour), self.table_bytes, meter)?;
            let proposer = Proposer::new(&line);
            let portfolio = Portfolio::new(Vec::new());
            let record = Record { score: i64::MAX, ..Record::default() };
            self.chain =
                Some(Chain { line, proposer, portfolio, record, work: 0, surveyed: 0, saved: 0 });
        }
        let Some(chain) = &mut self.chain else { return Ok(()) };

        // The last phase's record can lose to the view's on criteria that it did not follow.
        let record = &mut chain.record;
        let ahead = self.schedule.phase > 0
            && !record.sequence.is_empty()
            && record.score < record.score_of(best);
        if ahead {
            sequence.clone_from(&record.sequence);
        }
        // A chain that may give up some of an earlier criterion never wins it back, so it may not.
        let mut aim = Aim { floors: bounds, ..Aim::default() };
        *record = Record::default();
        for (rank, &criterion) in self.ranking.iter().enumerate().take(self.schedule.phase + 1) {
            let (index, above) = (criterion as usize, (self.schedule.phase - rank) as i32);
            aim.weights[index] = (1000 * above).max(1) as f32;
            record.scale[index] = 1000i64.pow(above as u32);
            if above > 0 {
                aim.floors[index] = best[index];
            }
        }
        chain.line.load(&sequence, aim, meter)?;
        (record.score, record.sequence) = (record.score_of(chain.line.costs), sequence);
        record.fresh = self.objective == Objective::Slots;
        chain.proposer.survey(&chain.line);
        chain.portfolio = Portfolio::new(chain.proposer.tactics(&chain.line));
        Ok(())
    }
}

/// Removes `count` of the `empty` slots, each as likely as the next.
fn drop_slots(sequence: &mut Vec<ClassId>, empty: ClassId, count: u64, rng: &mut Rng) {
    let (mut left, mut count) =
        (sequence.iter().filter(|&&class| class == empty).count(), count as usize);
    sequence.retain(|&class| {
        let dropped = class == empty && random::below(rng, left) < count;
        (left, count) = (left - usize::from(class == empty), count - usize::from(dropped));
        !dropped
    });
}

impl Chain {
    /// Tries a burst of moves of one tactic. Returns how many were evaluated, and the work.
    fn burst(&mut self, temperature: f32, rng: &mut Rng) -> (u64, u64) {
        let (index, tactic) = self.portfolio.draw(rng);
        let Tactic { shape, .. } = tactic;
        let burst = match shape {
            Shape::Reverse(grip) => {
                self.try_moves(temperature, rng, |p, s, d| p.reversal(s, tactic, grip, d))
            }
            Shape::Insert(what, at) => {
                self.try_moves(temperature, rng, |p, s, d| p.insertion(s, tactic, (what, at), d))
            }
            Shape::Swap(grip) => {
                self.try_moves(temperature, rng, |p, s, d| p.swap(s, tactic, grip, d))
            }
        };
        self.portfolio.record(index, burst);
        self.work += burst.work;
        if self.work - self.surveyed > 8 * self.line.move_work * self.line.classes.len() as u64 {
            self.proposer.survey(&self.line);
            self.surveyed = self.work;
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
        let rise = self.record.score_of(deltas);
        if rise > 0 && self.record.unsaved {
            // Leaving a record means copying it. Where that would outweigh the search, stay.
            if self.work + burst.work < self.saved + self.line.classes.len() as u64 {
                return;
            }
            self.record.save(&self.line);
            self.saved = self.work + burst.work;
        }
        burst.work += self.line.apply(change, deltas);
        burst.made += 1;
        burst.improved += u64::from(rise < 0);
        self.proposer.follow(&self.line, change, dice);
        let score = self.record.score_of(self.line.costs);
        if score < self.record.score {
            (self.record.score, self.record.unsaved) = (score, true);
        }
    }
}
