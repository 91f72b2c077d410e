//! The plan as a workbook: a sheet to work from, and a sheet that sums it up.
//!
//! `rust_xlsxwriter` makes the whole workbook but for the plan's rows. It keeps every cell in memory
//! and takes seconds for a long plan, so [`cells`] writes those rows straight into the archive.

mod cells;
mod style;
mod summary;

use std::io::{self, Cursor, Read, Write};

use rust_xlsxwriter::{Workbook, Worksheet, XlsxError};
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use super::Report;
use super::rows::{Rows, Standing, header};
use crate::error::{Error, Result};
use crate::model::Instance;
use crate::words::quoted;
use cells::Survey;
use style::{fitted, heading, look, set_widths};

/// What a sheet holds.
const SHEET_ROWS: usize = 1 << 20;
const SHEET_COLUMNS: usize = 1 << 14;
/// The first sheet, within the archive.
const PLAN_PART: &str = "xl/worksheets/sheet1.xml";
/// The quickest deflation, for a somewhat larger file.
const COMPRESSION: i64 = 1;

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

impl Report<'_> {
    pub(super) fn workbook(&self) -> Result<Vec<u8>> {
        admits(self.instance)?;
        let (rows, mut workbook) = (self.rows()?, Workbook::new());
        let survey = Survey::of(&rows);
        frame(workbook.add_worksheet(), &rows, &survey)
            .and_then(|()| self.summary_sheet(workbook.add_worksheet(), &rows.lineup))
            .and_then(|()| workbook.save_to_buffer())
            .and_then(|framed| Ok(filled(&framed, &rows, &survey)?))
            .map_err(|error| Error::usage(format!("the plan does not fit in xlsx: {error}")))
    }
}

/// The plan's sheet with its header. In place of the rows it has a sample of each format, from
/// which [`filled`] learns their numbers.
fn frame(sheet: &mut Worksheet, rows: &Rows, survey: &Survey) -> Result<(), XlsxError> {
    sheet.set_name("plan")?.set_freeze_panes(1, 0)?.set_repeat_rows(0, 0)?;
    sheet.set_landscape().set_print_fit_to_pages(1, 0);
    sheet.write_row_with_format(0, 0, &rows.header, &heading())?;
    sheet.autofilter(0, 0, survey.rows, (rows.header.len() - 1) as u16)?;
    let formats = Standing::ALL.into_iter().flat_map(|standing| {
        survey.codes.iter().map(move |code| look(standing).set_num_format(code))
    });
    for (format, row) in formats.zip(1..) {
        sheet.write_number_with_format(row, 0, 0, &format)?;
    }
    set_widths(sheet, &survey.widths)
}

/// The workbook `framed`, with the plan's rows in place of the samples.
fn filled(framed: &[u8], rows: &Rows, survey: &Survey) -> io::Result<Vec<u8>> {
    let mut parts = ZipArchive::new(Cursor::new(framed))?;
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for index in 0..parts.len() {
        if Some(index) != parts.index_for_name(PLAN_PART) {
            archive.raw_copy_file(parts.by_index_raw(index)?)?;
            continue;
        }
        let mut sheet = String::new();
        parts.by_index(index)?.read_to_string(&mut sheet)?;
        let unexpected = || io::Error::other("the sheet is not laid out as expected");
        let pieces = Pieces::of(&sheet).ok_or_else(unexpected)?;
        if pieces.formats.len() != Standing::ALL.len() * survey.codes.len() {
            return Err(unexpected());
        }
        let options = SimpleFileOptions::default().compression_level(Some(COMPRESSION));
        archive.start_file(PLAN_PART, options.large_file(survey.may_pass_4_gib()))?;
        let (start, extent, head) = (pieces.start, survey.extent(), pieces.head);
        write!(archive, "{start}<dimension ref=\"{extent}\"/>{head}")?;
        survey.write(rows, &pieces.formats, &mut archive)?;
        archive.write_all(pieces.end.as_bytes())?;
    }
    Ok(archive.finish()?.into_inner())
}

/// A framed sheet's markup, around its dimension and its samples. Users' text is not in it: the
/// header's cells only point to shared strings.
struct Pieces<'a> {
    start: &'a str,
    head: &'a str,
    /// The style attribute of each sample; empty for the plain format.
    formats: Vec<&'a str>,
    end: &'a str,
}

impl<'a> Pieces<'a> {
    fn of(sheet: &'a str) -> Option<Self> {
        let (start, rest) = sheet.split_once("<dimension ")?;
        let (_, rest) = rest.split_once("/>")?;
        let (head, rest) = rest.split_at(rest.find("<row r=\"2\"")?);
        let (samples, end) = rest.split_at(rest.find("</sheetData>")?);
        let style = |cell: &'a str| Some(cell.split_once('>')?.0.split_once('"')?.1);
        let formats = samples.split("<c r=\"").skip(1).map(style).collect::<Option<_>>()?;
        Some(Self { start, head, formats, end })
    }
}
