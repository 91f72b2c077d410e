//! Rows in memory as a sheet.

use crate::error::Result;
use crate::formats::grid::Grid;
use crate::formats::settings::Cell;
use crate::model::{CellType, TypedCell};

/// An ISO 8601 date or time as the cell of a workbook has it: without `T`, fractions of a second
/// or a time of midnight.
pub(super) fn plain_date(text: &str) -> String {
    let text = text.trim().replacen('T', " ", 1);
    let whole_seconds = match text.split_once('.') {
        Some((start, _)) if start.contains(':') => start,
        _ => &text,
    };
    whole_seconds.strip_suffix(" 00:00:00").unwrap_or(whole_seconds).into()
}

/// Messages count the rows from 1, as in a sheet.
pub(crate) fn from_memory<R: AsRef<[Cell]>>(
    rows: impl IntoIterator<Item = R>,
    name: &str,
) -> Result<Grid> {
    let mut grid = Grid { source: name.into(), ..Grid::default() };
    for (row, number) in rows.into_iter().zip(1..) {
        for (column, cell) in row.as_ref().iter().enumerate() {
            let (text, cell_type): (std::borrow::Cow<str>, _) = match cell {
                Cell::Empty => continue,
                Cell::Float(number) if number.is_nan() => continue,
                Cell::Text(text) => (text.trim().into(), CellType::Text),
                Cell::Integer(number) => (number.to_string().into(), CellType::Number),
                Cell::Float(number) if number.is_infinite() => ("#NUM!".into(), CellType::Fault),
                Cell::Float(number) => ((number + 0.0).to_string().into(), CellType::Number),
                Cell::Bool(bit) => (bit.to_string().into(), CellType::Bool),
                Cell::Date(text) => (plain_date(text).into(), CellType::Date),
            };
            grid.put(column, TypedCell::new(&text, cell_type))?;
        }
        grid.end_row(number, row.as_ref().len())?;
    }
    Ok(grid)
}
