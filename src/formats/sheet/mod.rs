//! The sheets of an xlsx workbook, read cell by cell so that a sparse sheet stays small.

mod memory;

use std::io::Cursor;

use calamine::{DataRef, Reader, Style, Xlsx, XlsxError};
use rustc_hash::FxHashMap;

pub(super) use memory::from_memory;

use super::grid::Grid;
use crate::error::{Error, Result};

/// The last column of a sheet.
const MOST_COLUMNS: u32 = 16_384;

pub(super) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

/// The sheets that hold anything.
pub(super) fn read(bytes: &[u8], file: &str) -> Result<Vec<Grid>> {
    // The workbook reader is not ours, and no damage to a file may end the caller's program.
    std::panic::catch_unwind(|| sheets(bytes, file))
        .unwrap_or_else(|_| Err(Error::input(file, "the workbook is damaged")))
}

fn sheets(bytes: &[u8], file: &str) -> Result<Vec<Grid>> {
    let damaged =
        |error| Error::input(file, format!("it is not a readable xlsx workbook: {error}"));
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let is_table = |sheet: &&calamine::Sheet| sheet.typ == calamine::SheetType::WorkSheet;
    let names: Vec<_> = workbook
        .sheets_metadata()
        .iter()
        .filter(is_table)
        .map(|sheet| sheet.name.clone())
        .collect();
    let mut grids = Vec::new();
    for name in &names {
        let source = if names.len() > 1 { format!("{file}, sheet {name:?}") } else { file.into() };
        let mut grid = Grid { source, sheet: Some(name.clone()), ..Grid::default() };
        let mut uncomputed = uncomputed(&mut workbook, name).map_err(damaged)?;
        let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged)?;
        let (mut number, mut row) = (0, Vec::new());
        while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(damaged)? {
            let (down, across) = cell.get_position();
            let text = uncomputed
                .remove(&(down, across))
                .unwrap_or_else(|| text_of(cell.get_value(), cells.styles().get(style)));
            if down != number {
                grid.push(number as usize + 1, std::mem::take(&mut row).iter())?;
                number = down;
            }
            if across >= MOST_COLUMNS {
                return Err(Error::input(
                    &grid.source,
                    "a cell lies past the last column of a sheet",
                ));
            }
            if !text.is_empty() {
                row.resize(row.len().max(across as usize + 1), String::new());
                row[across as usize] = text;
            }
        }
        grid.push(number as usize + 1, row.iter())?;
        grids.extend(Some(grid).filter(|grid| grid.len() > 0));
    }
    if grids.is_empty() { Err(Error::input(file, "the workbook is empty")) } else { Ok(grids) }
}

/// The formulas that no spreadsheet has worked out yet. They must not pass for empty cells.
fn uncomputed(
    workbook: &mut Xlsx<Cursor<&[u8]>>,
    sheet: &str,
) -> Result<FxHashMap<(u32, u32), String>, XlsxError> {
    let (mut cells, mut formulas) = (workbook.worksheet_cells_reader(sheet)?, FxHashMap::default());
    while let Some(cell) = cells.next_cell_with_formula()? {
        if let (DataRef::Empty, Some(formula)) = (cell.value, cell.formula) {
            formulas.insert(cell.pos, format!("={formula}"));
        }
    }
    Ok(formulas)
}

fn text_of(value: &DataRef, style: Option<&Style>) -> String {
    // A number format like 00000 is how a sheet keeps the leading zeros of an id.
    let code = style
        .and_then(|style| style.number_format.as_ref())
        .map_or("", |format| &format.format_code);
    let width = if code.bytes().all(|byte| byte == b'0') { code.len().min(40) } else { 0 };
    match value {
        DataRef::Empty => String::new(),
        DataRef::SharedString(text) => text.trim().into(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            text.trim().into()
        }
        DataRef::Int(number) => format!("{number:0width$}"),
        DataRef::Float(number) => format!("{number:0width$}"),
        DataRef::Bool(bit) => bit.to_string(),
        DataRef::Error(error) => error.to_string(),
        DataRef::DateTime(moment) => match moment.to_ymd_hms_milli() {
            (.., hour, minute, second, _) if moment.as_f64() < 1.0 => {
                format!("{hour:02}:{minute:02}:{second:02}")
            }
            (year, month, day, 0, 0, 0, _) => format!("{year}-{month:02}-{day:02}"),
            (year, month, day, hour, minute, second, _) => {
                format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
            }
        },
    }
}
