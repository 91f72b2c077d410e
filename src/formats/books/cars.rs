//! Turns rows of cars into an instance, for order books and Renault days alike.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use crate::error::{Error, Result};
use crate::formats::grid::Grid;
use crate::formats::names::folded;
use crate::formats::number::{mark, whole};
use crate::model::{
    Book, CarOption, Class, ClassId, Day, Form, Instance, OptionSet, Order, PreviousCar, Priority,
    limits,
};
use crate::words::quoted;

const TOTALS: [&str; 9] =
    ["total", "totals", "sum", "subtotal", "grand total", "totaux", "somme", "summe", "gesamt"];
const TOTALS_ROW: &str = "this is a totals row, not a car: remove it";

/// Numbers colours by first appearance. Spellings that are [`folded`] alike, or differ by a
/// decimal zero, make no new colour.
#[derive(Default)]
pub(crate) struct Palette {
    pub names: Vec<String>,
    numbers: FxHashMap<String, u32>,
}

impl Palette {
    pub fn number(&mut self, name: &str) -> Result<u32, String> {
        if name.is_empty() {
            return Err("the colour is empty".into());
        }
        if let Some(&number) = self.numbers.get(name) {
            return Ok(number);
        }
        let plain = whole(name)
            .ok()
            .filter(|_| name.contains(['.', ',']))
            .map_or(Cow::from(name), |number| number.to_string().into());
        let next = self.names.len() as u32;
        let number = *self.numbers.entry(folded(&plain).collect()).or_insert(next);
        if number == next {
            self.names.push(plain.into());
        }
        self.numbers.insert(name.into(), number);
        Ok(number)
    }
}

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
    let kept = kept_columns(grid, layout.header, today.iter().chain(previous).copied())?;
    let place_of = |column: Option<usize>| kept.iter().position(|&kept| Some(kept) == column);
    let has_role = |column| {
        [layout.id, layout.quantity, layout.colour, layout.previous].contains(&Some(column))
            || layout.options.iter().any(|option| option.0 == column)
    };
    let cells = |row: usize| kept.iter().map(move |&column| grid.cells.cell(row, column));
    let mut book = Book {
        columns: cells(layout.header).map(String::from).collect(),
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

    let mut reader = RowReader {
        grid,
        layout,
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
        book.rows.push(cells(row)).map_err(whole_file)?;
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
            book.previous.push(cells(row)).map_err(whole_file)?;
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
    header: usize,
    rows: impl Iterator<Item = usize>,
) -> Result<Vec<usize>> {
    let width = grid.cells.width(header);
    let mut used: Vec<bool> = grid.cells.row(header).map(|name| !name.is_empty()).collect();
    for row in rows {
        for (column, _) in grid.cells.row(row).enumerate().filter(|(_, cell)| !cell.is_empty()) {
            if column >= width && grid.sheet.is_none() {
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
        let cell = |column| grid.cells.cell(row, column);
        let fail = |column, cause: String| match self.is_sum(row, column) {
            true => Error::input(grid.row_place(row), format!("{TOTALS_ROW} ({cause})")),
            false => grid.fail(layout.header, row, column, cause),
        };
        // A customer may be called Total; a row without an id of its own, or with that one, is no
        // car.
        let label = layout
            .id
            .map(cell)
            .filter(|id| !id.is_empty())
            .or(grid.filled(row).next())
            .unwrap_or_default();
        let closes = layout.id.is_some() || row + 1 == grid.len();
        if closes
            && TOTALS
                .iter()
                .any(|word| label.trim_end_matches([':', ' ']).eq_ignore_ascii_case(word))
        {
            return Err(Error::input(grid.row_place(row), TOTALS_ROW));
        }
        let mut options = OptionSet::default();
        for (option, &(column, _)) in layout.options.iter().enumerate() {
            options.0 |=
                u128::from(mark(cell(column)).map_err(|cause| fail(column, cause))?) << option;
        }
        let cars = layout
            .quantity
            .map_or(Ok(1), |column| whole(cell(column)).map_err(|cause| fail(column, cause)))?;
        self.cars = self.cars.saturating_add(cars);
        limits::within(self.cars, limits::CARS, "cars")
            .map_err(|cause| Error::input(grid.row_place(row), cause))?;

        let fail = |column, cause| grid.fail(layout.header, row, column, cause);
        if let Some(column) = layout.id {
            if cell(column).is_empty() {
                return Err(fail(
                    column,
                    "the id is empty; if this is a totals row or a note, remove it".into(),
                ));
            }
            let other = if self.is_today {
                self.ids.insert(cell(column), row)
            } else {
                self.ids.get(cell(column)).copied()
            };
            if let Some(other) = other {
                return Err(fail(
                    column,
                    format!(
                        "the id {} is repeated: row {} has it too",
                        quoted(cell(column)),
                        grid.numbers[other]
                    ),
                ));
            }
        }
        let colour = layout.colour.map_or(Ok(0), |column| {
            self.palette.number(cell(column)).map_err(|cause| fail(column, cause))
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
