//! Rows of cells, and delimited text in and out.

use std::borrow::Cow;

use super::decode::{line_of, line_place};
use crate::error::{Error, Result};
use crate::model::{CellType, Table, TypedCell, limits};
use crate::words::{listed, quoted};

/// A header stands among this many rows at the top.
pub(super) const HEADER_ROWS: usize = 100;
const DELIMITERS: [u8; 4] = *b",;\t|";

/// The rows of a sheet or a delimited file that are not empty, with their cells trimmed.
#[derive(Default)]
pub(crate) struct Grid {
    /// The file, and the sheet if it has several.
    pub source: String,
    /// The sheet's name in a workbook.
    pub sheet: Option<String>,
    pub is_hidden: bool,
    /// What separates the cells of delimited text.
    pub separator: Option<u8>,
    pub cells: Table,
    /// Each row's number in the file.
    pub numbers: Vec<u32>,
    /// The numbers of the rows that a workbook hides, rising.
    pub hidden_rows: Vec<u32>,
    /// Likewise those with a cell that is struck through.
    pub struck_rows: Vec<u32>,
    /// What was guessed while the cells were read.
    pub notes: Vec<String>,
    /// Whether the row being built has a cell.
    pub is_begun: bool,
}

impl Grid {
    /// Adds a row of untyped cells, unless they are all empty.
    pub fn push<S: AsRef<str>>(
        &mut self,
        number: usize,
        cells: impl Iterator<Item = S>,
    ) -> Result<()> {
        let mut width = 0;
        for cell in cells {
            self.put(width, TypedCell::new(cell.as_ref(), CellType::Untyped))?;
            width += 1;
        }
        self.end_row(number, width)
    }

    /// Adds a cell to the row being built. Columns must rise.
    pub(super) fn put(&mut self, column: usize, mut cell: TypedCell) -> Result<()> {
        if is_error(cell.text) {
            cell.cell_type = CellType::Fault;
        }
        self.is_begun |= !cell.text.is_empty();
        self.cells.put(column, cell).map_err(|cause| Error::input(&self.source, cause))
    }

    pub(super) fn end_row(&mut self, number: usize, width: usize) -> Result<()> {
        if !std::mem::take(&mut self.is_begun) {
            return Ok(());
        }
        self.numbers.push(number as u32);
        let room =
            limits::within(self.numbers.len() as u64, limits::POSITIONS + HEADER_ROWS, "rows");
        room.and_then(|_| self.cells.end_row(width)).map_err(|e| Error::input(&self.source, e))
    }

    /// Reads `text` with the delimiter under which `merit` finds the best header.
    pub(super) fn from_text(text: &str, file: &str, merit: &dyn Fn(&str) -> usize) -> Result<Self> {
        let quality = |delimiter: &u8| {
            let head = Self::split(text, file, *delimiter, HEADER_ROWS).ok()?;
            let widest = (0..head.len()).map(|row| head.cells.width(row)).max();
            Some((head.header(merit).map(|row| head.quality(row, merit)), widest))
        };
        let delimiter = DELIMITERS.into_iter().rev().max_by_key(quality).unwrap_or(b',');
        if let Some(open) = runaway_quote(text, delimiter) {
            return Err(Error::input(
                line_place(file, line_of(text, open)),
                "a quote opens here and is not closed at the end of a cell",
            ));
        }
        Self::split(text, file, delimiter, usize::MAX)
    }

    pub(super) fn split(text: &str, file: &str, delimiter: u8, most: usize) -> Result<Self> {
        let mut reader = csv::ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            .delimiter(delimiter)
            .from_reader(text.as_bytes());
        let (mut grid, mut record) = (
            Self { source: file.into(), separator: Some(delimiter), ..Self::default() },
            csv::StringRecord::new(),
        );
        while grid.len() < most
            && reader.read_record(&mut record).map_err(|error| Error::input(file, error))?
        {
            // A record's position is where the last one ended, before any empty lines.
            let (line, byte) =
                record.position().map_or((0, 0), |at| (at.line() as usize, at.byte() as usize));
            let empty_lines =
                text.as_bytes()[byte..].iter().take_while(|&&byte| byte == b'\n').count();
            grid.push(line + empty_lines, record.iter().map(tidy))?;
        }
        Ok(grid)
    }

