//! One annealer. It starts each phase from the best sequence that anyone has.

use std::sync::Arc;

use super::aim::{HARD, MOVED, PAINT, as_costs};
use super::chain::Chain;
use super::construct::spaced;
use super::phase::{Course, Levels, Phase, Purpose, Standing};
use super::refit::refilled_order;
use super::schedule::Schedule;
use super::sequence::Sequence;
use crate::model::{ClassId, Criteria, Criterion, Instance, Objective, Problem};
use crate::random::{self, Rng};
use crate::rules::Sorted;
use crate::stop::{Meter, Stopped};

/// Bursts between two looks at the schedule.
const BURSTS: usize = 16;
/// The work for each car between two changes in the price of a breach.
const REPRICING: u64 = 16;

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

pub(crate) struct Annealer<'a> {
    instance: &'a Instance,
    objective: Objective,
    strict: bool,
    levels: Levels,
    table_bytes: usize,
    rng: Rng,
    schedule: Schedule,
    /// Made again when `slots` changes the line's length.
    chain: Option<Chain>,
    /// `None` between two phases.
    phase: Option<Phase>,
    course: Course,
    /// The work since the course last adapted.
    unpriced: u64,
    /// Under `slots`: how many fewer than the best to try for.
    stride: u64,
    pub moves: u64,
}

/// A strict run must keep paint rules but not save colour changes, so it counts them as `low`.
fn counts_for(strict: bool) -> impl Fn(Criterion) -> Criterion {
    move |criterion| {
        if strict && criterion == Criterion::Paint { Criterion::Low } else { criterion }
    }
}

impl<'a> Annealer<'a> {
    /// With `strict` it leaves colour changes alone.
    pub fn new(
        instance: &'a Instance,
        objective: Objective,
        strict: bool,
        rng: Rng,
        table_bytes: usize,
    ) -> Self {
        Self {
            instance,
            objective,
            strict,
            levels: Levels::new(instance, strict, counts_for(strict)),
            table_bytes,
            rng,
            schedule: Schedule::new(instance.cars),
            chain: None,
            phase: None,
            course: Course::default(),
            unpriced: 0,
            stride: 1,
            moves: 0,
        }
    }

    /// The bytes that an annealer needs with gap tables of depth 1.
    pub fn usual_bytes(instance: &Instance) -> usize {
        let table = instance.table().len();
        let ratios = instance.options.len() + table.min(crate::limits::OPTIONS);
        instance.cars * (64 + 4 * ratios.next_multiple_of(8) + table / 2)
            + instance.classes.len() * table
    }

    /// Anneals for about `quota` of work, or until `meter` stops it. Returns a sequence if it has
    /// one that may beat the view's.
    pub fn step(&mut self, view: &View, quota: u64, meter: Meter) -> Option<Vec<ClassId>> {
        let standing = self.standing(view);
        // Being stopped only ends the step early; what it found is still worth handing in.
        let _ = self.anneal(view, &standing, quota, meter);
        let Chain { line, record, .. } = self.chain.as_mut()?;
        record.save(line);
        let found = std::mem::take(&mut record.fresh).then_some(&record.sequence)?;
        match self.objective {
            Objective::Slots => spaced(self.instance, found, meter).ok().flatten(),
            _ => (record.rank <= record.scale.rank(standing.costs)).then(|| found.clone()),
        }
    }

    fn standing(&self, view: &View) -> Standing {
        let [mut costs, mut alone, mut given] = [view.costs, view.bounds, view.given].map(as_costs);
        if self.objective == Objective::Slots {
            // Each phase tries a line that is shorter than the best, and has to free it of excess.
            return Standing { costs: [i64::MAX, 0, 0, 0, 0], alone: [0; _], given: [0; _] };
        }
        if costs[HARD] > 0 {
            // Bounds on a criterion alone hold only for plans that break no hard rule.
            alone[..HARD].fill(0);
        }
        for index in 0..MOVED {
            given[index] =
                if given[index] > costs[index] { 0 } else { given[index] }.max(alone[index]);
        }
        if self.strict
            && self.instance.table().iter().any(|rule| rule.criterion == Criterion::Paint)
        {
            let low = &mut costs[Criterion::Low as usize];
            *low = low.saturating_add(as_costs(view.costs)[PAINT]);
        }
        // The view does not say how many cars its sequence moves.
        costs[MOVED] = i64::MAX;
        Standing { costs, alone, given }
    }

