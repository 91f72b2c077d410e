//! Rows of cells in flat buffers. Only the cells in use take room, and a long text that many cells
//! share is kept once.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

/// Texts of this many bytes are worth a look-up before they are stored.
const SHARED_FROM: usize = 64;
/// The digits that a spreadsheet's numbers hold exactly.
const EXACT_DIGITS: usize = 15;

/// What a cell was in its sheet. Every cell has a text besides.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum CellType {
    /// From a file that has only text.
    #[default]
    Untyped,
    Text,
    /// Its text has leading zeros if the sheet showed them.
    Number,
    /// `true` or `false`.
    Bool,
    /// `2027-01-15`, `2027-01-15 06:30:00` or `06:30:00`.
    Date,
    /// An error such as `#N/A`, or a formula that was never computed.
    Fault,
}

/// A cell with all that is known of it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct TypedCell<'a> {
    pub text: &'a str,
    pub cell_type: CellType,
    /// A workbook's code for showing a number or a date, like `00000`; empty for the usual way.
    pub format: &'a str,
}

impl<'a> TypedCell<'a> {
    pub fn new(text: &'a str, cell_type: CellType) -> Self {
        Self { text, cell_type, format: "" }
    }

    /// The type to give the cell in a workbook; never `Untyped`. An untyped cell is a number or a
    /// date only if it would read back as the same text.
    pub fn sheet_type(self) -> CellType {
        match self.cell_type {
            CellType::Untyped if is_plain_number(self.text) => CellType::Number,
            CellType::Untyped if is_plain_date(self.text) => CellType::Date,
            CellType::Untyped => CellType::Text,
            given => given,
        }
    }
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    column: u32,
    start: u32,
    end: u32,
    cell_type: CellType,
    /// A position in the table's formats, or past them.
    format: u8,
}

#[derive(Clone, Copy, Debug)]
struct Row {
    /// Where its entries end.
    end: u32,
    /// Its cells, the empty ones included.
    width: u32,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Table {
    text: String,
    /// The cells that are not empty, by row and column.
    entries: Vec<Entry>,
    rows: Vec<Row>,
    formats: Vec<String>,
    /// Where a long text begins in `text`, by its hash.
    shared: FxHashMap<u64, u32>,
}

fn offset(len: usize) -> Result<u32, String> {
    u32::try_from(len).map_err(|_| "the table is larger than 4 GiB".into())
}

impl Table {
    /// Adds a row of untyped cells. Fails when the table would outgrow its 32-bit offsets.
    pub fn push<S: AsRef<str>>(
        &mut self,
        cells: impl IntoIterator<Item = S>,
    ) -> Result<(), String> {
        let mut width = 0;
        for cell in cells {
            self.put(width, TypedCell::new(cell.as_ref(), CellType::Untyped))?;
            width += 1;
        }
        self.end_row(width)
    }

    /// Adds a cell to the row being built. Columns must rise.
    pub fn put(&mut self, column: usize, cell: TypedCell) -> Result<(), String> {
        let TypedCell { text, cell_type, format } = cell;
        if text.is_empty() {
            return Ok(());
        }
        let next = offset(self.text.len())?;
        let known = (text.len() >= SHARED_FROM)
            .then(|| *self.shared.entry(FxBuildHasher.hash_one(text)).or_insert(next))
            .filter(|&start| self.text[start as usize..].starts_with(text));
        if known.is_none() {
            self.text.push_str(text);
        }
        let start = known.unwrap_or(next);
        let (column, end) = (offset(column)?, offset(start as usize + text.len())?);
        let format = self.format_number(format);
        self.entries.push(Entry { column, start, end, cell_type, format });
        Ok(())
    }

    /// Formats past the first 255 give way to the usual one.
    fn format_number(&mut self, format: &str) -> u8 {
        if format.is_empty() {
            return u8::MAX;
        }
        let known = self.formats.iter().position(|known| known == format);
        let number = known.unwrap_or(self.formats.len()) as u8;
        if known.is_none() && number < u8::MAX {
            self.formats.push(format.into());
        }
        number
    }

