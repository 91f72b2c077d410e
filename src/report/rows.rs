//! The plan as a table: the order book's rows in their new order, between columns of our own.

use super::Report;
use super::lineup::{Car, Lineup};
use super::wording::label;
use crate::error::{Error, Result};
use crate::formats::{Cell, PlanColumn, option_header};
use crate::model::{CellType, Criterion, Instance, Table, TypedCell};
use crate::words::MOST_LISTED;

/// A plan as [`Report::records`] gives it: what a workbook's sheet would hold.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Records {
    /// `position`, the order book's columns, `class` and `breaks`; on a replan, `old position` too.
    pub header: Vec<String>,
    /// The previous cars without a position, a row for each position, and then the cars that are
    /// held back, with the position `held`.
    pub rows: Vec<Vec<Cell>>,
}

/// What a row stands for.
#[derive(Clone, Copy)]
pub(super) enum Standing {
    Previous,
    Sound,
    Breach,
    HardBreach,
    Held,
}

impl Standing {
    pub const ALL: [Self; 5] =
        [Self::Previous, Self::Sound, Self::Breach, Self::HardBreach, Self::Held];
}

pub(super) struct Rows<'a> {
    pub lineup: Lineup<'a>,
    pub header: Vec<String>,
    /// How many columns stand between `position` and `class`.
    width: usize,
    /// For each position, the rules that its car breaks.
    breaks: Vec<Vec<u32>>,
}

impl<'a> Report<'a> {
    /// The plan as a header and rows of typed cells. Fails without a sequence.
    pub fn records(&self) -> Result<Records> {
        let (table, mut rows) = (self.rows()?, Vec::new());
        table.each(|_, cells| {
            rows.push(cells.iter().map(|&cell| record(cell)).collect());
            Ok::<_, Error>(())
        })?;
        Ok(Records { header: table.header, rows })
    }

    pub(super) fn rows(&self) -> Result<Rows<'a>> {
        let lineup = self.lineup().ok_or_else(|| Error::usage("there is no sequence to write"))?;
        let (header, width) = header(self.instance);
        Ok(Rows { breaks: lineup.breaks(self.outcome.breaches()), lineup, header, width })
    }
}

/// The header of a plan of `instance`, and how many of its columns describe the car.
pub(super) fn header(instance: &Instance) -> (Vec<String>, usize) {
    let columns: Vec<String> = match &instance.book {
        Some(book) => book.columns.clone(),
        None => (instance.colours.first().map(|_| "colour".into()).into_iter())
            .chain((0..instance.options.len()).map(|option| option_header(instance, option)))
            .collect(),
    };
    let ours = |column: PlanColumn| column.header(&columns);
    let mut header = vec![ours(PlanColumn::Position)];
    header.extend(columns.iter().cloned());
    header.extend([PlanColumn::Class, PlanColumn::Breaks].map(ours));
    header.extend(instance.replan.as_ref().map(|_| ours(PlanColumn::OldPosition)));
    (header, columns.len())
}

fn text(text: &str) -> TypedCell<'_> {
    TypedCell::new(text, CellType::Text)
}

fn number(text: &str) -> TypedCell<'_> {
    TypedCell::new(text, CellType::Number)
}

impl<'a> Rows<'a> {
    /// Calls `take` with each row below the header, until it fails.
    pub fn each<E>(
        &self,
        mut take: impl FnMut(Standing, &[TypedCell]) -> Result<(), E>,
    ) -> Result<(), E> {
        let instance = self.lineup.instance;
        if let Some(book) = &instance.book {
            for row in 0..book.previous.len() {
                let mut cells = vec![TypedCell::default(); self.header.len()];
                self.copy(&book.previous, row, &mut cells[1..]);
                take(Standing::Previous, &cells)?;
            }
        }
        let labels: Vec<_> = instance.rules.iter().map(|rule| label(instance, rule)).collect();
        let classes: Vec<_> = (0..instance.classes.len()).map(|class| class.to_string()).collect();
        let built = self.lineup.line.iter().enumerate().map(|(place, car)| (Some(place), *car));
        for (place, car) in built.chain(self.lineup.held.iter().map(|car| (None, Some(*car)))) {
            let broken = place.map_or(&[][..], |place| &self.breaks[place]);
            let position = place.map(|place| (place + 1).to_string());
            let old = car.and_then(|car| car.old_place).map(|place| (place + 1).to_string());
            let breaks = joined(broken.iter().map(|&rule| &labels[rule as usize][..]));

            let mut cells = vec![TypedCell::default(); self.header.len()];
            cells[0] = position.as_deref().map_or(text(PlanColumn::HELD), number);
            if let Some(car) = car {
                self.describe(car, &mut cells[1..]);
            }
            let ours = [
                car.map_or(text("empty"), |car| number(&classes[car.class])),
                text(&breaks),
                old.as_deref().map_or(text("new"), number),
            ];
            cells[1 + self.width..].iter_mut().zip(ours).for_each(|(cell, own)| *cell = own);
            let is_hard = |&rule: &u32| instance.rules[rule as usize].criterion == Criterion::Hard;
            let standing = match place {
                None => Standing::Held,
                _ if broken.is_empty() => Standing::Sound,
                _ if broken.iter().any(is_hard) => Standing::HardBreach,
                _ => Standing::Breach,
            };
            take(standing, &cells)?;
        }
        Ok(())
    }

    /// A car's own cells: its row of the book, or else its colour and options.
    fn describe(&self, car: Car, cells: &mut [TypedCell<'a>]) {
        let instance = self.lineup.instance;
        if let Some((book, row)) = instance.book.as_ref().zip(car.row) {
            return self.copy(&book.rows, row, cells);
        }
        let class = instance.classes[car.class];
        let colour = instance.colours.get(class.colour as usize).map(|name| text(name));
        let bit = |option| number(if class.options.has(option) { "1" } else { "0" });
        let own = colour.into_iter().chain((0..instance.options.len()).map(bit));
        cells.iter_mut().zip(own).for_each(|(cell, own)| *cell = own);
    }

    /// A row of the book, as one car.
    fn copy(&self, table: &'a Table, row: usize, cells: &mut [TypedCell<'a>]) {
        for (column, cell) in table.filled(row).take_while(|cell| cell.0 < self.width) {
            cells[column] = cell;
        }
        if let Some(column) = self.lineup.instance.book.as_ref().and_then(|b| b.quantity_column) {
            cells[column] = number("1");
        }
    }
}

/// `a + b`. A car can break every rule of a large table, and a cell holds only so much.
fn joined<'a>(mut labels: impl ExactSizeIterator<Item = &'a str>) -> String {
    const MOST: usize = 20 * MOST_LISTED;
    let text = labels.by_ref().take(MOST).collect::<Vec<_>>().join(" + ");
    match labels.len() {
        0 => text,
        more => format!("{text} + {more} more"),
    }
}

fn record(cell: TypedCell) -> Cell {
    let text = cell.text;
    // Outside a workbook nothing but text keeps an identifier's leading zeros.
    let padded = text.starts_with('0') && text.as_bytes().get(1).is_some_and(u8::is_ascii_digit);
    let typed = match cell.sheet_type() {
        _ if text.is_empty() => Some(Cell::Empty),
        CellType::Number if !padded => {
            text.parse().map(Cell::Integer).or(text.parse().map(Cell::Float)).ok()
        }
        CellType::Bool => text.parse().map(Cell::Bool).ok(),
        CellType::Date => Some(Cell::Date(text.replacen(' ', "T", 1))),
        _ => None,
    };
    typed.unwrap_or_else(|| Cell::Text(text.into()))
}
