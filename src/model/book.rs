//! The rows behind an instance that came as a list of cars, kept so that a plan can show them.

use super::Table;
pub(crate) use super::table::{CellType, TypedCell, is_calendar_day};
use super::{ClassId, Instance};

/// One row of today's orders.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Order {
    pub class: ClassId,
    pub cars: u32,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Book {
    pub columns: Vec<String>,
    pub id_column: Option<usize>,
    pub quantity_column: Option<usize>,
    /// The columns that mean nothing to the solver.
    pub carried: Vec<usize>,
    /// Today's rows in their given order.
    pub rows: Table,
    /// What each of `rows` stands for.
    pub orders: Vec<Order>,
    /// The rows of the previous cars, one for each car.
    pub previous: Table,
    pub form: Form,
}

/// What a book knows of the file that it came from. Books that differ only in this are equal.
#[derive(Clone, Debug, Default)]
pub(crate) struct Form {
    /// The file and the sheet, as messages name them.
    pub source: String,
    /// The number in the file of each of today's rows; empty where rows have no numbers.
    pub row_numbers: Vec<u32>,
    /// What separated the cells, if they came as delimited text.
    pub separator: Option<u8>,
    pub colour_column: Option<usize>,
    /// The column whose marks tell previous cars from today's.
    pub previous_column: Option<usize>,
    /// By option.
    pub option_columns: Vec<Option<usize>>,
}

/// The columns of a rule table.
pub(crate) const RULE_COLUMNS: [&str; 11] =
    ["name", "kind", "cars", "min", "max", "size", "from", "to", "other", "priority", "weight"];

pub(crate) type RuleCells = [String; RULE_COLUMNS.len()];

/// How an instance was read. Instances that differ only in this are equal.
#[derive(Clone, Debug, Default)]
pub(crate) struct Reading {
    /// A sentence for each guess made and each thing set aside.
    pub notes: Vec<String>,
    /// The rule table as it was typed, in the order of [`RULE_COLUMNS`].
    pub rule_rows: Vec<RuleCells>,
    /// The same book with nothing guessed, where that is another instance. Results that were stored
    /// before a guess existed belong to it.
    pub literal: Option<Box<Instance>>,
}

impl PartialEq for Form {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl PartialEq for Reading {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Form {}
impl Eq for Reading {}

impl Book {
    /// The row of each car of the given order.
    pub fn car_rows(&self) -> impl Iterator<Item = usize> {
        let orders = self.orders.iter().enumerate();
        orders.flat_map(|(row, order)| std::iter::repeat_n(row, order.cars as usize))
    }
}

impl Instance {
    /// The classes of the cars as the input lists them, if it lists cars.
    pub(crate) fn given_order(&self) -> Option<Vec<Option<usize>>> {
        let book = self.book.as_ref()?;
        Some(book.car_rows().map(|row| Some(book.orders[row].class.index())).collect())
    }

    /// The row of the book behind each position of `sequence`; none without a book.
    pub(crate) fn rows_at(&self, sequence: &[Option<usize>]) -> Vec<Option<usize>> {
        let rows: Vec<_> = self.book.iter().flat_map(Book::car_rows).collect();
        self.cars_at(sequence).into_iter().map(|car| rows.get(car? as usize).copied()).collect()
    }

    /// The identifier of each car in `sequence`, if cars have identifiers. Empty slots are skipped.
    pub(crate) fn idents(&self, sequence: &[Option<usize>]) -> Option<Vec<&str>> {
        let book = self.book.as_ref()?;
        let column = book.id_column?;
        let rows = self.rows_at(sequence);
        Some(rows.into_iter().flatten().map(|row| book.rows.cell(row, column)).collect())
    }
}