    fn anneal(
        &mut self,
        view: &View,
        standing: &Standing,
        quota: u64,
        meter: Meter,
    ) -> Result<(), Stopped> {
        let slots = |chain: &Chain| (chain.line.problem.len - self.instance.cars) as u64;
        let is_overtaken = |chain| !(view.bounds.high..view.costs.high).contains(&slots(chain));
        if self.objective == Objective::Slots && self.chain.as_ref().is_some_and(is_overtaken) {
            (self.stride, self.phase) = (self.stride.saturating_mul(2), None);
        }
        if self.phase.is_none() {
            self.begin_phase(view, standing, meter)?;
        }
        let (Some(phase), Some(chain)) = (self.phase, &mut self.chain) else { return Ok(()) };
        let enough = chain.record.scale.rank(self.levels.goal(phase, standing));
        let (start, mut over) = (chain.work, self.levels.is_settled(phase, standing));
        while !over && chain.work - start < 16 * quota {
            let progress = self.schedule.phase_progress();
            if self.unpriced >= REPRICING * self.instance.cars as u64 {
                self.unpriced = 0;
                self.course.adapt(&chain.line.costs, progress);
                chain.line.aim_at(self.course.aim(progress));
            }
            let (temperature, before) = (self.course.temperature(progress), chain.work);
            for _ in 0..BURSTS {
                let (tried, work) = chain.burst(temperature, &mut self.rng);
                self.moves += tried;
                meter(work / 16)?;
            }
            self.unpriced += (chain.work - before) / 16;
            self.schedule.advance((chain.work - before) / 16, view.used);
            over = chain.record.rank <= enough || self.schedule.phase_progress() >= 1.0;
        }
        if over {
            if chain.record.rank > enough {
                self.stride = (self.stride / 4).max(1);
            }
            self.schedule.next_phase(view.used);
            self.phase = None;
        }
        Ok(())
    }

    fn begin_phase(
        &mut self,
        view: &View,
        standing: &Standing,
        meter: Meter,
    ) -> Result<(), Stopped> {
        let (instance, levels) = (self.instance, &self.levels);
        let (phase, opens_cycle) = self.schedule.phase(|| levels.cycle(standing));
        let mut sequence = view.sequence.to_vec();
        if self.objective == Objective::Slots {
            self.stride = self.stride.min(view.costs.high.saturating_sub(view.bounds.high));
            let empty = ClassId::new(instance.classes.len());
            drop_slots(&mut sequence, empty, self.stride, &mut self.rng);
        }
        self.chain.take_if(|chain| chain.line.problem.len != sequence.len());
        let chain = match &mut self.chain {
            Some(chain) => chain,
            None => {
                let problem =
                    Problem::new(instance, self.objective, sequence.len() - instance.cars);
                let rules = Sorted::new(instance, problem, counts_for(self.strict));
                self.chain.insert(Chain::new(Sequence::new(
                    instance,
                    rules,
                    self.table_bytes,
                    meter,
                )?))
            }
        };

        // The last phase's record can lose to the view's on criteria that it did not follow.
        let record = std::mem::take(&mut chain.record);
        let (hard, score, _) = record.scale.rank(standing.costs);
        let is_ahead =
            !opens_cycle && !record.sequence.is_empty() && record.rank < (hard, score, 0);
        let own_start = match phase.purpose {
            Purpose::Repair => instance.old_order(),
            Purpose::Fit => {
                refilled_order(instance, &chain.line.problem).or_else(|| instance.old_order())
            }
            Purpose::Mend => Some(chain.line.classes.clone()),
            Purpose::Lower | Purpose::Trade => is_ahead.then_some(record.sequence),
        };
        let sequence = own_start.unwrap_or(sequence);
        chain.line.load(instance, &sequence, levels.followed(phase), meter)?;
        self.course = levels.course(phase, standing, &chain.line);
        chain.line.aim_at(self.course.aim(0.0));
        chain.begin(levels.scale(phase), phase.purpose == Purpose::Fit);
        chain.record.fresh = self.objective == Objective::Slots;
        self.phase = Some(phase);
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
