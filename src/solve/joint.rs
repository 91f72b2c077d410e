//! Gives the joint bounds their turns: one criterion at a time, given the best plan's earlier ones.

use parking_lot::Mutex;

use super::run::Run;
use super::tuning::{ANNEALING_PER_BOUNDING, Effort, JOINT_MEMORY, JOINT_PATIENCE};
use crate::joint::{Prover, Request};
use crate::model::Criterion;
use crate::pool::Job;
use crate::stop::Stopped;
use crate::tally::Phase;

#[derive(Clone, Copy, Default)]
struct Turns {
    taken: u32,
    /// The work since the bound last rose.
    fruitless: u64,
}

pub(super) struct JointBounds<'a> {
    run: &'a Run<'a>,
    prover: Mutex<(Prover<'a>, [Turns; Criterion::ALL.len()])>,
}

impl<'a> JointBounds<'a> {
    pub fn new(run: &'a Run<'a>) -> Self {
        let prover = Prover::new(run.instance, run.settings.memory_limit / JOINT_MEMORY);
        Self { run, prover: Mutex::new((prover, Default::default())) }
    }

    /// Takes `criterion`'s turn, if it has one at this effort: each open criterion before it halves
    /// their number. Returns the work that local search is owed for it.
    pub fn raise(
        &self,
        criterion: Criterion,
        effort: Effort,
        job: &mut Job,
    ) -> Result<u64, Stopped> {
        let (best, (prover, turns)) = (&self.run.best, &mut *self.prover.lock());
        let (Some(gap), Some((sequence, caps))) =
            (best.gap(criterion), best.plan_before(criterion))
        else {
            return Ok(0);
        };
        let due = (effort.0 + 1).is_multiple_of(1 << best.open_before(criterion));
        if !due || prover.is_exhausted(criterion, &caps) {
            return Ok(0);
        }
        let (turns, started) = (&mut turns[criterion as usize], job.work());
        let request = Request {
            criterion,
            caps: &caps,
            sequence: &sequence,
            known: gap.start,
            enough: gap.end,
            effort: (turns.taken / 2).min(1),
        };
        turns.taken += 1;
        let raised = job.in_phase(Phase::JointBounds, |job| prover.raise(&request, job))?;
        let work = job.work() - started;
        turns.fruitless = if raised.is_some() { 0 } else { turns.fruitless + work };
        raised
            .into_iter()
            .for_each(|(bound, value)| best.learn(|all| _ = all.add_joint(bound, value)));
        Ok(work * (ANNEALING_PER_BOUNDING + turns.fruitless / JOINT_PATIENCE))
    }
}
