//! Turns rows of cars into an instance, for order books and Renault days alike.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::error::{Error, Result};
use crate::formats::grid::Grid;
use crate::formats::header::Role;
use crate::formats::marks::{Marks, mark};
use crate::formats::number::whole;
use crate::formats::palette::Palette;
use crate::model::{
    Book, CarOption, Class, ClassId, Day, Form, Instance, OptionSet, Order, PreviousCar, Priority,
    Table, limits,
};
use crate::words::quoted;

pub(super) const TOTALS_ROW: &str = "this is a totals row, not a car: remove it";
/// What stands for "as above".
const DITTO: [&str; 7] = ["\"", "''", "〃", "”", "ditto", "dito", "同上"];

/// Which column of a grid holds what.
#[derive(Default)]
pub(crate) struct Layout {
    pub header: usize,
    pub options: Vec<(usize, CarOption)>,
    pub id: Option<usize>,
    pub quantity: Option<usize>,
    pub colour: Option<usize>,
    /// The column that tells previous cars from today's, if that is all it does.
    pub previous: Option<usize>,
    /// The header by column, where it spans several rows.
    pub titles: Option<BTreeMap<usize, String>>,
    /// The roles whose columns are guessed.
    pub guesses: Vec<Role>,
    /// A spreadsheet's errors count as text.
    pub is_literal: bool,
}

impl Layout {
    /// An error in a cell. Where the column's role is a guess, the fault may lie with that.
    pub(super) fn fail(&self, grid: &Grid, row: usize, column: usize, cause: String) -> Error {
        let columns = [self.id, self.quantity, self.colour, self.previous];
        let guess = self.guesses.iter().find(|&&role| columns[role as usize] == Some(column));
        let hint = guess.map(|role| {
            format!("; if this is not the {0} column, add --column {0}=none", role.name())
        });
        grid.fail(self.header, row, column, cause + &hint.unwrap_or_default())
    }

    fn title<'a>(&'a self, grid: &'a Grid, column: usize) -> &'a str {
        let joined = self.titles.as_ref().and_then(|titles| titles.get(&column));
        joined.map_or(grid.cells.cell(self.header, column), |title| title)
    }
}

/// The instance of the rows `today`, after the rows `previous`. It is a factory day, with the
/// usual ranking, if anything about it calls for one.
pub(crate) fn assemble(
    grid: &Grid,
    layout: &Layout,
    name: &str,
    today: &[usize],
    previous: &[usize],
) -> Result<Instance> {
    let whole_file = |cause| Error::input(&grid.source, cause);
    limits::within(layout.options.len() as u64, limits::OPTIONS, "options").map_err(whole_file)?;
    let kept = kept_columns(grid, layout, today.iter().chain(previous).copied())?;
    let place_of = |column: Option<usize>| kept.iter().position(|&kept| Some(kept) == column);
    let has_role = |column| {
        [layout.id, layout.quantity, layout.colour, layout.previous].contains(&Some(column))
            || layout.options.iter().any(|option| option.0 == column)
    };
    let copy = |row: usize, table: &mut Table| {
        for (column, cell) in grid.cells.filled(row) {
            table.put(kept.partition_point(|&kept| kept < column), cell).map_err(whole_file)?;
        }
        table.end_row(kept.len()).map_err(whole_file)
    };
    let mut book = Book {
        columns: kept.iter().map(|&column| layout.title(grid, column).into()).collect(),
        id_column: place_of(layout.id),
        quantity_column: place_of(layout.quantity),
        carried: (0..kept.len()).filter(|&place| !has_role(kept[place])).collect(),
        form: Form {
            source: grid.source.clone(),
            row_numbers: today.iter().map(|&row| grid.numbers[row]).collect(),
            separator: grid.separator,
            colour_column: place_of(layout.colour),
            previous_column: place_of(layout.previous),
            option_columns: layout.options.iter().map(|option| place_of(Some(option.0))).collect(),
        },
        ..Book::default()
    };

    let marks = |&(column, _): &(usize, _)| {
        Marks::of(today.iter().chain(previous).map(|&row| grid.cells.cell(row, column)))
    };
    let mut reader = RowReader {
        grid,
        layout,
        marks: layout.options.iter().map(marks).collect(),
        palette: Palette::default(),
        ids: FxHashMap::default(),
        cars: 0,
        is_today: true,
    };
    let (mut classes, mut numbers): (Vec<Class>, _) = (Vec::new(), FxHashMap::default());
    for &row in today {
        let (PreviousCar { options, colour }, cars) = reader.read(row)?;
        let class = *numbers.entry((options, colour)).or_insert(classes.len());
        if class == classes.len() {
            limits::within(class as u64 + 1, limits::CLASSES, "classes")
                .map_err(|cause| Error::input(grid.row_place(row), cause))?;
            classes.push(Class { demand: 0, options, colour });
        }
        classes[class].demand += cars;
        book.orders.push(Order { class: ClassId::new(class), cars });
        copy(row, &mut book.rows)?;
    }
    let mut before = Vec::new();
    // Nothing refers to a previous car by its id, and published days repeat some.
    (reader.cars, reader.is_today) = (0, false);
    if layout.previous.is_none() {
        reader.ids.clear();
    }
    for &row in previous {
        let (car, cars) = reader.read(row)?;
        for _ in 0..cars {
            before.push(car);
            copy(row, &mut book.previous)?;
        }
    }

    let options = layout.options.iter().map(|(_, option)| option.clone()).collect();
    let instance = Instance::assemble(name, options, classes).map_err(whole_file)?;
    let is_day = layout.colour.is_some()
        || !before.is_empty()
        || instance.options.iter().any(|option| option.priority == Priority::Low);
    let instance = Instance { book: Some(book), ..instance };
    if !is_day {
        return Ok(instance);
    }
    let day = Day { previous: before, colours: reader.palette.names, ..Day::default() };
    instance.with_day(day).map_err(whole_file)
}

