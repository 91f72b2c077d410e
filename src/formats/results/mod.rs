//! Reads a result, ours or another tool's: JSON, class numbers, CSPLib's layout, `rank;Ident`
//! lines, or a plan as a table.

mod rows;

use std::path::Path;

use rows::{by_ids, merit, plan, ranked};
use serde::Deserialize;

use super::decode::{self, line_place};
use super::grid::Grid;
use super::number::{is_prose, whole, words};
use super::{detect, json, sheet};
use crate::error::{Error, Result};
use crate::model::Instance;
use crate::solve::SavedResult;
use crate::verify::Claims;

/// How a plan's class column and a list of classes may write an empty slot.
const EMPTY_SLOT: [&str; 5] = ["-", "_", "null", "none", "empty"];

/// Reads the result in a file, or for `-` on standard input. Identifiers are looked up in
/// `instance`.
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
    let mut saved = SavedResult { name: file.into(), claims, ..SavedResult::default() };
    saved.origin = json::parse_leniently(text, file)?;
    Ok(saved)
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
