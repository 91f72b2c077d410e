//! An order book: a row for each car, and a column for each option with its ratio in the header.

mod cars;
pub(super) mod renault;

use std::borrow::Cow;

use super::grid::{Grid, delimited};
use super::header::{Override, Role, alike, is_date, option_header, role, titled};
use super::input::{Contents, Found, Input};
use super::number::mark;
use super::settings::ReadSettings;
use crate::error::{Error, Result};
use crate::model::{CarOption, Instance, OptionSet, Table};
use crate::words::quoted;
pub(super) use cars::Palette;
pub(crate) use cars::{Layout, assemble};

/// How much a cell looks like a header. A bare ratio could also be a date in a row of data.
fn merit(cell: &str, overrides: &[Override]) -> usize {
    match titled(cell) {
        Some(option) if option.name.is_empty() => 1,
        None if role(cell).is_none()
            && !overrides.iter().any(|change| alike(change.name, cell)) =>
        {
            0
        }
        _ => 4,
    }
}

pub(super) fn read_text(text: &str, input: Input) -> Result<Instance> {
    let overrides = Override::all(input.settings)?;
    read(
        &Grid::from_text(text, input.file, &|cell| merit(cell, &overrides))?,
        input.stem,
        &overrides,
        input.settings.rules.is_some(),
    )
}

/// An entry for each sheet that has an option column.
pub(super) fn read_sheets(
    sheets: Vec<Grid>,
    stem: &str,
    settings: &ReadSettings,
) -> Result<Contents> {
    let overrides = Override::all(settings)?;
    let table = sheets.iter().find(|grid| super::rules::is_rule_sheet(grid));
    let ruled = table.is_some() || settings.rules.is_some();
    let is_book = |grid: &&Grid| {
        let header = grid.header(&|cell| merit(cell, &overrides));
        header.is_some_and(|row| {
            grid.cells.row(row).any(|cell| role(cell).is_none() && merit(cell, &overrides) > 0)
        })
    };
    let mut books: Vec<_> = sheets.iter().filter(is_book).collect();
    if books.is_empty() {
        books.push(&sheets[0]);
    }
    let by_sheet = books.len() > 1 || settings.name.as_ref().is_some_and(|name| name != stem);
    let entry = |grid: &Grid| {
        let name = grid.sheet.as_deref().filter(|_| by_sheet).unwrap_or(stem);
        let found = || {
            let mut instance = read(grid, name, &overrides, ruled)?;
            let rules =
                table.map(|table| super::rules::from_grid(table, &mut instance.reading.notes));
            Ok(Found { rules: rules.transpose()?, instance })
        };
        (name.into(), found())
    };
    Ok(books.into_iter().map(entry).collect())
}

fn read(grid: &Grid, name: &str, overrides: &[Override], ruled: bool) -> Result<Instance> {
    let layout = layout(grid, overrides, ruled)?;
    let (mut today, mut previous) = (Vec::new(), Vec::new());
    for row in grid.body(layout.header) {
        let marked = |column| {
            mark(grid.cells.cell(row, column))
                .map_err(|cause| grid.fail(layout.header, row, column, cause))
        };
        if layout.previous.map_or(Ok(false), marked)? { &mut previous } else { &mut today }
            .push(row);
    }
    refuse_doubtful_rows(grid, &layout, &today)?;
    assemble(grid, &layout, name, &today, &previous)
}

fn layout(grid: &Grid, overrides: &[Override], ruled: bool) -> Result<Layout> {
    let header = grid.header(&|cell| merit(cell, overrides)).unwrap_or(0);
    let mut layout = Layout { header, ..Layout::default() };
    let names = || (0..grid.len().min(1)).flat_map(|_| grid.cells.row(header));
    let mut unused: Vec<_> = overrides.iter().map(|change| change.name).collect();
    for (column, cell) in names().enumerate() {
        let fail = |cause: &str| grid.fail(header, header, column, cause);
        let own = titled(cell);
        let name = own.as_ref().map_or(cell, |own| own.name);
        let is_meant = |meant: &str| alike(meant, name) || alike(meant, cell);
        let change = overrides.iter().rev().find(|change| is_meant(change.name));
        unused.retain(|meant| !is_meant(meant));
        let priority =
            change.and_then(|change| change.priority).or(own.as_ref().and_then(|own| own.priority));
        if let Some(ratio) = change.map(|change| Ok(change.ratio)).or(own.map(|own| own.ratio)) {
            if !name.is_empty()
                && layout
                    .options
                    .iter()
                    .any(|(_, other)| other.name.as_ref().is_some_and(|other| alike(other, name)))
            {
                return Err(fail("an earlier option has the same name"));
            }
            let name = Some(name.to_string()).filter(|name| {
                !name.is_empty() && *name != format!("option {}", layout.options.len())
            });
            layout.options.push((
                column,
                CarOption {
                    name,
                    ratio: ratio.map_err(|cause| fail(&cause))?,
                    priority: priority.unwrap_or_default(),
                },
            ));
            crate::model::limits::within(
                layout.options.len() as u64,
                crate::model::limits::OPTIONS,
                "options",
            )
            .map_err(|cause| fail(&cause))?;
        } else if let Some(role) = role(cell) {
            let slot = match role {
                Role::Id => &mut layout.id,
                Role::Quantity => &mut layout.quantity,
                Role::Colour => &mut layout.colour,
                Role::Previous => &mut layout.previous,
            };
            if slot.replace(column).is_some() {
                return Err(fail("an earlier column has the same meaning"));
            }
        } else if let Some(cause) = lost_ratio(cell)
            .filter(|_| grid.body(header).all(|row| mark(grid.cells.cell(row, column)).is_ok()))
        {
            return Err(fail(&format!(
                "{cause}; end the header with the ratio, as in \"Sunroof 1/3\" or \"Sunroof 1/3 low\""
            )));
        }
    }
    if let Some(name) = unused.first() {
        return Err(Error::input(
            &grid.source,
            format!("--ratio names {}, which is no column's header", quoted(name)),
        ));
    }
    if layout.options.is_empty() && (!ruled || grid.len() == 0) {
        let cause = match names().any(|name| alike(name, "SeqRank")) {
            true => {
                "this is the vehicles.txt of a Renault day, which needs its folder with the other three files"
            }
            false => {
                "no option column: an order book needs a header that ends in a ratio, as in \"Sunroof 1/3\", \
                      or --ratio \"Sunroof=1/3\". Nor is this any other format that carseq reads"
            }
        };
        return Err(Error::input(
            if grid.len() > 0 { grid.row_place(header) } else { grid.source.clone() },
            cause,
        ));
    }
    Ok(layout)
}

