//! Scores a sequence and checks a proof, plainly and in integers.
//!
//! Nothing here is shared with the solvers: it reads the [`Instance`](crate::Instance) as it came
//! from the file and works everything out again.

mod claims;
mod paint;
mod proof;
mod score;
mod walks;

pub use claims::{Claims, Status, Verdict, check};
pub(crate) use paint::{crowded_colour, fewest_changes};
pub(crate) use proof::{Doubt, check_part, conflict_totals};
pub(crate) use score::{Score, broken_windows, score, validate};
