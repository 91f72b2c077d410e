//! Results out: JSON, a summary, a plan and a page.

mod chart;
mod info;
mod json;
mod markup;
mod page;
mod plan;
mod strip;
mod summary;
mod sweep;
mod sweep_page;

pub use plan::PlanFormat;
pub use sweep::Sweep;

use crate::model::Instance;
use crate::solve::{Merged, Outcome};

/// An outcome with its instance, ready to be written in any form. It holds users' names and
/// identifiers as they are: escape control characters before a terminal sees them.
#[derive(Clone, Copy, Debug)]
pub struct Report<'a> {
    instance: &'a Instance,
    outcome: &'a Outcome,
    merged: Option<&'a Merged>,
}

impl<'a> Report<'a> {
    /// The report of an `outcome` of `instance`.
    pub fn new(instance: &'a Instance, outcome: &'a Outcome) -> Self {
        Self { instance, outcome, merged: None }
    }

    /// The report of merged shards, which also names those that are missing or foreign.
    pub fn merged(instance: &'a Instance, merged: &'a Merged) -> Self {
        Self { instance, outcome: &merged.outcome, merged: Some(merged) }
    }

    /// The identifiers of today's cars in their new order, if there is one and cars have them.
    pub fn idents(&self) -> Option<Vec<&'a str>> {
        self.instance.idents(self.outcome.sequence()?)
    }
}
