//! An xls workbook. calamine gives the values, and holds each sheet whole; so a look at the records
//! comes first, which refuses what would not fit and finds hidden rows and number formats.

use std::io::{Cursor, Read};

use calamine::{Data, DataRef, Reader, SheetType, SheetVisible, Xls, XlsError};
use rustc_hash::FxHashMap;

use super::archive::damaged;
use super::biff::Survey;
use super::build::{LOCKED, Sheets};
use super::value::Value;
use crate::error::{Error, Result};
use crate::model::limits;

pub(super) fn read(bytes: &[u8], sheets: &mut Sheets) -> Result<()> {
    let file = sheets.file;
    let survey = Survey::new(&records(bytes, file)?);
    sheets.afford(0, survey.text)?;
    limits::within(survey.gaps, limits::XLS_GAPS, "empty cells between those in use")
        .map_err(|cause| Error::input(file, format!("{cause} for xls: save it as xlsx")))?;
    let failed = |error| match error {
        XlsError::Password => Error::input(file, LOCKED),
        _ => damaged(file, error),
    };
    let mut workbook = Xls::new(Cursor::new(bytes)).map_err(failed)?;
    for (sheet, extras) in workbook.sheets_metadata().to_vec().into_iter().zip(&survey.sheets) {
        if sheet.typ != SheetType::WorkSheet {
            continue;
        }
        let merged = workbook.merge_cells_by_sheet_name(&sheet.name).map_err(failed)?;
        let size = |first: u32, last: u32| last.saturating_sub(first) + 1;
        let spans =
            merged.iter().map(|m| (m.start, (size(m.start.0, m.end.0), size(m.start.1, m.end.1))));
        let spans: FxHashMap<_, _> = spans.collect();
        let range = workbook.worksheet_range(&sheet.name).map_err(failed)?;
        let (top, left) = range.start().unwrap_or_default();
        sheets.begin(&sheet.name, sheet.visible != SheetVisible::Visible);
        sheets.grid.hidden_rows.clone_from(&extras.hidden_rows);
        if extras.formulas > 0 && extras.results == 0 {
            let note = "No formula of the sheet shows a result; if they were never computed, open \
                        the workbook in a spreadsheet program and save it.";
            sheets.grid.notes.push(note.into());
        }
        for (row, column, data) in range.used_cells() {
            let position = (top + row as u32, left + column as u32);
            let format = extras.styles.get(&position).map_or("", |&style| survey.format(style));
            let span = spans.get(&position).copied().unwrap_or((1, 1));
            sheets.cell(position, Value::of(&borrowed(data), format), span)?;
        }
        sheets.end()?;
    }
    Ok(())
}

fn records(bytes: &[u8], file: &str) -> Result<Vec<u8>> {
    let mut compound = cfb::CompoundFile::open(Cursor::new(bytes)).map_err(|e| damaged(file, e))?;
    if compound.exists("EncryptedPackage") {
        return Err(Error::input(file, LOCKED));
    }
    let name = if compound.exists("Workbook") { "Workbook" } else { "Book" };
    let mut records = Vec::new();
    (compound.open_stream(name))
        .and_then(|stream| stream.take(bytes.len() as u64).read_to_end(&mut records))
        .map_err(|error| damaged(file, error))?;
    Ok(records)
}

fn borrowed(data: &Data) -> DataRef<'_> {
    match data {
        Data::Empty => DataRef::Empty,
        Data::Int(number) => DataRef::Int(*number),
        Data::Float(number) => DataRef::Float(*number),
        Data::Bool(bit) => DataRef::Bool(*bit),
        Data::String(text) | Data::DurationIso(text) => DataRef::SharedString(text),
        Data::DateTime(moment) => DataRef::DateTime(*moment),
        Data::DateTimeIso(text) => DataRef::DateTimeIso(text.clone()),
        Data::Error(error) => DataRef::Error(error.clone()),
    }
}
