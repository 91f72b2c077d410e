//! Tells cars from totals rows, headings and notes, by their words and by how they differ from the
//! other rows.

use rustc_hash::FxHashMap;

use super::cars::Layout;
use super::guess::guess;
use super::heading::shape;
use crate::formats::grid::Grid;
use crate::formats::header::Role;
use crate::formats::marks::mark;
use crate::formats::names::{Words, key};
use crate::formats::number::whole;

static TOTALS: Words = Words::new(
    "total totals totaux totale totali totaal totalt totales subtotal subtotaal subtotale \
     soustotal grandtotal sum somme somma soma suma summa summe summen gesamt insgesamt \
     gesamtsumme gesamtergebnis ergebnis teilergebnis teilsumme zwischensumme endsumme eindtotaal \
     razem ogółem celkem součet mezisoučet spolu összesen toplam yhteensä ukupno count anzahl \
     average итого итог всего сумма разом σύνολο jumlah tổng รวม tot ttl σ",
);
/// These stand beside other words without a space.
const TOTAL_SIGNS: &str = "∑ 合计 总计 小计 汇总 合計 総計 小計 總計 集計 합계 소계 총계";
static SHIFTS: Words = Words::new(
    "shift schicht frühschicht spätschicht nachtschicht équipe turno ploeg zmiana směna смена \
     早班 晚班 夜班 白班 早番 遅番 夜勤",
);
/// Labels of a row that describes the columns, or that ends the list.
static LEGENDS: Words = Words::new(
    "priority prio priorität priorité weight ratio max maximum min window size limit capacity all \
     end ende eof",
);
/// The rows that show what is usual.
const SAMPLE: usize = 200;
/// Fewer rows than this show nothing, and add up by chance.
const FEWEST: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sort {
    Car,
    Totals,
    /// A heading, a note or a row of dashes.
    NoCar,
    /// The cell in this column may be a car's or a heading.
    Doubtful(usize),
}

fn words(label: &str) -> impl Iterator<Item = String> {
    label.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).take(8).map(key)
}

/// Goes through the rows of a book in order.
pub(super) struct Sorter<'a> {
    grid: &'a Grid,
    layout: &'a Layout,
    rows: &'a [usize],
    /// The column with the ids, or with what may be ids.
    id: Option<usize>,
    /// The shape of most labels.
    shape: Option<String>,
    /// Most cars are marked otherwise than with a 1.
    marks_in_words: bool,
    /// The sum so far of the quantities and of each option, by column.
    sums: FxHashMap<usize, u64>,
}

impl<'a> Sorter<'a> {
    pub fn new(grid: &'a Grid, layout: &'a Layout, rows: &'a [usize], id: Option<usize>) -> Self {
        let counted = layout.options.iter().map(|option| option.0).chain(layout.quantity);
        let sums = counted.map(|column| (column, 0)).collect();
        let mut sorter = Self { grid, layout, rows, id, shape: None, marks_in_words: false, sums };
        let sample = || rows.iter().copied().step_by(1 + rows.len() / SAMPLE);
        let mut shapes = FxHashMap::default();
        sample().for_each(|row| *shapes.entry(shape(sorter.label(row).1)).or_insert(0) += 1);
        let is_usual = |count: usize| count >= FEWEST && 2 * count > sample().count();
        sorter.shape = shapes.into_iter().find(|shape| is_usual(shape.1)).map(|shape| shape.0);
        let cells = |row| layout.options.iter().map(move |option| grid.cells.cell(row, option.0));
        let yeses = sample().flat_map(cells).filter(|cell| mark(cell) == Ok(true));
        let (ones, others): (Vec<_>, Vec<_>) = yeses.partition(|cell| whole(cell).is_ok());
        Self { marks_in_words: others.len() > ones.len(), ..sorter }
    }

    /// The column and the text of the cell that says what a row is.
    fn label(&self, row: usize) -> (usize, &'a str) {
        let mut cells = self.grid.cells.filled(row).map(|(column, cell)| (column, cell.text));
        let id = self.id.map(|id| (id, self.grid.cells.cell(row, id)));
        id.filter(|id| !id.1.is_empty()).or(cells.next()).unwrap_or_default()
    }

    /// The cells of a row beside its label. A quantity or a mark is no label.
    fn rest(&self, row: usize) -> impl Iterator<Item = (usize, &'a str)> {
        let (label, cells) = (self.label(row).0, self.grid.cells.filled(row));
        let cells = cells.filter(move |cell| cell.0 != label || self.sums.contains_key(&label));
        cells.map(|(column, cell)| (column, cell.text))
    }

    /// Whether a row has nothing but a label, and numbers where a totals row would.
    fn is_bare(&self, row: usize) -> bool {
        self.rest(row).all(|(column, cell)| self.sums.contains_key(&column) && whole(cell).is_ok())
    }

