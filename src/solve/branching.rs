//! Goes past plain prices where they and the search have left a line open.

use super::run::Run;
use super::target::Target;
use super::tuning::Effort;
use crate::pool::Job;
use crate::stop::Stopped;

pub(super) struct Branching<'a> {
    run: &'a Run<'a>,
}

impl<'a> Branching<'a> {
    pub fn new(run: &'a Run<'a>) -> Self {
        Self { run }
    }

    pub fn raise(&self, _target: &Target, _effort: Effort, job: &mut Job) -> Result<(), Stopped> {
        _ = self.run;
        job.check()
    }
}
