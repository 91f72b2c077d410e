//! Scores a sequence and checks a proof, plainly and in integers.
//!
//! Nothing here is shared with the solvers: it reads the [`Instance`](crate::Instance) as it came
//! from the file and works everything out again.

mod breaches;
mod claims;
pub(crate) mod joint;
mod paint;
mod proof;
mod replan;
mod rules;
mod score;
mod walks;

pub use breaches::Breach;
pub(crate) use breaches::breaches;
pub use claims::{Claims, Status, Verdict, check};
pub(crate) use paint::{crowded_colour, fewest_changes};
pub(crate) use proof::{Doubt, check_part, conflict_totals};
pub(crate) use rules::broken_windows;
pub(crate) use score::{Score, score, validate};