    /// Closes the row being built, which has `width` cells.
    pub fn end_row(&mut self, width: usize) -> Result<(), String> {
        self.rows.push(Row { end: offset(self.entries.len())?, width: offset(width)? });
        Ok(())
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn width(&self, row: usize) -> usize {
        self.rows[row].width as usize
    }

    fn entries(&self, row: usize) -> &[Entry] {
        let start = row.checked_sub(1).map_or(0, |before| self.rows[before].end);
        &self.entries[start as usize..self.rows[row].end as usize]
    }

    fn entry(&self, row: usize, column: usize) -> Option<&Entry> {
        let entries = self.entries(row);
        let at = entries.binary_search_by_key(&column, |entry| entry.column as usize);
        at.ok().map(|at| &entries[at])
    }

    fn text(&self, entry: &Entry) -> &str {
        &self.text[entry.start as usize..entry.end as usize]
    }

    /// The cell's text; empty past the end of a short row.
    pub fn cell(&self, row: usize, column: usize) -> &str {
        self.entry(row, column).map_or("", |entry| self.text(entry))
    }

    fn view(&self, entry: &Entry) -> TypedCell<'_> {
        let format = self.formats.get(usize::from(entry.format)).map_or("", |format| format);
        TypedCell { text: self.text(entry), cell_type: entry.cell_type, format }
    }

    pub fn typed(&self, row: usize, column: usize) -> TypedCell<'_> {
        self.entry(row, column).map(|entry| self.view(entry)).unwrap_or_default()
    }

    /// Every cell of a row, the empty ones included.
    pub fn row(&self, row: usize) -> impl Iterator<Item = &str> + Clone {
        (0..self.width(row)).map(move |column| self.cell(row, column))
    }

    /// The cells of a row that are not empty, with their columns.
    pub fn filled(&self, row: usize) -> impl Iterator<Item = (usize, TypedCell<'_>)> + Clone {
        self.entries(row).iter().map(|entry| (entry.column as usize, self.view(entry)))
    }
}

/// Tables are equal if their texts are: a text file keeps no types.
impl PartialEq for Table {
    fn eq(&self, other: &Self) -> bool {
        let same_row = |row| {
            let texts =
                [self, other].map(|table| table.filled(row).map(|cell| (cell.0, cell.1.text)));
            let [ours, theirs] = texts;
            self.width(row) == other.width(row) && ours.eq(theirs)
        };
        self.len() == other.len() && (0..self.len()).all(same_row)
    }
}

impl Eq for Table {}

fn is_plain_number(text: &str) -> bool {
    let digits = text.bytes().filter(u8::is_ascii_digit).count();
    (1..=EXACT_DIGITS).contains(&digits)
        && match digits == text.len() {
            true => digits == 1 || !text.starts_with('0'),
            false => text != "-0" && text.parse::<f64>().is_ok_and(|n| n.to_string() == text),
        }
}

/// Spreadsheets count days wrongly before March 1900.
fn is_plain_date(text: &str) -> bool {
    let shaped = |(byte, shape): (u8, u8)| byte == shape || shape == b'0' && byte.is_ascii_digit();
    let part = |range: std::ops::Range<usize>| text[range].parse().unwrap_or(0);
    text.len() == 10
        && text.bytes().zip(*b"0000-00-00").all(shaped)
        && part(0..4) > 1900
        && is_calendar_day(part(0..4), part(5..7), part(8..10))
}

/// Whether the calendar has this day.
pub(crate) fn is_calendar_day(year: u32, month: u32, day: u32) -> bool {
    let leap = year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
    let days = match month {
        2 => 28 + u32::from(leap),
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    };
    (1..=12).contains(&month) && (1..=days).contains(&day)
}
