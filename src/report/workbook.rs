//! The plan as a workbook: a sheet to work from, and a sheet that sums it up. Text is always
//! written as text, so no formula runs.

use rust_xlsxwriter::{
    Color, ExcelDateTime, Format, FormatAlign, FormatBorder, Workbook, Worksheet, XlsxError,
};
use rustc_hash::FxHashMap;

use super::Report;
use super::breaches::BreachTable;
use super::lineup::Lineup;
use super::rows::{Rows, Standing, header};
use crate::error::{Error, Result};
use crate::model::{CellType, Instance, TypedCell};
use crate::words::quoted;

/// What a sheet holds.
const SHEET_ROWS: usize = 1 << 20;
const SHEET_COLUMNS: usize = 1 << 14;
const CELL_LENGTH: usize = 32_767;
/// The narrowest and the widest column, in characters.
const WIDTHS: (usize, usize) = (6, 50);
/// Room for a filter's button beside a header.
const BUTTON: usize = 3;
/// The breaches on the summary sheet. The plan's own sheet marks them all.
const BREACHES: usize = 1000;
/// The quickest deflation: a third less time than the usual one, for a larger file.
const COMPRESSION: u8 = 1;

pub(super) fn admits(instance: &Instance) -> Result<()> {
    let refuse = |what: String| Err(Error::usage(format!("{what} on an xlsx sheet: use CSV")));
    let rows = instance.cars + instance.book.as_ref().map_or(0, |book| book.previous.len());
    if rows >= SHEET_ROWS {
        return refuse(format!("{rows} cars do not fit"));
    }
    let (header, _) = header(instance);
    if header.len() > SHEET_COLUMNS {
        return refuse(format!("{} columns do not fit", header.len()));
    }
    let tables = instance.book.iter().flat_map(|book| [&book.rows, &book.previous]);
    let cells = tables.flat_map(|table| (0..table.len()).flat_map(|row| table.filled(row)));
    let texts = header.iter().chain(&instance.colours).map(String::as_str);
    match texts.chain(cells.map(|(_, cell)| cell.text)).find(|text| fitted(text) != *text) {
        Some(text) => refuse(format!("the cell {} is too long to fit", quoted(text))),
        None => Ok(()),
    }
}

/// As much of `text` as a cell holds, which counts in UTF-16.
fn fitted(text: &str) -> &str {
    if text.len() <= CELL_LENGTH {
        return text;
    }
    let mut units = 0;
    let past = text.char_indices().find(|(_, character)| {
        units += character.len_utf16();
        units > CELL_LENGTH
    });
    past.map_or(text, |(end, _)| &text[..end])
}

fn heading() -> Format {
    let fill = Format::new().set_bold().set_background_color(Color::RGB(0xDD_E4EE));
    fill.set_border_bottom(FormatBorder::Thin)
}

/// Each standing differs in its lettering too, for print without colour.
fn look(standing: Standing) -> Format {
    let plain = Format::new();
    match standing {
        Standing::Sound => plain,
        Standing::Breach => plain.set_bold().set_background_color(Color::RGB(0xFF_EBB3)),
        Standing::HardBreach => {
            plain.set_bold().set_italic().set_background_color(Color::RGB(0xFF_C2C2))
        }
        Standing::Previous => plain.set_italic().set_font_color(Color::RGB(0x6B_7480)),
        Standing::Held => plain.set_italic().set_background_color(Color::RGB(0xE4_E4E4)),
    }
}

enum Value<'a> {
    Text(&'a str),
    Number(f64),
    Bool(bool),
}

/// What to store for a cell, and the code that shows it as the order book did.
fn value<'a>(cell: TypedCell<'a>) -> (Value<'a>, &'a str) {
    let text = cell.text;
    let shown = |usual| if cell.format.is_empty() { usual } else { cell.format };
    let typed = match cell.sheet_type() {
        CellType::Number => {
            let number = text.parse().ok().filter(|number: &f64| number.is_finite());
            number.map(|number| (Value::Number(number), shown("")))
        }
        CellType::Bool => text.parse().ok().map(|bit| (Value::Bool(bit), "")),
        CellType::Date => ExcelDateTime::parse_from_str(text).ok().map(|moment| {
            let usual = match (text.contains('-'), text.contains(':')) {
                (true, true) => "yyyy-mm-dd hh:mm:ss",
                (true, false) => "yyyy-mm-dd",
                (false, _) => "hh:mm:ss",
            };
            (Value::Number(moment.to_excel()), shown(usual))
        }),
        _ => None,
    };
    typed.unwrap_or((Value::Text(fitted(text)), ""))
}

