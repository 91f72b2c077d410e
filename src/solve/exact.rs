//! Gives the exact search of small days its turns.

use super::run::Run;
use super::tuning::{ENGINE_MEMORY, Effort};
use crate::exact::least_score;
use crate::pool::Job;
use crate::stop::Stopped;
use crate::tally::Phase;

pub(super) struct Exact<'a> {
    run: &'a Run<'a>,
}

impl<'a> Exact<'a> {
    pub fn new(run: &'a Run<'a>) -> Self {
        Self { run }
    }

    /// Searches all orders of a small day with ranked criteria, which ends the run.
    pub fn search(&self, effort: Effort, job: &mut Job) -> Result<(), Stopped> {
        let run = self.run;
        let wanted = effort == Effort::FIRST && !run.search_decides() && !run.instance.has_hard();
        let Some(best) = run.best.score().filter(|_| wanted) else { return Ok(()) };
        let bytes = run.settings.memory_limit / ENGINE_MEMORY;
        let search = |job: &mut Job| {
            least_score(&run.problem, run.instance, best.cost, bytes, &mut job.meter())
        };
        if let Some(least) = job.in_phase(Phase::ExactSearch, search)? {
            least.order.into_iter().for_each(|order| run.best.offer(order));
            run.best.learn(|bounds| bounds.add_searched_cost(0, least.score));
        }
        Ok(())
    }
}
