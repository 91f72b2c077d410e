//! Finds an order book's header among the titles, and joins one that spans several rows.

use std::collections::BTreeMap;
use std::ops::Range;

use super::guess::guess;
use super::request::Request;
use crate::formats::grid::{Grid, HEADER_ROWS};
use crate::formats::header::{is_date, role};
use crate::formats::marks::{Marks, mark};
use crate::formats::number::is_numeric;
use crate::formats::titles::{Sense, plainly_titled, priority, titled};

/// A header spans at most this many rows.
const MOST_ROWS: usize = 4;
/// A title stands at most this far above its header.
const NEAR: usize = 6;
/// The rows below a header that show what its columns hold.
const SAMPLE: usize = 200;

pub(super) struct Heading {
    /// The row whose cells name the columns in messages.
    pub row: usize,
    pub rows: Range<usize>,
    /// By column.
    pub titles: BTreeMap<usize, String>,
}

/// How much a cell looks like a header. A bare ratio could also be a date in a row of data.
pub(super) fn merit(cell: &str, request: &Request) -> usize {
    let title = if request.is_literal { plainly_titled(cell) } else { titled(cell) };
    match title {
        _ if role(cell).is_some() || request.names(cell) => 4,
        Some(title) if title.name.is_empty() || title.sense == Sense::Unclear => 1,
        Some(_) => 4,
        None => 2 * usize::from(!request.is_literal && guess(cell).is_some()),
    }
}

/// A cell with each run of digits as `0` and each run of letters as `a`.
pub(super) fn shape(cell: &str) -> String {
    let class = |c: char| match c {
        _ if c.is_numeric() => '0',
        _ if c.is_alphabetic() => 'a',
        _ => c,
    };
    let mut classes: Vec<_> = cell.chars().take(64).map(class).collect();
    classes.dedup();
    classes.into_iter().collect()
}

/// Some cells of `column`, from the row `first` on.
fn sample(grid: &Grid, first: usize, column: usize) -> impl Iterator<Item = &str> {
    (first..grid.len().min(first + SAMPLE)).map(move |row| grid.cells.cell(row, column))
}

/// Whether those cells could be an option's.
fn has_marks(grid: &Grid, first: usize, column: usize) -> bool {
    let marks = Marks::of(sample(grid, first, column));
    let says = |said| sample(grid, first, column).filter(|c| marks.read(c).ok() == said).count();
    says(Some(true)) > says(None)
}

/// Whether a row with some merit is a car or a title all the same.
fn is_impostor(grid: &Grid, row: usize, request: &Request) -> bool {
    let (mut named, mut plain, mut has_role) = (0, 0, false);
    for (column, cell) in grid.cells.filled(row).map(|(column, cell)| (column, cell.text)) {
        let at = |row: usize| if row < grid.len() { grid.cells.cell(row, column) } else { "" };
        let is_like = |other: &str| {
            other == cell || cell.contains(char::is_numeric) && shape(other) == shape(cell)
        };
        if merit(cell, request) == 0 {
            let is_repeated = is_like(at(row + 1)) || is_like(at(row.wrapping_sub(1)));
            plain += usize::from(is_value(cell) || is_repeated);
        } else if titled(cell).is_some()
            && mark(at(row + 1)).is_ok()
            && has_marks(grid, row + 1, column)
        {
            return false;
        } else {
            (named, has_role) = (named + 1, has_role || role(cell).is_some());
        }
    }
    // A car may have a cell that the header lacks, so a role is outdone only by a clear margin.
    let width = grid.filled(row).count() + usize::from(has_role);
    let outdoes = |other| grid.filled(other).count() > width && !grid.filled(other).any(is_value);
    let mut near = if has_role { row } else { 0 }..grid.len().min(row + NEAR);
    !has_role && row > 0 && plain >= named || named == 1 && near.any(outdoes)
}

/// A number or a mark. A header may say `No`, or have one letter.
fn is_value(cell: &str) -> bool {
    let is_word = cell.eq_ignore_ascii_case("no")
        || cell.len() == 1 && !cell.eq_ignore_ascii_case("x") && cell != "-";
    is_numeric(cell) || !is_word && mark(cell).is_ok()
}

fn is_bare_ratio(cell: &str) -> bool {
    titled(cell).is_some_and(|title| {
        title.name.is_empty() || cell.to_lowercase().starts_with("max") && title.name.len() <= 4
    })
}

/// Whether a cell is a header's ratio or priority, as opposed to its name. A date may be what a
/// spreadsheet made of a ratio.
fn is_attribute(cell: &str) -> bool {
    is_bare_ratio(cell) || priority(cell).is_some() || is_date(cell)
}

