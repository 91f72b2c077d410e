//! An xlsx workbook. calamine gives the values; a pass of our own finds what it does not tell, or
//! only by reading the sheet again: hidden rows, merged cells and formulas without a result.

use std::io::{Cursor, Read};

use calamine::{Reader, SheetType, SheetVisible, Xlsx};
use rustc_hash::FxHashMap;

use super::archive::{Archive, Node, attribute, damaged};
use super::build::{Sheets, Span};
use super::value::Value;
use crate::error::Result;
use crate::model::CellType;

/// A sheet in which none of these stands has nothing for our pass.
const SIGNS: [&str; 6] = ["hidden", "mergeCell", "<f>", "<f ", ":f>", ":f "];

type Position = (u32, u32);

#[derive(Default)]
struct Extras {
    hidden_rows: Vec<u32>,
    /// By their first cell.
    merged: FxHashMap<Position, Span>,
    uncomputed: FxHashMap<Position, String>,
}

pub(super) fn read(bytes: &[u8], archive: &mut Archive, sheets: &mut Sheets) -> Result<()> {
    let file = sheets.file;
    let damaged = |error| damaged(file, error);
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let (parts, awaits_computing) = parts(archive)?;
    for sheet in workbook.sheets_metadata().to_vec() {
        if sheet.typ != SheetType::WorkSheet {
            continue;
        }
        let part = parts.get(&sheet.name).map_or("the part of a sheet", |part| part);
        let mut extras = extras(archive, part, awaits_computing)?;
        sheets.begin(&sheet.name, sheet.visible != SheetVisible::Visible);
        sheets.grid.hidden_rows = extras.hidden_rows;
        let mut cells = workbook.worksheet_cells_reader(&sheet.name).map_err(damaged)?;
        while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(damaged)? {
            let position = cell.get_position();
            let style = cells.styles().get(style);
            let format = style.and_then(|style| style.number_format.as_ref());
            let font = style.and_then(|style| style.font.as_ref());
            let (struck, number) = (&mut sheets.grid.struck_rows, position.0.saturating_add(1));
            if font.is_some_and(|font| font.strikethrough) && struck.last() != Some(&number) {
                struck.push(number);
            }
            let value = match extras.uncomputed.remove(&position) {
                Some(formula) => Value::new(formula, CellType::Fault),
                None => Value::of(cell.get_value(), format.map_or("", |f| &f.format_code)),
            };
            sheets.cell(
                position,
                value,
                extras.merged.get(&position).copied().unwrap_or((1, 1)),
            )?;
        }
        sheets.end()?;
    }
    Ok(())
}

fn is_true(flag: Option<impl AsRef<str>>) -> bool {
    flag.is_some_and(|flag| ["1", "true"].contains(&flag.as_ref()))
}

/// The part that holds each sheet, and whether the workbook asks to be computed when it is opened.
fn parts(archive: &mut Archive) -> Result<(FxHashMap<String, String>, bool)> {
    let (mut targets, mut parts, mut awaits) = (FxHashMap::default(), FxHashMap::default(), false);
    archive.walk("workbook.xml.rels", |node| {
        if let Node::Open("Relationship", link) = node
            && let Some((id, target)) = attribute(link, "Id").zip(attribute(link, "Target"))
        {
            targets.insert(id.to_string(), target.trim_start_matches(['/', '.']).to_string());
        }
        Ok(())
    })?;
    archive.walk("workbook.xml", |node| {
        match node {
            Node::Open("sheet", sheet) => {
                let target = attribute(sheet, "id").and_then(|id| targets.get(&*id).cloned());
                parts.extend(attribute(sheet, "name").map(String::from).zip(target));
            }
            Node::Open("calcPr", calculation) => {
                awaits = is_true(attribute(calculation, "fullCalcOnLoad"))
            }
            _ => {}
        }
        Ok(())
    })?;
    Ok((parts, awaits))
}

