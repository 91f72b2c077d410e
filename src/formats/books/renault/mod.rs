//! A factory day in the four files of the ROADEF 2005 challenge.

mod files;
mod write;

use std::path::Path;

pub(crate) use files::*;
pub(crate) use write::write;

use super::cars::{Layout, assemble};
use crate::error::{Error, Result};
use crate::formats::decode;
use crate::formats::grid::Grid;
use crate::formats::header::{Override, is_date};
use crate::formats::input::Found;
use crate::formats::marks::mark;
use crate::formats::names::alike;
use crate::formats::number::{is_numeric, whole};
use crate::formats::settings::ReadSettings;
use crate::model::{CarOption, Criterion, Day, Instance, Priority, Ratio};
use crate::words::quoted;

const DATED: &str = ": a spreadsheet has turned the ratio into a date or a number; format the \
                     column as text and type it again";

pub(crate) fn read(folder: &Path, settings: &ReadSettings) -> (String, Result<Found>) {
    let full = folder.canonicalize().unwrap_or_else(|_| folder.into());
    let name = full.file_name().unwrap_or(full.as_os_str()).to_string_lossy().into_owned();
    let found = day(folder, &name, settings).map(Found::from);
    (name, found)
}

/// One of the files, with its header row and the positions of the `columns` in it.
fn open<const N: usize>(
    folder: &Path,
    name: &str,
    columns: [&str; N],
    settings: &ReadSettings,
) -> Result<(Grid, usize, [usize; N])> {
    let path = find(folder, name).ok_or_else(|| {
        Error::input(folder.display(), format!("a Renault day needs the file {name}"))
    })?;
    let file = decode::display(&path);
    let text = decode::text(decode::load(&path)?, &file, settings.encoding.as_deref())?;
    let is =
        |cell: &str, column: &str| alike(&cell.to_lowercase().replace("colour", "color"), column);
    let merit = |cell: &str| columns.iter().filter(|column| is(cell, column)).count();
    let grid = Grid::from_text(&text, &file, &merit)?;
    let header = grid.header(&merit).ok_or_else(|| {
        Error::input(&file, format!("the header {} is missing", columns.join(";")))
    })?;
    let mut places = [0; N];
    for (place, column) in places.iter_mut().zip(columns) {
        *place = only_column(&grid, header, column, &|cell| is(cell, column))?;
    }
    Ok((grid, header, places))
}

fn only_column(
    grid: &Grid,
    header: usize,
    name: &str,
    is_it: &dyn Fn(&str) -> bool,
) -> Result<usize> {
    let mut found = grid.cells.row(header).enumerate().filter(|(_, cell)| is_it(cell));
    match (found.next(), found.next()) {
        (Some((column, _)), None) => Ok(column),
        (first, _) => {
            let fault = if first.is_some() { "repeated" } else { "missing" };
            Err(Error::input(
                grid.row_place(header),
                format!("the column {} is {fault}", quoted(name)),
            ))
        }
    }
}

fn day(folder: &Path, name: &str, settings: &ReadSettings) -> Result<Instance> {
    let (grid, header, fixed @ [date, rank, id, colour]) =
        open(folder, VEHICLES, VEHICLE_COLUMNS, settings)?;
    let mut layout = Layout { header, id: Some(id), colour: Some(colour), ..Layout::default() };
    for option in options(folder, settings)? {
        let name = option.name.as_deref().unwrap_or_default();
        layout.options.push((only_column(&grid, header, name, &|cell| alike(cell, name))?, option));
    }
    let rows: Vec<_> = grid.body(header).collect();
    for (column, _) in grid.cells.row(header).enumerate().filter(|(_, name)| !name.is_empty()) {
        let known =
            fixed.contains(&column) || layout.options.iter().any(|option| option.0 == column);
        let marks = || rows.iter().map(|&row| mark(grid.cells.cell(row, column)));
        if !known && marks().all(|mark| mark.is_ok()) && marks().any(|mark| mark == Ok(true)) {
            return Err(grid.fail(
                header,
                header,
                column,
                format!("{RATIOS} has no ratio for this option"),
            ));
        }
    }
    let (today, previous) = split_days(&grid, header, rows, [date, rank, id])?;
    let mut instance = assemble(&grid, &layout, name, &today, &previous)?;
    if let Some(day) = instance.day() {
        let day = Day {
            batch_limit: Some(batch_limit(folder, settings)?),
            ranking: ranking(folder, settings)?,
            ..day
        };
        instance = instance.with_day(day).map_err(|cause| Error::input(folder.display(), cause))?;
    }
    Override::apply(settings, &mut instance, &decode::display(folder))?;
    Ok(instance)
}

