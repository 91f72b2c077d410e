//! Rows below the header that are no cars. What is surely none is set aside with a note; what may
//! be one is refused, and so is a totals row.

use rustc_hash::FxHashMap;

use super::cars::{Layout, TOTALS_ROW};
use super::guess::guess;
use super::heading::{Heading, shape};
use crate::error::{Error, Result};
use crate::formats::grid::Grid;
use crate::formats::header::Role;
use crate::formats::marks::mark;
use crate::formats::names::key;
use crate::formats::number::whole;

// The lists hold words in lower case and without accents.
const TOTALS: &str = "total totals totaux totale totali totaal totalt totales subtotal subtotaal \
    subtotale soustotal grandtotal sum somme somma soma suma summa summe summen gesamt insgesamt \
    gesamtsumme gesamtergebnis ergebnis teilergebnis teilsumme zwischensumme endsumme eindtotaal \
    razem ogołem celkem soucet mezisoucet spolu osszesen toplam yhteensa ukupno count anzahl \
    average итого итог всего сумма разом συνολο";
/// These stand without spaces beside other words.
const TOTAL_SIGNS: [&str; 12] = [
    "合计", "总计", "小计", "汇总", "合計", "総計", "小計", "總計", "集計", "합계", "소계", "총계",
];
const SECTIONS: &str = "shift schicht fruhschicht spatschicht nachtschicht equipe turno ploeg zmiana \
    smena смена 早班 晚班 夜班 白班 早番 遅番 夜勤";
const DOUBTFUL: &str = "this looks like a heading, a note or a totals row, not a car: remove it, or \
                        begin it with \"# \"";

/// Takes the repeated headers and the ruled lines out of the rows below `heading`.
pub(super) fn body(grid: &Grid, heading: &Heading, notes: &mut Vec<String>) -> Vec<usize> {
    let below: Vec<_> = (heading.rows.end..grid.len()).collect();
    let uncommented: Vec<_> =
        grid.body(heading.row).filter(|&row| row >= heading.rows.end).collect();
    let comments = below.into_iter().filter(|row| uncommented.binary_search(row).is_err());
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

fn words(label: &str) -> impl Iterator<Item = String> {
    label.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).take(8).map(key)
}

fn is_in(list: &str, word: &str) -> bool {
    list.split_whitespace().any(|known| known == word)
}

/// The cars of a book as most of them look.
struct Usual<'a> {
    grid: &'a Grid,
    layout: &'a Layout,
    rows: &'a [usize],
    /// The column with the ids, or with what may be ids.
    id: Option<usize>,
    /// The shape that most cells of that column, or else of the first, have.
    shape: Option<String>,
    /// Cars are marked otherwise than with a 1.
    marks_in_words: bool,
}

impl<'a> Usual<'a> {
    fn new(grid: &'a Grid, layout: &'a Layout, rows: &'a [usize], id: Option<usize>) -> Self {
        let mut usual = Self { grid, layout, rows, id, shape: None, marks_in_words: false };
        let sample = || rows.iter().copied().step_by(1 + rows.len() / 200);
        let mut shapes = FxHashMap::default();
        sample().for_each(|row| *shapes.entry(shape(usual.label(row).1)).or_insert(0) += 1);
        let is_usual = |count: usize| count >= 3 && 3 * count >= 2 * sample().count();
        usual.shape = shapes.into_iter().find(|shape| is_usual(shape.1)).map(|shape| shape.0);
        let cells =
            sample().flat_map(|row| layout.options.iter().map(move |o| grid.cells.cell(row, o.0)));
        let yeses: Vec<_> = cells.filter(|cell| mark(cell) == Ok(true)).collect();
        usual.marks_in_words =
            2 * yeses.iter().filter(|&&cell| whole(cell).is_ok()).count() < yeses.len();
        usual
    }

    /// The cell that says what a row is, and its column.
    fn label(&self, row: usize) -> (usize, &'a str) {
        let mut cells = self.grid.cells.filled(row).map(|(column, cell)| (column, cell.text));
        let id =
            self.id.map(|id| (id, self.grid.cells.cell(row, id))).filter(|id| !id.1.is_empty());
        id.or(cells.next()).unwrap_or_default()
    }

    fn is_counted(&self, column: usize) -> bool {
        self.layout.quantity == Some(column) || self.layout.options.iter().any(|o| o.0 == column)
    }

    /// Whether a label is words where the others are codes, or several words where they are one.
    fn is_odd(&self, (column, label): (usize, &str)) -> bool {
        self.shape.as_ref().is_some_and(|usual| {
            let has_word = || label.split(|c: char| !c.is_alphabetic()).any(|word| word.len() > 3);
            let is_prose = label.contains(' ') && !usual.contains(' ');
            match usual.contains('0') {
                true => {
                    is_prose
                        || has_word() && (!usual.contains('a') || !label.contains(char::is_numeric))
                }
                false => is_prose && self.id == Some(column),
            }
        })
    }

