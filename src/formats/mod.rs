//! Files in: instances in every supported format, and results. Also instances out.

mod books;
mod builder;
mod convert;
mod decode;
mod detect;
mod doubt;
mod finish;
mod grid;
mod header;
mod input;
mod json;
mod marks;
mod models;
mod names;
mod native;
mod number;
mod palette;
mod plans;
mod read;
mod results;
mod rules;
mod settings;
mod sheet;
mod tables;
mod titles;

#[cfg(feature = "cli")]
pub(crate) use books::renault::is_day_file;
pub(crate) use books::{Layout, assemble};
pub use builder::{Car, DayBuilder, PlantRule};
#[cfg(feature = "cli")]
pub(crate) use convert::RULES_LOST;
pub use convert::{Conversion, Format, convert};
pub(crate) use grid::{Grid, delimited};
pub(crate) use header::option_header;
pub use input::Entry;
#[cfg(feature = "cli")]
pub(crate) use read::parse_literal;
pub use read::{from_rows, parse, read, read_all};
pub use results::*;
pub use settings::{Cell, ReadSettings, Source};