impl Report<'_> {
    pub(super) fn workbook(&self) -> Result<Vec<u8>> {
        let (rows, mut workbook) = (self.rows()?, Workbook::new());
        workbook.set_zip_compression_level(COMPRESSION);
        plan_sheet(workbook.add_worksheet(), &rows)
            .and_then(|()| self.summary_sheet(workbook.add_worksheet(), &rows.lineup))
            .and_then(|()| workbook.save_to_buffer())
            .map_err(|error| Error::usage(format!("the plan does not fit in xlsx: {error}")))
    }

    fn summary_sheet(&self, sheet: &mut Worksheet, lineup: &Lineup) -> Result<(), XlsxError> {
        sheet.set_name("summary")?.set_screen_gridlines(false);
        sheet.set_landscape().set_print_fit_to_pages(1, 0);
        let title = Format::new().set_bold().set_font_size(13);
        sheet.write_string_with_format(0, 0, fitted(&self.headline()), &title)?;
        let breaches =
            BreachTable::new(self.instance, self.outcome.breaches(), Some(lineup), BREACHES);
        let mut summary = Summary { sheet, row: 2, widths: Vec::new() };
        summary.table(&self.criteria_table(), 3)?;
        summary
            .lines(&[self.reasons(), self.remarks(), self.instance.notes().to_vec()].concat())?;
        summary.table(&breaches.rows, 1)?;
        summary.lines(breaches.more.as_slice())?;
        set_widths(summary.sheet, &summary.widths)
    }
}

/// Blocks one below the other, with an empty row after each.
struct Summary<'s> {
    sheet: &'s mut Worksheet,
    row: u32,
    widths: Vec<usize>,
}

impl Summary<'_> {
    fn lines(&mut self, lines: &[String]) -> Result<(), XlsxError> {
        self.sheet.write_column(self.row, 0, lines.iter().map(|line| fitted(line)))?;
        self.row += lines.len() as u32 + u32::from(!lines.is_empty());
        Ok(())
    }

    /// The first row is the header, and the last `counts` columns hold numbers.
    fn table(&mut self, rows: &[Vec<String>], counts: usize) -> Result<(), XlsxError> {
        for (line, cells) in rows.iter().enumerate() {
            self.widths.resize(self.widths.len().max(cells.len()), 0);
            for (column, cell) in cells.iter().enumerate() {
                let is_count = column + counts >= cells.len();
                let look = if line == 0 { heading() } else { Format::new() };
                let look = if is_count { look.set_align(FormatAlign::Right) } else { look };
                let count = cell.parse().ok().filter(|_| is_count);
                let value = count.map_or(Value::Text(cell), Value::Number);
                put(self.sheet, self.row, column as u16, value, &look)?;
                self.widths[column] = self.widths[column].max(cell.chars().count());
            }
            self.row += 1;
        }
        self.row += u32::from(!rows.is_empty());
        Ok(())
    }
}

fn plan_sheet(sheet: &mut Worksheet, rows: &Rows) -> Result<(), XlsxError> {
    sheet.set_name("plan")?.set_freeze_panes(1, 0)?.set_repeat_rows(0, 0)?;
    sheet.set_landscape().set_print_fit_to_pages(1, 0);
    sheet.write_row_with_format(0, 0, &rows.header, &heading())?;
    let mut widths: Vec<_> = rows.header.iter().map(|name| name.chars().count() + BUTTON).collect();
    let mut looks: FxHashMap<Standing, FxHashMap<String, Format>> = FxHashMap::default();
    let mut row = 0;
    rows.each(|standing, cells| {
        row += 1;
        let looks = looks.entry(standing).or_default();
        for (column, &cell) in cells.iter().enumerate().filter(|(_, cell)| !cell.text.is_empty()) {
            if cell.text.len() > widths[column] {
                // A number that is too wide shows as ###, and its format may add marks.
                widths[column] = widths[column].max(cell.text.chars().take(WIDTHS.1).count());
            }
            let (value, code) = value(cell);
            widths[column] = widths[column].max(code.len().min(WIDTHS.1 / 2));
            let column = u16::try_from(column).map_err(|_| XlsxError::RowColumnLimitError)?;
            // Looking a format up costs more than storing the cell, so plain cells have none.
            match value {
                Value::Text(text) if standing == Standing::Sound => sheet.write(row, column, text),
                Value::Number(number) if standing == Standing::Sound && code.is_empty() => {
                    sheet.write(row, column, number)
                }
                _ => {
                    if !looks.contains_key(code) {
                        looks.insert(code.into(), look(standing).set_num_format(code));
                    }
                    put(sheet, row, column, value, &looks[code])
                }
            }?;
        }
        if standing != Standing::Sound {
            // The row's own format fills its empty cells.
            sheet.set_row_format(row, &look(standing))?;
        }
        Ok::<_, XlsxError>(())
    })?;
    sheet.autofilter(0, 0, row, (widths.len() - 1) as u16)?;
    set_widths(sheet, &widths)
}

fn put<'s>(
    sheet: &'s mut Worksheet,
    row: u32,
    column: u16,
    value: Value,
    look: &Format,
) -> Result<&'s mut Worksheet, XlsxError> {
    match value {
        Value::Text(text) => sheet.write_with_format(row, column, text, look),
        Value::Number(number) => sheet.write_with_format(row, column, number, look),
        Value::Bool(bit) => sheet.write_with_format(row, column, bit, look),
    }
}

fn set_widths(sheet: &mut Worksheet, widths: &[usize]) -> Result<(), XlsxError> {
    for (width, column) in widths.iter().zip(0..) {
        sheet.set_column_width(column, (width + 2).clamp(WIDTHS.0, WIDTHS.1) as f64)?;
    }
    Ok(())
}