    pub(super) fn len(&self) -> usize {
        self.cells.len()
    }

    /// The merit of a row as a header, and its number of cells.
    pub(super) fn quality(&self, row: usize, merit: &dyn Fn(&str) -> usize) -> (usize, usize) {
        (self.filled(row).map(merit).sum(), self.filled(row).count())
    }

    /// The row near the top whose cells have most `merit`, if any have some. Rows above are titles.
    pub(super) fn header(&self, merit: &dyn Fn(&str) -> usize) -> Option<usize> {
        let best =
            (0..self.len().min(HEADER_ROWS)).rev().max_by_key(|&row| self.quality(row, merit));
        best.filter(|&row| self.quality(row, merit).0 > 0)
    }

    pub(super) fn filled(&self, row: usize) -> impl Iterator<Item = &str> {
        self.cells.filled(row).map(|(_, cell)| cell.text)
    }

    /// The rows below `header` that are not comments.
    pub(super) fn body(&self, header: usize) -> impl Iterator<Item = usize> {
        let start = |row| self.cells.filled(row).next().map(|(column, _)| column);
        let margin = (header < self.len()).then(|| start(header)).flatten();
        (header + 1..self.len()).filter(move |&row| !(self.is_comment(row) && start(row) <= margin))
    }

    /// All rows that are not comments.
    pub(super) fn rows(&self) -> impl Iterator<Item = usize> {
        (0..self.len()).filter(|&row| !self.is_comment(row))
    }

    /// An id like `#17` begins no comment.
    fn is_comment(&self, row: usize) -> bool {
        let first = self.filled(row).next().unwrap_or_default();
        first.strip_prefix(['#', '%']).or(first.strip_prefix("//")).is_some_and(|rest| {
            let is_code = rest.chars().all(|c| c.is_ascii_hexdigit());
            rest.is_empty() || rest.starts_with(' ') || self.filled(row).count() == 1 && !is_code
        })
    }

    /// Whether `row` is `header` once more, as at the top of each printed page.
    pub(super) fn repeats(&self, header: usize, row: usize) -> bool {
        let mut own = self.cells.filled(row);
        self.cells.filled(header).all(|(column, name)| {
            own.next()
                .is_some_and(|(at, cell)| at == column && cell.text.eq_ignore_ascii_case(name.text))
        })
    }

    /// `row 3`, or `rows 3, 5 and 8`.
    pub(super) fn named(&self, rows: &[usize]) -> String {
        let numbers = listed(rows.iter().map(|&row| self.numbers[row].to_string()), "and");
        format!("{}, row{} {numbers}", self.source, if rows.len() == 1 { "" } else { "s" })
    }

    /// Says which of `rows` are hidden or struck through, and read as `what` all the same.
    pub(super) fn hidden_notes(&self, rows: &[usize], what: &str) -> Vec<String> {
        let note = |(numbers, how): (&Vec<u32>, &str)| {
            let is_among = |row: &usize| numbers.binary_search(&self.numbers[*row]).is_ok();
            let found: Vec<_> = rows.iter().copied().filter(is_among).collect();
            let advice = "delete a row to leave it out";
            (!found.is_empty()).then(|| {
                format!("{}: {how} rows count as {what} too; {advice}.", self.named(&found))
            })
        };
        let kinds = [(&self.hidden_rows, "hidden"), (&self.struck_rows, "struck-through")];
        kinds.into_iter().filter_map(note).collect()
    }

    /// The text of a cell that must have a value of its own.
    pub(super) fn value(&self, header: usize, row: usize, column: usize) -> Result<&str> {
        let cell = self.cells.typed(row, column);
        let cause = match cell.cell_type {
            CellType::Fault if cell.text.starts_with('=') => {
                "this formula was never computed: open the workbook in a spreadsheet program, \
                 recalculate it and save it"
                    .into()
            }
            CellType::Fault => format!("the cell holds the error {}", quoted(cell.text)),
            _ => return Ok(cell.text),
        };
        Err(self.fail(header, row, column, cause))
    }

