//! Which method runs when, for every objective. `tuning` has the numbers.

use super::annealing::Annealers;
use super::bounding::Bounding;
use super::branching::Branching;
use super::conflict::Conflicts;
use super::exact::Exact;
use super::run::Run;
use super::searching::Searching;
use super::settings::Method;
use super::target::Targets;
use super::tuning::Effort;
use crate::model::Criterion;
use crate::pool::Job;
use crate::stop::Stopped;

pub(super) struct Strategy<'a> {
    run: &'a Run<'a>,
    annealers: &'a Annealers<'a>,
    targets: Targets<'a>,
    bounding: Bounding<'a>,
    searching: Searching<'a>,
    branching: Branching<'a>,
    exact: Exact<'a>,
    conflicts: Conflicts<'a>,
}

impl<'a> Strategy<'a> {
    /// Works until nothing is left to find out, or the run is stopped.
    pub fn pursue(&self, job: &mut Job) -> Result<(), Stopped> {
        job.unless(
            || self.run.best.is_settled(),
            |job| match self.run.settings.method {
                _ if self.run.settings.is_unpriced() => self.searching.without_prices(job),
                Method::Local => self.annealers.improve_to_the_end(job),
                _ => self.close_the_gap(job),
            },
        )?;
        self.conflicts.shrink(job)?;
        self.annealers.move_fewer_cars(job)
    }

    fn close_the_gap(&self, job: &mut Job) -> Result<(), Stopped> {
        for effort in Effort::doubling().take_while(|&effort| self.run.has_use_for(effort)) {
            self.annealers.improve(effort, job)?;
            for criterion in self.run.criteria() {
                self.work_on(criterion, effort, job)?;
            }
            self.exact.search(effort, job)?;
        }
        Ok(())
    }

    /// Goes on for as long as a higher bound makes the criterion a new question.
    fn work_on(&self, criterion: Criterion, effort: Effort, job: &mut Job) -> Result<(), Stopped> {
        let mut last = None;
        while let Some(target) = self.targets.after(&mut last, criterion, effort, job)? {
            let raise_bound = |job: &mut Job| self.bounding.raise(&target, effort, job);
            let fit_guide = |job: &mut Job| self.searching.fit_guide(&target, job);
            job.side_by_side(
                |job| self.conflicts.shrink(job),
                |job| job.side_by_side(raise_bound, fit_guide),
            )?;
            self.searching.at_bound(&target, effort, job)?;
            self.branching.raise(&target, effort, job)?;
            self.searching.above_bound(&target, &self.targets, effort, job)?;
        }
        Ok(())
    }

    pub fn new(run: &'a Run<'a>, annealers: &'a Annealers<'a>) -> Self {
        Self {
            run,
            annealers,
            targets: Targets::new(run),
            bounding: Bounding::new(run, annealers),
            searching: Searching::new(run, annealers),
            branching: Branching::new(run, annealers),
            exact: Exact::new(run, annealers),
            conflicts: Conflicts::new(run),
        }
    }
}
