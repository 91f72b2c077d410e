//! The sequence as a file for the line: text, or the order book's rows in their new order.

use std::borrow::Cow;

use rust_xlsxwriter::{Format, Workbook, XlsxError};

use super::Report;
use crate::error::{Error, Result};
use crate::formats::{delimited, option_header};
use crate::model::{Instance, OptionSet, Table};
use crate::verify::broken_windows;

/// The rows of an xlsx sheet.
const SHEET_ROWS: usize = 1 << 20;

/// A form in which [`Report::plan`] writes a sequence. `check` reads them all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PlanFormat {
    /// `rank;Ident` lines where cars have identifiers, and else CSPLib's layout.
    Text,
    /// The whole result, as [`Report::json`].
    Json,
    /// A row for each position, with the ratios that its car breaks.
    Csv,
    /// The same rows, with tabs.
    Tsv,
    /// The same rows, in a workbook.
    Xlsx,
}

impl PlanFormat {
    /// Fails if this format cannot hold a plan of `instance`, so that no run is wasted on it.
    pub fn admits(self, instance: &Instance) -> Result<()> {
        let rows = instance.cars + instance.book.as_ref().map_or(0, |book| book.previous.len());
        if self == Self::Xlsx && rows >= SHEET_ROWS {
            return Err(Error::usage(format!("{rows} cars do not fit on an xlsx sheet: use CSV")));
        }
        Ok(())
    }
}

/// For each position, the options of its car that lie in a broken window.
fn breaches(instance: &Instance, sequence: &[Option<usize>]) -> Vec<OptionSet> {
    let mut sets = vec![OptionSet::default(); sequence.len()];
    for option in 0..instance.options.len() {
        let mut done = 0;
        for window in broken_windows(instance, sequence, option) {
            for position in window.positions.start.max(done)..window.positions.end {
                let has = |class: usize| instance.classes[class].options.has(option);
                sets[position].0 |= u128::from(sequence[position].is_some_and(has)) << option;
            }
            done = window.positions.end;
        }
    }
    sets
}

type Row<'a> = Vec<Cow<'a, str>>;

impl<'a> Report<'a> {
    /// The file's content. Only [`PlanFormat::Json`] can be written without a sequence.
    pub fn plan(&self, format: PlanFormat) -> Result<Vec<u8>> {
        Ok(match (format, self.outcome.sequence()) {
            (PlanFormat::Json, _) => self.json().into(),
            (_, None) => return Err(Error::usage("there is no sequence to write")),
            (PlanFormat::Text, Some(sequence)) => self.text(sequence).into(),
            (PlanFormat::Csv, Some(sequence)) => marked(delimited(b',', self.rows(sequence))),
            (PlanFormat::Tsv, Some(sequence)) => marked(delimited(b'\t', self.rows(sequence))),
            (PlanFormat::Xlsx, Some(sequence)) => workbook(self.rows(sequence))
                .map_err(|error| Error::usage(format!("the plan does not fit in xlsx: {error}")))?,
        })
    }

    fn text(&self, sequence: &[Option<usize>]) -> String {
        if let Some(idents) = self.idents() {
            let mut idents = idents.into_iter();
            let line = |(class, rank): (&Option<usize>, usize)| {
                [rank.to_string().into(), class.and_then(|_| idents.next()).unwrap_or("").into()]
            };
            return delimited(b';', sequence.iter().zip(1..).map(line));
        }
        let (classes, options) = (self.instance.classes.iter(), self.instance.options.len());
        let lines = classes.zip(0..).map(|(c, n)| format!("{n}{}\n", c.options.bits(options, " ")));
        let lines: Vec<_> = lines.collect();
        sequence.iter().map(|class| class.map_or("-\n", |class| &lines[class])).collect()
    }