/// The row and the column of `B4`, from 0.
fn position(name: &str) -> Option<Position> {
    let (letters, digits) = name.split_at(name.find(|c: char| c.is_ascii_digit())?);
    let next =
        |column: u32, c: char| column.checked_mul(26)?.checked_add(c.to_digit(36)?.checked_sub(9)?);
    let column = letters.chars().filter(|&c| c != '$').try_fold(0, next)?;
    Some((digits.parse::<u32>().ok()?.checked_sub(1)?, column.checked_sub(1)?))
}

/// Searching the text takes a fraction of the time that parsing it does.
fn has_signs(mut part: impl Read) -> bool {
    let (mut window, overlap) =
        (Vec::new(), SIGNS.iter().map(|sign| sign.len()).max().unwrap_or(0));
    loop {
        window.drain(..window.len().saturating_sub(overlap));
        let read = part.by_ref().take(1 << 16).read_to_end(&mut window);
        let has = |text: &str| SIGNS.iter().any(|sign| text.contains(sign));
        if read.is_err() || window.utf8_chunks().any(|chunk| has(chunk.valid())) {
            return true;
        } else if read.is_ok_and(|bytes| bytes == 0) {
            return false;
        }
    }
}

/// Programs that write workbooks leave a formula's result out, or put 0 for every one and ask for
/// the workbook to be computed when it is opened.
fn extras(archive: &mut Archive, part: &str, awaits_computing: bool) -> Result<Extras> {
    let mut extras = Extras::default();
    if !has_signs(archive.stream(part)?) {
        return Ok(extras);
    }
    let (mut zeros, mut all_zero) = (Vec::new(), awaits_computing);
    let (mut row, mut column) = (0u32, 0u32);
    let (mut formula, mut result, mut is_text, mut inside) = (None, None, false, "");
    archive.walk(part, |node| {
        match node {
            Node::Open("row", element) => {
                let number = attribute(element, "r").and_then(|number| number.parse::<u32>().ok());
                (row, column) = (number.map_or(row, |number| number.saturating_sub(1)), 0);
                extras
                    .hidden_rows
                    .extend(is_true(attribute(element, "hidden")).then_some(row.saturating_add(1)));
            }
            Node::Open("c", cell) => {
                (row, column) =
                    attribute(cell, "r").and_then(|r| position(&r)).unwrap_or((row, column));
                (formula, result) = (None, None);
                is_text = attribute(cell, "t").is_some_and(|kind| kind == "str");
            }
            Node::Open("f", _) => (formula, inside) = (Some(String::from("=")), "f"),
            Node::Open("v" | "is", _) if formula.is_some() => {
                (result, inside) = (Some(String::new()), "v")
            }
            Node::Text(text) => {
                let target = if inside == "f" { &mut formula } else { &mut result };
                target.iter_mut().filter(|_| !inside.is_empty()).for_each(|own| own.push_str(text));
            }
            Node::Close("f" | "v" | "is") => inside = "",
            Node::Close("c") => {
                match (
                    formula.take(),
                    result.as_deref().filter(|result| is_text || !result.is_empty()),
                ) {
                    (Some(formula), None) => drop(extras.uncomputed.insert((row, column), formula)),
                    (Some(formula), Some("0")) if all_zero => zeros.push(((row, column), formula)),
                    (Some(_), Some(_)) => all_zero = false,
                    (None, _) => {}
                }
                column = column.saturating_add(1);
            }
            Node::Close("row") => row = row.saturating_add(1),
            Node::Open("mergeCell", merged) => {
                let corners = attribute(merged, "ref").and_then(|range| {
                    let (first, last) = range.split_once(':')?;
                    let (first, last) = (position(first)?, position(last)?);
                    Some((
                        first,
                        (last.0.checked_sub(first.0)? + 1, last.1.checked_sub(first.1)? + 1),
                    ))
                });
                extras.merged.extend(corners);
            }
            _ => {}
        }
        Ok(())
    })?;
    extras.uncomputed.extend(zeros.into_iter().filter(|_| all_zero));
    Ok(extras)
}