    /// Whether the numbers in the row at `index` are the sums of their columns above it.
    fn sums_up(&self, index: usize) -> bool {
        let cell = |row, column| self.grid.cells.cell(row, column);
        let count = |text: &str| whole(text).unwrap_or_else(|_| (mark(text) == Ok(true)).into());
        let sum = |column| {
            self.rows[..index]
                .iter()
                .fold(0u64, |sum, &row| sum.saturating_add(count(cell(row, column))))
        };
        let counted =
            self.grid.cells.filled(self.rows[index]).filter(|cell| self.is_counted(cell.0));
        let numbers: Vec<_> =
            counted.map(|(column, cell)| (column, whole(cell.text).ok())).collect();
        index >= 3
            && numbers.iter().any(|number| number.1 > Some(0))
            && numbers.iter().all(|&(column, number)| number == Some(sum(column)))
    }

    /// `Ok(false)` for a row to set aside.
    fn is_car(&self, index: usize) -> Result<bool> {
        let (grid, layout, row) = (self.grid, self.layout, self.rows[index]);
        let (column, label) = self.label(row);
        let others =
            || grid.cells.filled(row).filter(|cell| cell.0 != column || self.is_counted(column));
        let is_last = index + 1 == self.rows.len();
        let totals = || Err(Error::input(grid.row_place(row), TOTALS_ROW));
        // A totals row has a label and numbers. A heading has only the label.
        let is_bare = others().all(|(at, cell)| self.is_counted(at) && whole(cell.text).is_ok());
        if label.bytes().all(|byte| byte.is_ascii_digit()) && self.id.is_some() && !is_last {
            return Ok(true);
        }
        let is_dash = |cell: &str| ["-", "–", "—", "--"].contains(&cell);
        if !self.is_counted(column)
            && grid.filled(row).all(is_dash)
            && (self.id.is_some() || layout.colour.is_some())
        {
            return Ok(false);
        }
        let is_odd = self.is_odd((column, label));
        if !is_bare
            && !is_odd
            && !is_last
            && (self.id.is_none() || label.contains(char::is_numeric))
        {
            return Ok(true);
        }
        let is_total = |word: &str| is_in(TOTALS, word);
        let only_totals = label.len() < 40 && is_total(&words(label).collect::<String>());
        let names_total = only_totals
            || words(label).any(|word| is_total(&word))
            || TOTAL_SIGNS.iter().any(|sign| label.contains(sign));
        let is_alone = others().next().is_none();
        let has_ones = self.marks_in_words
            && others().any(|(at, c)| layout.quantity != Some(at) && whole(c.text) == Ok(1));
        let has_label = !self.is_counted(column);
        // A customer may be called Total, so without an id the rest of the row must agree.
        if only_totals && (self.id.is_some() || is_last)
            || names_total && is_odd
            || is_bare && names_total && (has_ones || self.sums_up(index))
            || is_bare
                && (is_odd
                    || is_last
                        && !has_label
                        && layout.quantity.is_some()
                        && grid.filled(layout.header).count() > layout.options.len() + 1)
                && self.sums_up(index)
        {
            return totals();
        }
        let is_section = is_alone
            && words(label).any(|word| is_in(SECTIONS, &word))
            && (is_odd || self.id.is_none());
        let is_footer = is_last
            && index > 0
            && label.contains(' ')
            && self.rows[..index].iter().all(|&row| !grid.cells.cell(row, column).contains(' '));
        if !(is_section || is_alone && (is_odd || is_footer) || is_odd && is_bare && has_ones) {
            return Ok(true);
        }
        let lacks = |needed: Option<usize>| needed.is_some_and(|needed| needed != column);
        let is_yesterday = guess(label).is_some_and(|(role, _)| role == Role::Previous);
        let is_surely_none = is_alone
            && (is_section || label.contains(' '))
            && !is_yesterday
            && (lacks(layout.colour) || lacks(layout.quantity) || lacks(layout.id));
        let cause = format!("{DOUBTFUL}; if it is a car, write 0 where it lacks an option");
        match is_surely_none {
            true => Ok(false),
            false => Err(grid.fail(layout.header, row, column, cause)),
        }
    }
}

/// The cars among `rows`. `id` is the column of the ids, be it only a guess so far.
pub(super) fn cars(
    grid: &Grid,
    layout: &Layout,
    rows: &[usize],
    id: Option<usize>,
    notes: &mut Vec<String>,
) -> Result<Vec<usize>> {
    let usual = Usual::new(grid, layout, rows, id);
    let (mut cars, mut others) = (Vec::new(), Vec::new());
    for (index, &row) in rows.iter().enumerate() {
        if usual.is_car(index)? { &mut cars } else { &mut others }.push(row);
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
