//! Results with a row for each car: `rank;Ident` lines and plans.

use rustc_hash::FxHashMap;

use super::entry;
use crate::error::{Error, Result};
use crate::formats::detect;
use crate::formats::grid::Grid;
use crate::formats::header::{Role, alike, role};
use crate::formats::number::{mark, whole, words};
use crate::model::Instance;
use crate::verify::Claims;
use crate::words::quoted;

/// The sequence of the cars with these identifiers. `None` is an empty slot.
pub(super) fn by_ids<'a>(
    instance: &Instance,
    ids: impl Iterator<Item = Option<&'a str>>,
) -> Claims {
    let mut left = FxHashMap::default();
    if let Some((book, column)) =
        instance.book.as_ref().and_then(|book| Some((book, book.id_column?)))
    {
        left.extend(
            book.orders
                .iter()
                .enumerate()
                .map(|(row, &order)| (book.rows.cell(row, column), order)),
        );
    }
    let mut sequence = Vec::new();
    for (id, position) in ids.zip(1..) {
        let fault = match id.map(|id| (id, left.get_mut(id))) {
            None => None,
            Some((id, None)) => Some(format!("{} is not one of today's cars", quoted(id))),
            Some((id, Some(order))) if order.cars == 0 => {
                Some(format!("{} is repeated", quoted(id)))
            }
            Some((_, Some(order))) => {
                order.cars -= 1;
                sequence.push(Some(order.class.index()));
                continue;
            }
        };
        match fault {
            Some(fault) => {
                return Claims {
                    faults: vec![format!("position {position}: {fault}")],
                    ..Claims::default()
                };
            }
            None => sequence.push(None),
        }
    }
    let missing = left.iter().filter(|(_, order)| order.cars > 0).map(|(id, _)| *id).min();
    Claims {
        faults: missing
            .map(|id| format!("the car {} is missing", quoted(id)))
            .into_iter()
            .collect(),
        ..sequence.into()
    }
}

/// Puts rows in the order of their positions, which must count from 1.
fn in_order(
    mut rows: Vec<(u64, usize)>,
    claims: impl FnOnce(Vec<usize>) -> Result<Claims>,
) -> Result<Claims> {
    rows.sort_unstable();
    let gap = rows
        .iter()
        .zip(1..)
        .find(|(row, position)| row.0 != *position)
        .map(|(row, position)| (row.0, position));
    let mut claims = claims(rows.into_iter().map(|(_, row)| row).collect())?;
    claims.faults.extend(gap.map(|(found, position)| {
        format!("positions must count from 1, but {found} stands for {position}")
    }));
    Ok(claims)
}

/// `rank;Ident` lines, if the text is that.
pub(super) fn ranked(instance: &Instance, text: &str, file: &str) -> Result<Option<Claims>> {
    let Some(first) =
        text.lines().find(|line| words(line).next().is_some_and(|word| whole(word).is_ok()))
    else {
        return Ok(None);
    };
    let is_pair = |delimiter: &u8| {
        first
            .trim_end()
            .trim_end_matches(char::from(*delimiter))
            .split(char::from(*delimiter))
            .count()
            == 2
    };
    let delimiter = first.contains(';').then_some(b';').or(b",\t".iter().copied().find(is_pair));
    let has_ids = instance.book.as_ref().is_some_and(|book| book.id_column.is_some());
    let Some(delimiter) = delimiter
        .filter(|_| has_ids && text.trim().lines().nth(1).is_some() == (instance.cars > 1))
    else {
        return Ok(None);
    };
    let grid = Grid::split(text, file, delimiter, usize::MAX)?;
    let cell = |row, column| grid.filled(row).nth(column).unwrap_or_default();
    let rows = (0..grid.len())
        .filter(|&row| !detect::is_comment(cell(row, 0)))
        .skip_while(|&row| whole(cell(row, 0)).is_err());
    let rank = |row| {
        whole(cell(row, 0))
            .map(|rank| (rank, row))
            .map_err(|cause| Error::input(grid.row_place(row), cause))
    };
    let ids = |rows: Vec<usize>| {
        Ok(by_ids(
            instance,
            rows.into_iter().map(|row| Some(cell(row, 1)).filter(|id| !id.is_empty())),
        ))
    };
    in_order(rows.map(rank).collect::<Result<_>>()?, ids).map(Some)
}

fn is_ours(cell: &str, name: &str) -> bool {
    alike(cell.trim_start_matches("plan "), name)
}

fn is_id(instance: &Instance, cell: &str) -> bool {
    instance
        .book
        .as_ref()
        .is_some_and(|book| book.id_column.is_some_and(|column| alike(&book.columns[column], cell)))
}

pub(super) fn merit(instance: &Instance, cell: &str) -> usize {
    usize::from(is_id(instance, cell) || is_ours(cell, "class") || is_ours(cell, "position"))
}

/// A table with an id or a class column, if the grid is that.
pub(super) fn plan(instance: &Instance, grid: &Grid) -> Result<Option<Claims>> {
    let Some(header) = grid.header(&|cell| merit(instance, cell)) else { return Ok(None) };
    let columns = |is_it: &dyn Fn(&str) -> bool| -> Vec<usize> {
        grid.cells
            .row(header)
            .enumerate()
            .filter(|(_, cell)| is_it(cell))
            .map(|(column, _)| column)
            .collect()
    };
    // Where the order book has columns of these names too, ours are the outer ones.
    let position =
        columns(&|cell| is_ours(cell, "position") || alike(cell, "rank")).first().copied();
    let (id, class) = (
        columns(&|cell| is_id(instance, cell)).pop(),
        columns(&|cell| is_ours(cell, "class")).pop(),
    );
    let (previous, quantity) = (
        columns(&|cell| role(cell) == Some(Role::Previous)).pop(),
        columns(&|cell| role(cell) == Some(Role::Quantity)).pop(),
    );
    let Some(key) = id.or(class) else { return Ok(None) };

    let cell = |row, column| grid.cells.cell(row, column);
    let number = |row, column| {
        whole(cell(row, column)).map_err(|cause| grid.fail(header, row, column, cause))
    };
    let mut rows = Vec::new();
    for row in grid
        .body(header)
        .filter(|&row| previous.is_none_or(|column| mark(cell(row, column)) != Ok(true)))
    {
        match position {
            Some(column) if cell(row, column).is_empty() => {}
            Some(column) => rows.push((number(row, column)?, row)),
            None => {
                let cars = quantity.map_or(Ok(1), |column| number(row, column))?;
                let next = rows.len() as u64 + 1;
                rows.extend(
                    (next..next.saturating_add(cars).min(next.max(instance.cars as u64 + 1) + 1))
                        .map(|position| (position, row)),
                );
            }
        }
    }
    let sequence = |rows: Vec<usize>| match id {
        Some(_) => Ok(by_ids(
            instance,
            rows.into_iter().map(|row| Some(cell(row, key)).filter(|id| !id.is_empty())),
        )),
        None => {
            let class =
                |row| entry(cell(row, key)).map_err(|cause| grid.fail(header, row, key, cause));
            rows.into_iter().map(class).collect::<Result<Vec<_>>>().map(Claims::from)
        }
    };
    in_order(rows, sequence).map(Some)
}
