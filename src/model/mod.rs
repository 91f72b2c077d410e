//! What is to be sequenced: classes, rules and ranked criteria, as data.

mod book;
mod criterion;
mod day;
mod fingerprint;
mod instance;
mod joint;
pub mod limits;
mod problem;
mod proof;
mod ratio;
mod replan;
mod rule;
mod summary;
mod table;

pub(crate) use book::*;
pub(crate) use criterion::Ranking;
pub use criterion::{Criteria, Criterion};
pub(crate) use day::{Day, PreviousCar};
pub use instance::{CarOption, Class, Instance, Priority};
pub(crate) use instance::{ClassId, OptionSet};
pub use joint::*;
pub(crate) use problem::{Problem, Station};
pub use proof::*;
pub use ratio::Ratio;
pub(crate) use replan::Replan;
pub(crate) use rule::{Allowed, Kind, Rule, Scope, Selection};
pub use summary::*;
pub(crate) use table::Table;
