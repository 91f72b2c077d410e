//! The steps that only a factory day takes.

use super::optimise::Ledger;
use super::run::Hunt;
use super::strategy::{Level, Strategy};
use crate::local;
use crate::model::{ClassId, Criterion, OptionSet};
use crate::search::{Halt, least_score};
use crate::stop::Stopped;

impl Strategy<'_> {
    /// Searches all orders of a day that is small enough, which ends the run.
    pub fn finish_small_day(&self) -> Result<(), Stopped> {
        let run = self.run;
        let Some(best) = run.best.score() else {
            return Ok(());
        };
        let bytes = run.settings.memory_limit / 4;
        if let Some(least) = self
            .crew
            .lead(|meter| least_score(&run.problem, run.instance, best.cost, bytes, meter))?
        {
            least.order.into_iter().for_each(|order| run.best.offer(order));
            run.best.least_score(least.score);
        }
        run.stop.check()
    }

    /// Looks for a line that meets the bound on a day's high-priority ratios alone, and fills it
    /// with the day's cars as a start for local search.
    pub fn start_from_prices(&self, ledger: &mut Ledger, level: Level) -> Result<(), Stopped> {
        let (run, day) = (self.run, &self.run.problem);
        let high: Vec<_> =
            (0..day.ratios.len()).filter(|&r| day.ratios[r].criterion == Criterion::High).collect();
        if ledger.leading[0] != high || !run.can_search(day) {
            return Ok(());
        }
        let (problem, _) = day.restricted(&high);
        let kept = self.advice(&problem, (0..high.len()).collect(), ledger, level)?;
        let carried: usize = problem.ratios.iter().map(|rule| rule.carried(day.len)).sum();
        let allowance = run.best.proved().high.saturating_sub(carried as u64);
        let hunt =
            Hunt { advice: Some(&kept.advice), allowance: Some(allowance), ..level.hunt(&problem) };
        let Halt::Solved(line) = self.hunt_in_turns(hunt, true)? else { return Ok(()) };
        let set =
            |class: &ClassId| problem.has[class.index()].iter().map(|rule| high[rule]).collect();
        let sets: Vec<OptionSet> = line.iter().map(set).collect();
        let template = Some((&sets[..], high.iter().copied().collect()));
        run.alone(|meter| {
            run.offer_order(local::greedy(run.instance, day, template, meter)?, meter)
        })
    }
}
