//! The plant's rule table: from rows of text to rules over classes.

mod cars;
mod matching;
mod positions;
mod resolve;
mod selector;
mod stated;
mod table;
mod value;

pub(super) use positions::unused_note;
pub(super) use resolve::resolve;
pub(super) use table::{from_grid, from_json, is_rule_sheet, load, shows_rules, to_csv, to_json};
