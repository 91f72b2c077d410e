//! Plans as input to a day: yesterday's for its last cars, and an earlier one of today's to stay
//! close to.

mod previous;
mod replan;
mod rows;

pub(super) use previous::{Yesterday, reach};
pub(super) use replan::replan;