/// Why a column of marks under this header may be an option whose constraint would be dropped.
fn lost_ratio(header: &str) -> Option<&'static str> {
    let mut word_ends = header.match_indices(char::is_whitespace).map(|(at, _)| at).take(32);
    if is_date(header) {
        Some("a spreadsheet may have turned this option's ratio into a date")
    } else {
        word_ends
            .any(|end| titled(&header[..end]).is_some())
            .then_some("this looks like an option, but other words follow its ratio")
    }
}

/// Refuses the rows that could be a car without options or no car at all.
fn refuse_doubtful_rows(grid: &Grid, layout: &Layout, rows: &[usize]) -> Result<()> {
    if let [others @ .., last] = rows
        && grid.filled(*last).count() == 1
        && let Some(column) = grid.cells.row(*last).position(|cell| cell.contains(' '))
        && !others.is_empty()
        && others.iter().all(|&row| !grid.cells.cell(row, column).contains(' '))
    {
        return Err(grid.fail(
            layout.header,
            *last,
            column,
            "this looks like a note or a totals row, not a car: remove it, or begin it with \"# \"",
        ));
    }
    let only_options = grid.filled(layout.header).count() == layout.options.len();
    let blank_is_no = || rows.iter().any(|&row| grid.filled(row).count() < layout.options.len());
    let after_gap =
        (layout.header + 1..grid.len()).find(|&row| grid.numbers[row] != grid.numbers[row - 1] + 1);
    match after_gap.filter(|_| only_options && blank_is_no()) {
        Some(row) => Err(Error::input(
            grid.row_place(row),
            "the empty row above could be a car without options: write 0 in it, or remove it",
        )),
        None => Ok(()),
    }
}

/// As CSV. An instance without rows of its own gets one for each class.
pub(super) fn write(instance: &Instance) -> String {
    let (book, colours, previous) = (instance.book.as_ref(), &instance.colours, &instance.previous);
    let id_column = book.and_then(|book| book.id_column);
    let carried = book.map_or(&[][..], |book| &book.carried);
    let present = [
        id_column.is_some(),
        book.is_none_or(|book| book.orders.iter().any(|order| order.cars != 1)),
        !colours.is_empty(),
        !previous.is_empty(),
    ];
    let fixed = |cells: [String; 4]| {
        cells.into_iter().zip(present).filter(|(_, present)| *present).map(|(cell, _)| cell)
    };

    let mut header: Vec<_> =
        fixed(["id", "quantity", "colour", "previous"].map(String::from)).collect();
    header.extend((0..instance.options.len()).map(|option| option_header(instance, option)));
    header.extend(
        book.iter().flat_map(|book| carried.iter().map(|&column| book.columns[column].clone())),
    );
    let row = |source: Option<(&Table, usize)>,
               cars: usize,
               options: OptionSet,
               colour: u32,
               is_previous: bool|
     -> Vec<String> {
        let cell =
            |column: usize| source.map_or("", |(table, row)| table.cell(row, column)).to_string();
        let colour = colours.get(colour as usize).cloned().unwrap_or_default();
        let bit = |bit: bool| u8::from(bit).to_string();
        let marks = (0..instance.options.len()).map(|option| bit(options.has(option)));
        fixed([id_column.map(cell).unwrap_or_default(), cars.to_string(), colour, bit(is_previous)])
            .chain(marks)
            .chain(carried.iter().copied().map(cell))
            .collect()
    };
    let before = previous.iter().enumerate().map(|(index, car)| {
        row(book.map(|book| (&book.previous, index)), 1, car.options, car.colour, true)
    });
    let today = (0..book.map_or(instance.classes.len(), |book| book.orders.len())).map(|index| {
        let order = book.map(|book| book.orders[index]);
        let class = instance.classes[order.map_or(index, |order| order.class.index())];
        row(
            book.map(|book| (&book.rows, index)),
            order.map_or(class.demand, |order| order.cars) as usize,
            class.options,
            class.colour,
            false,
        )
    });
    delimited(
        b',',
        [header].into_iter().chain(before).chain(today).map(|row| row.into_iter().map(Cow::from)),
    )
}