/// The columns with a header or a value. In delimited text, a value past the header's end means
/// that the row's cells have shifted.
fn kept_columns(
    grid: &Grid,
    layout: &Layout,
    rows: impl Iterator<Item = usize>,
) -> Result<Vec<usize>> {
    let header = layout.header;
    let last = layout.titles.iter().flat_map(BTreeMap::keys).last();
    let width = grid.cells.width(header).max(last.map_or(0, |last| last + 1));
    let mut used: Vec<_> =
        (0..width).map(|column| !layout.title(grid, column).is_empty()).collect();
    for row in rows {
        for (column, _) in grid.cells.filled(row) {
            if column >= width && grid.separator.is_some() {
                let cause = "the row has more cells than the header; a delimiter inside a cell \
                             needs quotes";
                return Err(grid.fail(header, row, column, cause));
            }
            used.resize(used.len().max(column + 1), false);
            used[column] = true;
        }
    }
    Ok((0..used.len()).filter(|&column| used[column]).collect())
}

struct RowReader<'a> {
    grid: &'a Grid,
    layout: &'a Layout,
    /// By option.
    marks: Vec<Marks>,
    palette: Palette,
    /// The row of each of today's ids so far.
    ids: FxHashMap<&'a str, usize>,
    cars: u64,
    is_today: bool,
}

impl RowReader<'_> {
    /// A row's car, and how many of them it stands for.
    fn read(&mut self, row: usize) -> Result<(PreviousCar, u32)> {
        let (grid, layout) = (self.grid, self.layout);
        let cell = |column| match layout.is_literal {
            true => Ok(grid.cells.cell(row, column)),
            false => grid.value(layout.header, row, column),
        };
        let fail = |column, cause: String| match self.is_sum(row, column) {
            true => Error::input(grid.row_place(row), format!("{TOTALS_ROW} ({cause})")),
            false => layout.fail(grid, row, column, cause),
        };
        let mut options = OptionSet::default();
        for (option, (&(column, _), marks)) in layout.options.iter().zip(&self.marks).enumerate() {
            let has = marks.read(cell(column)?).map_err(|cause| fail(column, cause))?;
            options.0 |= u128::from(has) << option;
        }
        let count = |column| whole(cell(column)?).map_err(|cause| fail(column, cause));
        let cars = layout.quantity.map_or(Ok(1), count)?;
        self.cars = self.cars.saturating_add(cars);
        limits::within(self.cars, limits::CARS, "cars")
            .map_err(|cause| Error::input(grid.row_place(row), cause))?;

        let fail = |column, cause| layout.fail(grid, row, column, cause);
        if let Some(column) = layout.id {
            let id = cell(column)?;
            let other = match self.is_today {
                true => self.ids.insert(id, row),
                false => self.ids.get(id).copied(),
            };
            if id.is_empty() {
                let cause = "the id is empty; if this is a totals row or a note, remove it";
                return Err(fail(column, cause.into()));
            } else if let Some(other) = other {
                let (id, other) = (quoted(id), grid.numbers[other]);
                return Err(fail(
                    column,
                    format!("the id {id} is repeated: row {other} has it too"),
                ));
            }
        }
        let colour = layout.colour.map_or(Ok(0), |column| match cell(column)? {
            name if DITTO.contains(&name) && !layout.is_literal => {
                Err(fail(column, format!("{} is no colour: write out the one above", quoted(name))))
            }
            name => self.palette.number(name).map_err(|cause| fail(column, cause)),
        })?;
        Ok((PreviousCar { options, colour }, cars as u32))
    }

    /// Whether a cell holds a formula or the count of the marks above it.
    fn is_sum(&self, row: usize, column: usize) -> bool {
        let cell = |row| self.grid.cells.cell(row, column);
        let marks =
            (self.layout.header + 1..row).filter(|&above| mark(cell(above)) == Ok(true)).count();
        cell(row).to_lowercase().starts_with("=sum")
            || row + 1 == self.grid.len() && whole(cell(row)) == Ok(marks as u64)
    }
}
