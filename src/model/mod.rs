//! What is to be sequenced: classes, rules and ranked criteria, as data.

mod book;
mod criterion;
mod day;
mod fingerprint;
mod instance;
pub mod limits;
mod problem;
mod proof;
mod ratio;
mod replan;
mod rule;
mod summary;
mod table;

pub(crate) use book::{Book, Order};
pub(crate) use criterion::Ranking;
pub use criterion::{Criteria, Criterion};
pub(crate) use day::{Day, PreviousCar};
pub use instance::{CarOption, Class, Instance, Priority};
pub(crate) use instance::{ClassId, OptionSet};
pub(crate) use problem::{Problem, Station};
pub use proof::{Objective, Part, Proof, Subject};
pub use ratio::Ratio;
pub(crate) use replan::Replan;
pub(crate) use rule::{Allowed, Kind, Rule, Scope, Selection};
pub use summary::{Info, OptionInfo};
pub(crate) use table::Table;
