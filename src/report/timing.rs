//! How long writing a result takes, so that a run can end in time for it.

use std::time::Duration;

use super::{PlanFormat, Report, rows};
use crate::model::Instance;

/// Nanoseconds for a car and for each cell of its row, measured on a core of today and rounded up.
/// Any result lists its breaches, which takes one more look at every cell.
const SUMMARY: (u64, u64) = (350, 5);
const TEXT: (u64, u64) = (300, 2);
const DELIMITED: (u64, u64) = (600, 60);
const WORKBOOK: (u64, u64) = (2000, 800);
const PAGE: (u64, u64) = (200, 10);

impl Report<'_> {
    /// About how long it takes to write the summary of a result of `instance`, its `plan` and its
    /// `page`.
    pub fn time_to_write(instance: &Instance, plan: Option<PlanFormat>, page: bool) -> Duration {
        let plan = plan.map(|format| match format {
            PlanFormat::Text | PlanFormat::Json => TEXT,
            PlanFormat::Csv | PlanFormat::Tsv => DELIMITED,
            PlanFormat::Xlsx => WORKBOOK,
        });
        let cells = rows::header(instance).0.len() as u64;
        let parts = [Some(SUMMARY), plan, page.then_some(PAGE)].into_iter().flatten();
        let nanos: u64 = parts.map(|(car, cell)| car + cell * cells).sum();
        Duration::from_nanos(nanos * instance.cars as u64)
    }
}
