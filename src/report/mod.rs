//! Results out: JSON, a summary, a plan and a page.

mod breaches;
mod chart;
mod headline;
mod info;
mod json;
mod lineup;
mod markup;
mod output;
mod page;
mod plan;
mod rows;
mod summary;
mod sweep;
mod sweep_page;
mod sweep_tables;
mod timing;
mod wording;
mod workbook;

pub use lineup::Changes;
pub use output::OutputFile;
pub use plan::PlanFormat;
pub use rows::Records;
pub use sweep::Sweep;

use crate::model::Instance;
use crate::solve::{Merged, Outcome};
use crate::verify::{Claims, Verdict};

/// An outcome with its instance, ready to be written in any form. It holds users' names and
/// identifiers as they are: escape control characters before a terminal sees them.
#[derive(Clone, Copy, Debug)]
pub struct Report<'a> {
    instance: &'a Instance,
    outcome: &'a Outcome,
    merged: Option<&'a Merged>,
    checked: Option<(&'a Claims, &'a Verdict)>,
}

impl<'a> Report<'a> {
    /// The report of an `outcome` of `instance`.
    pub fn new(instance: &'a Instance, outcome: &'a Outcome) -> Self {
        Self { instance, outcome, merged: None, checked: None }
    }

    /// The report of merged shards, which also names those that are missing or foreign.
    pub fn merged(instance: &'a Instance, merged: &'a Merged) -> Self {
        Self { instance, outcome: &merged.outcome, merged: Some(merged), checked: None }
    }

    /// The report of a result that [`check`](crate::check) has judged. `outcome` is what
    /// [`Outcome::checked`] makes of the same `claims` and `verdict`.
    pub fn checked(
        instance: &'a Instance,
        outcome: &'a Outcome,
        claims: &'a Claims,
        verdict: &'a Verdict,
    ) -> Self {
        let instance = instance.reading_for(claims);
        Self { instance, outcome, merged: None, checked: Some((claims, verdict)) }
    }
}