impl Heading {
    /// The header of a grid that is not empty.
    pub fn find(grid: &Grid, request: &Request) -> Self {
        let merit = |cell: &str| merit(cell, request);
        if request.is_literal {
            return Self::of(grid, grid.header(&merit).unwrap_or(0));
        }
        let top = 0..grid.len().min(HEADER_ROWS);
        let mut ranked: Vec<_> = top.map(|row| (grid.quality(row, &merit), row)).collect();
        ranked.sort_by_key(|&(quality, row)| (std::cmp::Reverse(quality), row));
        let mut likely = ranked.iter().filter(|(quality, _)| quality.0 > 0).map(|&(_, row)| row);
        let widest =
            || ranked.iter().max_by_key(|&&((_, width), row)| (width, std::cmp::Reverse(row)));
        let row = likely.find(|&row| !is_impostor(grid, row, request)).or(widest().map(|w| w.1));
        let mut heading = Self::of(grid, row.unwrap_or(0));
        while heading.rows.len() < MOST_ROWS {
            let Range { start, end } = heading.rows;
            if end + 1 < grid.len() && heading.goes_on_in(grid, end) {
                heading.join(grid, end);
            } else if start > 0
                && grid.numbers[start - 1] + 1 == grid.numbers[start]
                && heading.goes_on_in(grid, start - 1)
            {
                heading.join(grid, start - 1);
            } else {
                break;
            }
        }
        heading
    }

    fn of(grid: &Grid, row: usize) -> Self {
        let titles = grid.cells.filled(row).map(|(column, cell)| (column, cell.text.into()));
        Self { row, rows: row..row + 1, titles: titles.collect() }
    }

    /// Whether `row`, just above or below, adds a name, a ratio or a priority and is no car.
    fn goes_on_in(&self, grid: &Grid, row: usize) -> bool {
        let is_below = row == self.rows.end;
        let data = self.rows.end + usize::from(is_below);
        let has_marks = |column| has_marks(grid, data, column);
        let all_named = (self.titles.iter().filter(|(_, title)| is_attribute(title)))
            .all(|(&column, _)| !grid.cells.cell(row, column).is_empty());
        let (mut adds, mut labels) = (false, 0);
        for (column, cell) in grid.cells.filled(row).map(|(column, cell)| (column, cell.text)) {
            let own = self.titles.get(&column).map(String::as_str);
            let own_title = own.and_then(titled);
            let is_new = match own {
                _ if own == Some(cell) => continue,
                _ if is_value(cell) => return false,
                None if is_below => {
                    (titled(cell).is_some() && has_marks(column)) || role(cell).is_some()
                }
                None => {
                    let is_header = grid.filled(row).count() > 1 || role(cell).is_some();
                    is_header && sample(grid, data, column).any(|cell| !cell.is_empty())
                }
                Some(_) if priority(cell).is_some() => {
                    own_title.is_some_and(|title| title.priority.is_none())
                }
                Some(own) if is_attribute(own) => all_named && !is_attribute(cell),
                Some(own) if own_title.is_none() && role(own).is_none() => {
                    (is_attribute(cell) || is_below && titled(cell).is_some()) && has_marks(column)
                }
                Some(_) => false,
            };
            adds |= is_new;
            if is_below && !is_new && own.is_some() && !is_attribute(cell) && titled(cell).is_none()
            {
                // A row of ratios may have a label. A car has an id, or more than one value.
                labels += if cell.contains(char::is_numeric) {
                    2
                } else {
                    usize::from(role(cell).is_none())
                };
            }
        }
        adds && labels <= 1
    }

    fn join(&mut self, grid: &Grid, row: usize) {
        for (column, cell) in grid.cells.filled(row).map(|(column, cell)| (column, cell.text)) {
            let own = self.titles.entry(column).or_default();
            let is_option = titled(own).is_some();
            if own.is_empty() || own == cell {
                *own = cell.into();
            } else if priority(cell).is_some() && is_option
                || is_attribute(cell) && !is_option && role(own).is_none()
            {
                *own = format!("{own} {cell}");
            } else if is_bare_ratio(own) && !is_attribute(cell) {
                (*own, self.row) = (format!("{cell} {own}"), row);
            } else if !is_option
                && role(own).is_none()
                && (role(cell).is_some() || row == self.rows.end && titled(cell).is_some())
            {
                *own = cell.into();
            }
        }
        self.rows = self.rows.start.min(row)..self.rows.end.max(row + 1);
    }
}