    /// The header, the previous cars, and a row for each position.
    fn rows(&self, sequence: &'a [Option<usize>]) -> impl Iterator<Item = Row<'a>> {
        let (instance, book) = (self.instance, self.instance.book.as_ref());
        let colours = &instance.colours;
        let options = 0..instance.options.len();
        let columns: Vec<String> = match book {
            Some(book) => book.columns.clone(),
            None => (colours.first().map(|_| "colour".into()).into_iter())
                .chain(options.clone().map(|option| option_header(instance, option)))
                .collect(),
        };
        let ours = |name: &str| {
            let mut name = name.to_string();
            while columns.iter().any(|column| column.eq_ignore_ascii_case(&name)) {
                name.insert_str(0, "plan ");
            }
            name
        };
        let header = [ours("position")].into_iter().chain(columns.iter().cloned());
        let header: Row = header.chain([ours("class"), ours("breaks")]).map(Cow::from).collect();

        let width = columns.len();
        let booked = move |table: &'a Table, row: usize| {
            let quantity = book.and_then(|book| book.quantity_column);
            let cell = move |c| if Some(c) == quantity { "1" } else { table.cell(row, c) };
            (0..width).map(cell).map(Cow::from)
        };
        let previous = book.into_iter().flat_map(move |book| {
            (0..book.previous.len()).map(move |row| {
                let cells = ["".into()].into_iter().chain(booked(&book.previous, row));
                cells.chain(["".into(), "".into()]).collect()
            })
        });
        let sources = book.map(|_| instance.rows_at(sequence));
        let breaches = breaches(instance, sequence);
        let labels: Vec<_> = options.clone().map(|option| instance.label(option)).collect();
        let today = sequence.iter().enumerate().map(move |(position, &class)| {
            let mut row: Row = Vec::with_capacity(width + 3);
            row.push((position + 1).to_string().into());
            let source = book.zip(sources.as_ref().and_then(|sources| sources[position]));
            match (source, class.map(|class| instance.classes[class])) {
                (Some((book, source)), _) => row.extend(booked(&book.rows, source)),
                (None, Some(class)) => {
                    row.extend(colours.get(class.colour as usize).map(Cow::from));
                    let bit = |option| if class.options.has(option) { "1" } else { "0" };
                    row.extend(options.clone().map(bit).map(Cow::from));
                }
                (None, None) => row.resize(1 + width, "".into()),
            }
            row.push(class.map_or("empty".into(), |class| class.to_string().into()));
            let broken: Vec<_> = breaches[position].iter().map(|o| &labels[o][..]).collect();
            row.push(broken.join(" + ").into());
            row
        });
        [header].into_iter().chain(previous).chain(today)
    }
}

/// Spreadsheets take text without a byte-order mark for a legacy code page, so accents need one.
fn marked(text: String) -> Vec<u8> {
    if text.is_ascii() { text.into() } else { format!("\u{feff}{text}").into() }
}

/// Positions are numbers. Every other cell is text, so that zeros stay and no formula runs.
fn workbook<'a>(rows: impl Iterator<Item = Row<'a>>) -> Result<Vec<u8>, XlsxError> {
    let (mut workbook, bold) = (Workbook::new(), Format::new().set_bold());
    let sheet = workbook.add_worksheet().set_name("plan")?;
    sheet.set_freeze_panes(1, 0)?;
    for (cells, row) in rows.zip(0..) {
        for (column, cell) in cells.into_iter().enumerate().filter(|(_, cell)| !cell.is_empty()) {
            let column = u16::try_from(column).unwrap_or(u16::MAX);
            match (row, column, cell.parse::<u32>()) {
                (0, ..) => {
                    sheet
                        .set_column_width(column, cell.chars().count().clamp(9, 40) as f64 + 3.0)?;
                    sheet.write_string_with_format(row, column, cell, &bold)?
                }
                (_, 0, Ok(position)) => sheet.write_number(row, column, position)?,
                _ => sheet.write_string(row, column, cell)?,
            };
        }
    }
    workbook.save_to_buffer()
}
