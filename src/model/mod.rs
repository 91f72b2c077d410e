//! What is to be sequenced: one instance type for benchmark files and factory days alike.

mod book;
mod day;
mod instance;
pub mod limits;
mod problem;
mod proof;
mod ratio;
mod summary;
mod table;

pub(crate) use book::{Book, Order};
pub use day::{Criteria, Criterion};
pub(crate) use day::{Day, PreviousCar};
pub use instance::{CarOption, Class, Instance, Priority};
pub(crate) use instance::{ClassId, OptionSet};
pub(crate) use problem::{Problem, Rule};
pub use proof::{Objective, Part, Proof, Subject};
pub use ratio::Ratio;
pub use summary::{Info, OptionInfo};
pub(crate) use table::Table;