    pub(super) fn row_place(&self, row: usize) -> String {
        format!("{}, row {}", self.source, self.numbers[row])
    }

    /// An error in one cell, whose column goes by its name in `header`.
    pub(super) fn fail(
        &self,
        header: usize,
        row: usize,
        column: usize,
        cause: impl std::fmt::Display,
    ) -> Error {
        let name = self.cells.cell(header, column);
        let name = if name.is_empty() { (column + 1).to_string() } else { quoted(name) };
        let cell = self
            .sheet
            .as_ref()
            .map(|_| format!(" (cell {}{})", letters(column), self.numbers[row]));
        let place = format!("{}, column {name}{}", self.row_place(row), cell.unwrap_or_default());
        Error::input(place, cause)
    }
}

/// A column as a spreadsheet names it.
pub(super) fn letters(column: usize) -> String {
    let before = (column / 26).checked_sub(1).map(letters).unwrap_or_default();
    format!("{before}{}", char::from(b'A' + (column % 26) as u8))
}

/// Whether a cell is a spreadsheet's error in any language, or a value too wide for its column.
fn is_error(cell: &str) -> bool {
    cell.strip_prefix('#').is_some_and(|name| {
        let is_shout =
            name.ends_with(['!', '?']) && !name.contains(|c: char| c.is_lowercase() || c == ' ');
        is_shout
            || name.starts_with("###") && name.bytes().all(|byte| byte == b'#')
            || ["N/A", "NV", "N/D", "N/B", "Н/Д"].contains(&name)
    })
}

/// Whether a spreadsheet would take `cell`, without any guards before it, for a formula.
fn is_formula(cell: &str) -> bool {
    let bare = cell.trim_start_matches('\'');
    bare.starts_with(['=', '+', '-', '@', '\t', '\r'])
        && bare.len() > 1
        && bare.parse::<f64>().is_err()
}

/// Trims a cell, and takes off quotes that stood after a space and the guard of a formula.
fn tidy(cell: &str) -> &str {
    let trimmed = cell.trim();
    let unquoted = trimmed
        .strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'))
        .filter(|_| cell.starts_with(' '));
    let cell = unquoted.unwrap_or(trimmed);
    cell.strip_prefix('\'').filter(|rest| is_formula(rest)).unwrap_or(cell)
}

/// Where a quoted cell opens that would swallow the rows after it.
fn runaway_quote(text: &str, delimiter: u8) -> Option<usize> {
    let (bytes, mut from) = (text.as_bytes(), 0);
    let is_boundary =
        |at: usize| bytes.get(at).is_none_or(|byte| [delimiter, b'\n'].contains(byte));
    while let Some(open) = text[from..].find('"').map(|at| from + at) {
        from = open + 1;
        while is_boundary(open.wrapping_sub(1)) {
            let Some(close) = text[from..].find('"').map(|at| from + at) else { return Some(open) };
            from = close + 1;
            if bytes.get(from) == Some(&b'"') {
                from += 1;
            } else if !is_boundary(from) && text[open..close].contains('\n') {
                return Some(open);
            } else {
                break;
            }
        }
    }
    None
}

/// Delimited text. A cell that would run as a formula gets a leading `'`, which reading takes off.
pub(crate) fn delimited<'a, R: IntoIterator<Item = Cow<'a, str>>>(
    delimiter: u8,
    rows: impl IntoIterator<Item = R>,
) -> String {
    let mut writer =
        csv::WriterBuilder::new().delimiter(delimiter).flexible(true).from_writer(Vec::new());
    let guard = |cell: Cow<'a, str>| match cell {
        _ if is_formula(&cell) => Cow::Owned(format!("'{cell}").into_bytes()),
        Cow::Borrowed(cell) => Cow::Borrowed(cell.as_bytes()),
        Cow::Owned(cell) => Cow::Owned(cell.into_bytes()),
    };
    for row in rows {
        writer.write_record(row.into_iter().map(guard)).expect("memory takes any write");
    }
    String::from_utf8(writer.into_inner().expect("memory takes any write")).expect("cells are text")
}