/// The rows of the last date in file order, and the others by date and rank.
fn split_days(
    grid: &Grid,
    header: usize,
    rows: Vec<usize>,
    [date, rank, id]: [usize; 3],
) -> Result<(Vec<usize>, Vec<usize>)> {
    let mut keyed = Vec::new();
    for row in rows {
        let cell = |column| grid.cells.cell(row, column);
        let parts = cell(date)
            .split(|c: char| c.is_whitespace() || "-/.".contains(c))
            .filter(|part| !part.is_empty());
        let when = parts
            .map(whole)
            .collect::<Result<Vec<_>, _>>()
            .ok()
            .filter(|when| when.first().is_some_and(|&year| year > 31));
        let cause = || {
            format!(
                "{} is not a date with the year first, like 2003 38 3; if this is a totals row, remove it",
                quoted(cell(date))
            )
        };
        let when = when.ok_or_else(|| grid.fail(header, row, date, cause()))?;
        if cell(id).split_once("E+").is_some_and(|(digits, _)| is_numeric(digits)) {
            return Err(grid.fail(
                header,
                row,
                id,
                format!("a spreadsheet has rounded this identifier to {}", quoted(cell(id))),
            ));
        }
        keyed.push((
            when,
            whole(cell(rank)).map_err(|cause| grid.fail(header, row, rank, cause))?,
            row,
        ));
    }
    let last = keyed.iter().map(|(when, ..)| when).max().cloned();
    let (today, mut previous): (Vec<_>, Vec<_>) =
        keyed.into_iter().partition(|(when, ..)| Some(when) == last.as_ref());
    previous.sort();
    let rows = |keyed: Vec<(_, _, usize)>| keyed.into_iter().map(|(.., row)| row).collect();
    Ok((rows(today), rows(previous)))
}

fn options(folder: &Path, settings: &ReadSettings) -> Result<Vec<CarOption>> {
    let (grid, header, [ratio, priority, id]) =
        open(folder, RATIOS, ["Ratio", "Prio", "Ident"], settings)?;
    let mut options: Vec<CarOption> = Vec::new();
    for row in grid.body(header).take(crate::model::limits::OPTIONS + 1) {
        let (cell, fail) = (
            |column| grid.cells.cell(row, column),
            |column, cause| grid.fail(header, row, column, cause),
        );
        let text = cell(ratio);
        let read = Ratio::recognise(text).unwrap_or_else(|| {
            let damaged = is_date(text) || is_numeric(text);
            let hint = if damaged { DATED } else { "" };
            Err(format!("{} is not a ratio like 1/3{hint}", quoted(text)))
        });
        if options
            .iter()
            .any(|option| option.name.as_ref().is_some_and(|name| alike(name, cell(id))))
        {
            return Err(fail(id, format!("{} is repeated", quoted(cell(id)))));
        }
        let priority = match whole(cell(priority)) {
            Ok(1) => Priority::High,
            Ok(0) => Priority::Low,
            _ => {
                return Err(fail(
                    priority,
                    format!("{} is neither 1 for high nor 0 for low", quoted(cell(priority))),
                ));
            }
        };
        options.push(CarOption {
            name: Some(cell(id).into()),
            ratio: read.map_err(|cause| fail(ratio, cause))?,
            priority,
        });
    }
    Ok(options)
}

fn batch_limit(folder: &Path, settings: &ReadSettings) -> Result<u32> {
    let (grid, header, [column]) = open(folder, BATCH_LIMIT, ["limitation"], settings)?;
    let [row] = grid.body(header).collect::<Vec<_>>()[..] else {
        return Err(Error::input(
            grid.row_place(header),
            "expected one row with the batch limit below this header",
        ));
    };
    match whole(grid.cells.cell(row, column)) {
        Ok(0) => Err(grid.fail(
            header,
            row,
            column,
            "a batch limit of 0: a batch holds at least one car",
        )),
        limit => Ok(limit
            .map_err(|cause| grid.fail(header, row, column, cause))?
            .min(u32::MAX.into()) as u32),
    }
}

fn ranking(folder: &Path, settings: &ReadSettings) -> Result<Vec<Criterion>> {
    let (grid, header, [rank, name]) =
        open(folder, OBJECTIVES, ["rank", "objective name"], settings)?;
    let mut ranked = Vec::new();
    for row in grid.body(header) {
        let text = grid.cells.cell(row, name).to_lowercase().replace("colour", "color");
        let cause = || {
            format!(
                "{} does not begin with high_priority, low_priority or paint_color",
                quoted(&text)
            )
        };
        let (criterion, ..) = CRITERIA
            .into_iter()
            .find(|(_, start, _)| text.starts_with(start))
            .ok_or_else(|| grid.fail(header, row, name, cause()))?;
        let number = whole(grid.cells.cell(row, rank))
            .map_err(|cause| grid.fail(header, row, rank, cause))?;
        if ranked.iter().any(|&(other, its)| other == number || its == criterion) {
            return Err(Error::input(
                grid.row_place(row),
                "an earlier row has the same rank or the same criterion",
            ));
        }
        ranked.push((number, criterion));
    }
    ranked.sort_by_key(|ranked| ranked.0);
    Ok(ranked.into_iter().map(|(_, criterion)| criterion).collect())
}
