//! Reads a result, ours or another tool's: JSON, class numbers, CSPLib's layout, `rank;Ident`
//! lines, or a plan as a table.

use std::path::Path;

use rustc_hash::FxHashMap;
use serde::Deserialize;

use super::decode::{self, line_place};
use super::grid::Grid;
use super::header::{Role, alike, role};
use super::number::{is_prose, mark, whole, words};
use super::{detect, json, sheet};
use crate::error::{Error, Result};
use crate::model::Instance;
use crate::solve::SavedResult;
use crate::verify::Claims;
use crate::words::quoted;

/// How a plan's class column and a list of classes may write an empty slot.
const EMPTY_SLOT: [&str; 5] = ["-", "_", "null", "none", "empty"];

/// Reads the result in a file, or for `-` on standard input. Identifiers are looked up in `instance`.
pub fn read_result(instance: &Instance, path: impl AsRef<Path>) -> Result<SavedResult> {
    parse_result(instance, decode::load(path.as_ref())?, &decode::display(path.as_ref()))
}

/// As [`read_result`], from the content of a file. Messages call it `file`.
pub fn parse_result(
    instance: &Instance,
    content: impl Into<Vec<u8>>,
    file: &str,
) -> Result<SavedResult> {
    let (bytes, saved) = (content.into(), |claims| SavedResult {
        name: file.into(),
        claims,
        ..SavedResult::default()
    });
    if sheet::is_workbook(&bytes) {
        let sheets = sheet::read(&bytes, file)?;
        let plan = sheets.iter().find_map(|grid| plan(instance, grid).transpose());
        return plan
            .unwrap_or_else(|| Err(Error::input(file, "no sheet has an id or a class column")))
            .map(saved);
    }
    let text = decode::text(bytes, file, None)?;
    if detect::is_json(&text) {
        return from_json(instance, &text, file);
    }
    // A list of classes is no table, so a fault in its quotes is left for `classes` to name.
    let head = &text[..text.floor_char_boundary(1 << 16)];
    let has_header = head.lines().take(100).any(|line| {
        line.split([',', ';', '\t']).any(|cell| merit(instance, cell.trim().trim_matches('"')) > 0)
    });
    if has_header
        && let Some(claims) =
            plan(instance, &Grid::from_text(&text, file, &|cell| merit(instance, cell))?)?
    {
        return Ok(saved(claims));
    }
    ranked(instance, &text, file)?.map_or_else(|| classes(instance, &text, file), Ok).map(saved)
}

fn from_json(instance: &Instance, text: &str, file: &str) -> Result<SavedResult> {
    #[derive(Deserialize)]
    struct Named {
        idents: Option<Vec<String>>,
    }
    if text
        .lines()
        .find(|line| !line.trim().is_empty() && !detect::is_comment(line))
        .is_some_and(|line| line.trim_start().starts_with('['))
    {
        let sequence: Vec<Option<usize>> = json::parse_leniently(text, file)?;
        return Ok(SavedResult {
            name: file.into(),
            claims: sequence.into(),
            ..SavedResult::default()
        });
    }
    let mut claims: Claims = json::parse_leniently(text, file)?;
    if let Some(idents) = json::parse::<Named>(text, file)?.idents {
        let named = by_ids(instance, idents.iter().map(|id| Some(&id[..])));
        let sequence =
            claims.sequence.get_or_insert_with(|| named.sequence.clone().unwrap_or_default());
        claims.faults = named.faults;
        if claims.faults.is_empty()
            && !sequence.iter().flatten().eq(named.sequence.iter().flatten().flatten())
        {
            claims.faults.push("its idents are not the cars of its sequence".into());
        }
    }
    if claims == Claims::default() {
        return Err(Error::input(
            file,
            "this JSON is no result: it has no sequence, status or proof",
        ));
    }
    Ok(SavedResult { name: file.into(), claims, origin: json::parse_leniently(text, file)? })
}

/// The sequence of the cars with these identifiers. `None` is an empty slot.
fn by_ids<'a>(instance: &Instance, ids: impl Iterator<Item = Option<&'a str>>) -> Claims {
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
fn ranked(instance: &Instance, text: &str, file: &str) -> Result<Option<Claims>> {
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

fn merit(instance: &Instance, cell: &str) -> usize {
    usize::from(is_id(instance, cell) || is_ours(cell, "class") || is_ours(cell, "position"))
}

/// A table with an id or a class column, if the grid is that.
fn plan(instance: &Instance, grid: &Grid) -> Result<Option<Claims>> {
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

fn entry(word: &str) -> Result<Option<usize>, String> {
    match EMPTY_SLOT.iter().any(|empty| word.eq_ignore_ascii_case(empty)) {
        true => Ok(None),
        false => whole(word).map(|class| Some(usize::try_from(class).unwrap_or(usize::MAX))),
    }
}

/// Class numbers, each perhaps followed by its option bits.
fn classes(instance: &Instance, text: &str, file: &str) -> Result<Claims> {
    let is_title =
        |line: &str| is_prose(line) && words(line).next().is_none_or(|word| entry(word).is_err());
    let lines = text
        .lines()
        .zip(1..)
        .skip_while(|(line, _)| is_title(line))
        .filter(|(line, _)| words(line).next().is_some());
    let entries = |(line, number)| {
        words(line)
            .map(entry)
            .collect::<Result<Vec<_>, _>>()
            .map(|row| (number, row))
            .map_err(|cause| Error::input(line_place(file, number), cause))
    };
    let rows = lines.map(entries).collect::<Result<Vec<_>>>()?;
    if rows.is_empty() {
        return Err(Error::input(
            file,
            "it holds no sequence: expected JSON, class numbers, rank;Ident lines or a plan",
        ));
    }
    let options = instance.options.len();
    let has_bits = |row: &[Option<usize>]| {
        row.len() == 1 + options && row[1..].iter().all(|bit| matches!(bit, Some(0 | 1)))
    };
    let cars = rows.iter().flat_map(|(_, row)| row).flatten().count();
    if cars == instance.cars || !rows.iter().all(|(_, row)| has_bits(row) || row[..] == [None]) {
        return Ok(rows.into_iter().flat_map(|(_, row)| row).collect::<Vec<_>>().into());
    }
    let wrong_bits = rows.iter().find_map(|(line, row)| {
        let class = instance.classes.get(row[0]?)?;
        let differs =
            (0..options).any(|option| class.options.has(option) != (row[1 + option] == Some(1)));
        differs.then(|| {
            format!("line {line}: these are not the options of class {}", row[0].unwrap_or(0))
        })
    });
    Ok(Claims {
        faults: wrong_bits.into_iter().collect(),
        ..rows.iter().map(|(_, row)| row[0]).collect::<Vec<_>>().into()
    })
}
