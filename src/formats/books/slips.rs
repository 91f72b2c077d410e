//! Notes on rows that are read as they stand, although they look like a slip.

use rustc_hash::FxHashMap;

use super::cars::Layout;
use crate::formats::grid::Grid;
use crate::formats::names::{Words, key};
use crate::formats::number::whole;
use crate::words::quoted;

/// Fewer rows than this do not show what an id looks like.
const FEWEST: usize = 4;
static UNDECIDED: Words = Words::new("? ?? ??? - – n/a nan null tbd tbc unknown unbekannt inconnu");

/// For the cars in `rows`, which have these `colours`.
pub(super) fn notes(
    grid: &Grid,
    layout: &Layout,
    rows: &[usize],
    colours: &[String],
) -> Vec<String> {
    let ids = layout.id.map(|id| [wordy_ids(grid, rows, id), rounded_ids(grid, rows, id)]);
    let empty = layout.quantity.and_then(|column| no_cars(grid, rows, column));
    let notes = ids.into_iter().flatten().chain([empty, twins(colours), undecided(colours)]);
    notes.flatten().collect()
}

fn having(grid: &Grid, rows: &[usize], column: usize, test: fn(&str) -> bool) -> Vec<usize> {
    rows.iter().copied().filter(|&row| test(grid.cells.cell(row, column))).collect()
}

/// A footer in a word that no list has.
fn wordy_ids(grid: &Grid, rows: &[usize], column: usize) -> Option<String> {
    let wordy = having(grid, rows, column, |id| !id.contains(char::is_numeric));
    let first = quoted(grid.cells.cell(*wordy.first()?, column));
    (wordy.len() <= 2 && wordy.len() * FEWEST <= rows.len()).then(|| {
        format!(
            "{}: read as a car, although other ids have digits and {first} has none.",
            grid.named(&wordy)
        )
    })
}

fn rounded_ids(grid: &Grid, rows: &[usize], column: usize) -> Option<String> {
    let is_rounded = |id: &str| id.contains("E+") && id.replace(',', ".").parse::<f64>().is_ok();
    let rounded = having(grid, rows, column, is_rounded);
    let first = quoted(grid.cells.cell(*rounded.first()?, column));
    Some(format!(
        "{}: a spreadsheet may have rounded the id to {first}; format the column as text.",
        grid.named(&rounded)
    ))
}

fn no_cars(grid: &Grid, rows: &[usize], column: usize) -> Option<String> {
    let empty = having(grid, rows, column, |quantity| whole(quantity) == Ok(0));
    (!empty.is_empty()).then(|| format!("{}: no car, as the quantity is 0.", grid.named(&empty)))
}

/// Two names that differ only in accents, spacing or punctuation. In a code, a sign may matter.
fn twins(colours: &[String]) -> Option<String> {
    let mut seen = FxHashMap::default();
    colours.iter().filter(|name| !name.contains(char::is_numeric)).find_map(|name| {
        let letters: String = key(name).chars().filter(|c| c.is_alphabetic()).collect();
        let other = seen.insert(letters, name)?;
        Some(format!("{} and {} are read as two colours.", quoted(other), quoted(name)))
    })
}

fn undecided(colours: &[String]) -> Option<String> {
    let name = colours.iter().find(|name| UNDECIDED.has(name))?;
    Some(format!("{} is read as a colour like any other.", quoted(name)))
}
