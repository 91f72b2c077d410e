//! Formats that list cars: order books, with a column for each option and its ratio in the header,
//! and Renault days.

mod carried;
mod cars;
mod guess;
mod heading;
mod labels;
mod options;
mod read;
pub(super) mod renault;
mod request;
mod roles;
mod sheets;
mod slips;
mod strays;
mod write;

pub(super) use carried::add_notes as add_carried_notes;
pub(crate) use cars::{Layout, assemble};
pub(super) use read::read_text;
pub(super) use sheets::{read_grid, read_sheets};
pub(super) use write::write;
