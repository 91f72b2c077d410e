//! Rows below the header that are no cars. What is surely none is set aside with a note; what may
//! be one is refused, and so is a totals row.

use super::cars::{Layout, TOTALS_ROW};
use super::heading::Heading;
use super::labels::{Sort, Sorter};
use crate::error::{Error, Result};
use crate::formats::grid::Grid;

const DOUBTFUL: &str = "this looks like a heading, a note or a totals row, not a car: remove it, or \
                        begin it with \"# \"; if it is a car, write 0 where it lacks an option";

/// Takes the repeated headers and the ruled lines out of the rows below `heading`.
pub(super) fn body(grid: &Grid, heading: &Heading, notes: &mut Vec<String>) -> Vec<usize> {
    let uncommented: Vec<_> =
        grid.body(heading.row).filter(|&row| row >= heading.rows.end).collect();
    let comments =
        (heading.rows.end..grid.len()).filter(|row| uncommented.binary_search(row).is_err());
    let is_line = |row: usize| {
        let is_stroke = |cell: &str| cell.chars().all(|c| "-–—=_*+.:─═ ".contains(c));
        grid.filled(row).all(is_stroke) && grid.filled(row).any(|cell| cell.chars().count() > 2)
    };
    // A title may come again with the header. A lone cell could as well be a car.
    let is_repeat = |row: usize| {
        let above = (0..heading.rows.start)
            .filter(|&title| grid.repeats(title, row) && grid.repeats(row, title));
        let is_paged =
            || (row + 1..grid.len().min(row + 6)).any(|next| grid.repeats(heading.row, next));
        heading.rows.clone().any(|own| grid.repeats(own, row)) || above.count() > 0 && is_paged()
    };
    set_aside(grid, &Vec::from_iter(comments), "a comment", notes);
    let (repeats, rows): (Vec<_>, Vec<_>) = uncommented.iter().partition(|&&row| is_repeat(row));
    set_aside(grid, &repeats, "the header repeated", notes);
    let (lines, rows): (Vec<_>, Vec<_>) = rows.into_iter().partition(|&row| is_line(row));
    set_aside(grid, &lines, "a ruled line", notes);
    rows
}

fn set_aside(grid: &Grid, rows: &[usize], what: &str, notes: &mut Vec<String>) {
    notes.extend((!rows.is_empty()).then(|| format!("{}: set aside as {what}.", grid.named(rows))));
}

/// The cars among `rows`. `id` is the column of the ids, be it only a guess so far.
pub(super) fn cars(
    grid: &Grid,
    layout: &Layout,
    rows: &[usize],
    id: Option<usize>,
    notes: &mut Vec<String>,
) -> Result<Vec<usize>> {
    let mut sorter = Sorter::new(grid, layout, rows, id);
    let (mut cars, mut others) = (Vec::new(), Vec::new());
    for (index, &row) in rows.iter().enumerate() {
        match sorter.sort(index) {
            Sort::Car => cars.push(row),
            Sort::NoCar => others.push(row),
            Sort::Totals => return Err(Error::input(grid.row_place(row), TOTALS_ROW)),
            Sort::Doubtful(column) => return Err(grid.fail(layout.header, row, column, DOUBTFUL)),
        }
    }
    set_aside(grid, &others, "a heading or a note, not a car", notes);
    Ok(cars)
}

/// In a book of nothing but options, an empty row could be a car that has none.
pub(super) fn refuse_gaps(
    grid: &Grid,
    layout: &Layout,
    first: usize,
    rows: &[usize],
) -> Result<()> {
    let only_options = grid.filled(layout.header).count() == layout.options.len();
    let blank_is_no = || rows.iter().any(|&row| grid.filled(row).count() < layout.options.len());
    let after_gap = (first..grid.len()).find(|&row| grid.numbers[row] != grid.numbers[row - 1] + 1);
    match after_gap.filter(|_| only_options && blank_is_no()) {
        Some(row) => Err(Error::input(
            grid.row_place(row),
            "the empty row above could be a car without options: write 0 in it, or remove it",
        )),
        None => Ok(()),
    }
}
