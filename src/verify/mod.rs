//! Scores a sequence and checks a proof, plainly and in integers.
//!
//! Nothing here is shared with the solvers: it reads the [`Instance`](crate::Instance) as it came
//! from the file and works everything out again.

mod breaches;
mod claims;
mod collisions;
mod doubt;
mod evidence;
pub(crate) mod joint;
mod paint;
mod proof;
mod ranked;
mod replan;
mod rules;
mod score;
mod verdict;
mod walks;

pub use breaches::Breach;
pub(crate) use breaches::breaches;
pub use claims::{Claims, Status};
pub(crate) use doubt::Doubt;
pub(crate) use paint::{crowded_colour, fewest_changes};
pub(crate) use proof::{check_part, conflict_totals};
pub(crate) use ranked::Bounds;
pub(crate) use rules::broken_windows;
pub(crate) use score::{Score, score, validate};
pub use verdict::{Verdict, check};