    /// Whether a label is words where the others are codes, or several words where ids are one.
    fn is_odd(&self, (column, label): (usize, &str)) -> bool {
        let Some(usual) = &self.shape else { return false };
        let is_prose = label.contains(' ') && !usual.contains(' ');
        if !usual.contains('0') {
            return is_prose && self.id == Some(column);
        }
        let has_word = || label.split(|c: char| !c.is_alphabetic()).any(|word| word.len() > 3);
        is_prose || (!usual.contains('a') || !label.contains(char::is_numeric)) && has_word()
    }

    /// Whether the numbers in a bare row are the sums of their columns so far.
    fn sums_up(&self, index: usize) -> bool {
        let numbers =
            || self.rest(self.rows[index]).map(|(column, cell)| (column, whole(cell).ok()));
        index >= FEWEST
            && numbers().any(|(_, number)| number > Some(0))
            && numbers().all(|(column, number)| number == self.sums.get(&column).copied())
    }

    /// Whether a row has a 1 where cars have other marks.
    fn counts(&self, row: usize) -> bool {
        let is_one = |(column, cell)| self.layout.quantity != Some(column) && whole(cell) == Ok(1);
        self.marks_in_words && self.rest(row).any(is_one)
    }

    fn is_totals(&self, index: usize) -> bool {
        let (row, is_last) = (self.rows[index], index + 1 == self.rows.len());
        let (column, label) = self.label(row);
        if self.sums.contains_key(&column) {
            let has_text = |row| self.grid.cells.filled(row).any(|c| !self.sums.contains_key(&c.0));
            let stands_out = is_last && index > 0 && has_text(self.rows[index - 1]);
            let has_quantity = self.rest(row).any(|cell| Some(cell.0) == self.layout.quantity);
            return stands_out && has_quantity && self.is_bare(row) && self.sums_up(index);
        }
        let is_only_total = || TOTALS.has(&words(label).collect::<String>());
        let says_total = || {
            let has_sign = !label.is_ascii() && TOTAL_SIGNS.split(' ').any(|s| label.contains(s));
            has_sign || is_only_total() || words(label).any(|word| TOTALS.has(&word))
        };
        // A customer may be called Total, so without an id the rest of the row must agree.
        (self.id.is_some() || is_last) && !label.contains(char::is_numeric) && is_only_total()
            || match (self.is_odd((column, label)), self.is_bare(row)) {
                (true, is_bare) => says_total() || is_bare && self.sums_up(index),
                (false, true) => (self.counts(row) || self.sums_up(index)) && says_total(),
                (false, false) => false,
            }
    }

    /// Whether a row is like `Priority,1,0` among ids that have digits.
    fn is_legend(&self, row: usize) -> bool {
        let (column, label) = self.label(row);
        self.id == Some(column)
            && self.shape.as_ref().is_some_and(|usual| usual.contains('0'))
            && !label.contains(char::is_numeric)
            && LEGENDS.has(label)
            && self.rest(row).all(|(_, cell)| whole(cell).is_ok())
    }

    /// For a row with one cell.
    fn lone(&self, index: usize) -> Sort {
        let (column, label) = self.label(self.rows[index]);
        let is_odd = self.is_odd((column, label));
        let is_shift = (is_odd || self.id.is_none()) && words(label).any(|word| SHIFTS.has(&word));
        let is_word = |&row: &usize| !self.grid.cells.cell(row, column).contains(' ');
        let is_footer = index + 1 == self.rows.len()
            && index > 0
            && label.contains(' ')
            && self.rows[..index].iter().all(is_word);
        let needed = [self.layout.id, self.layout.quantity, self.layout.colour];
        let lacks = needed.into_iter().flatten().any(|needed| needed != column);
        // The cars under a heading like "Previous day" are not today's.
        let is_plain = || guess(label).is_none_or(|(role, _)| role != Role::Previous);
        match is_odd || is_shift || is_footer {
            false => Sort::Car,
            true if lacks && (is_shift || label.contains(' ')) && is_plain() => Sort::NoCar,
            true => Sort::Doubtful(column),
        }
    }

    /// What the row at `index` is. The rows before it must have been sorted.
    pub fn sort(&mut self, index: usize) -> Sort {
        let row = self.rows[index];
        let (column, label) = self.label(row);
        let is_dash = |cell: &str| ["-", "–", "—", "--"].contains(&cell);
        let sort = if self.id.or(self.layout.colour).is_some() && self.grid.filled(row).all(is_dash)
        {
            Sort::NoCar
        } else if self.is_totals(index) {
            Sort::Totals
        } else if self.is_legend(row) {
            Sort::Doubtful(column)
        } else if self.rest(row).next().is_none() {
            self.lone(index)
        } else if self.is_odd((column, label)) && self.is_bare(row) && self.counts(row) {
            Sort::Doubtful(column)
        } else {
            Sort::Car
        };
        for (column, cell) in self.grid.cells.filled(row).filter(|_| sort == Sort::Car) {
            if let Some(sum) = self.sums.get_mut(&column) {
                let count = mark(cell.text).map(u64::from).or_else(|_| whole(cell.text));
                *sum = sum.saturating_add(count.unwrap_or(0));
            }
        }
        sort
    }
}
