//! The sequence as a file for the line: text, or the order book's rows in their new order.

use std::borrow::Cow;
use std::path::Path;

use super::{OutputFile, Report, workbook};
use crate::error::{Error, Result};
use crate::formats::delimited;
use crate::model::Instance;

/// Rows go to the CSV writer this many at a time, so that a long plan is in memory only once.
const BATCH: usize = 4096;

/// A form in which [`Report::plan`] writes a sequence. `check` reads them all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PlanFormat {
    /// `rank;Ident` lines where cars have identifiers, and else CSPLib's layout.
    Text,
    /// The whole result, as [`Report::json`].
    Json,
    /// A row for each position, with the rules that its car breaks. The separator is the order
    /// book's, or else a comma.
    Csv,
    /// The same rows, with tabs.
    Tsv,
    /// The same rows in a workbook, with the order book's cell types and a summary sheet.
    Xlsx,
}

impl PlanFormat {
    /// The format that the extension of `path` names.
    pub fn of(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Ok(match &path.extension().unwrap_or_default().to_string_lossy().to_lowercase()[..] {
            "" | "txt" | "sol" | "out" | "seq" | "dat" => Self::Text,
            "json" => Self::Json,
            "csv" => Self::Csv,
            "tsv" => Self::Tsv,
            "xlsx" => Self::Xlsx,
            _ => Err(Error::usage(format!(
                "{}: the extension must be txt, json, csv, tsv or xlsx",
                path.display()
            )))?,
        })
    }

    /// Fails if this format cannot hold a plan of `instance`, so that no run is wasted on it.
    pub fn admits(self, instance: &Instance) -> Result<()> {
        if self == Self::Xlsx { workbook::admits(instance) } else { Ok(()) }
    }
}

impl Report<'_> {
    /// The file's content. Only [`PlanFormat::Json`] can be written without a sequence.
    pub fn plan(&self, format: PlanFormat) -> Result<Vec<u8>> {
        let separator = self.instance.book.as_ref().and_then(|book| book.form.separator);
        Ok(match (format, self.outcome.sequence()) {
            (PlanFormat::Json, _) => self.json().into(),
            (_, None) => return Err(Error::usage("there is no sequence to write")),
            (PlanFormat::Text, Some(sequence)) => self.text(sequence).into(),
            (PlanFormat::Csv, _) => self.separated(separator.unwrap_or(b','))?,
            (PlanFormat::Tsv, _) => self.separated(b'\t')?,
            (PlanFormat::Xlsx, _) => self.workbook()?,
        })
    }

    /// Writes the plan in the format that the extension of `path` names, or for `html` the page.
    /// The file is replaced only when the new one is complete.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let extension = path.as_ref().extension().unwrap_or_default();
        let content = match ["html", "htm"].iter().any(|page| extension.eq_ignore_ascii_case(page))
        {
            true => self.html().into(),
            false => self.plan(PlanFormat::of(&path)?)?,
        };
        OutputFile::new(path)?.write(&content)
    }

    fn text(&self, sequence: &[Option<usize>]) -> String {
        if let Some(idents) = self.idents() {
            let mut idents = idents.into_iter();
            let line = |(class, rank): (&Option<usize>, usize)| {
                [rank.to_string().into(), class.and_then(|_| idents.next()).unwrap_or("").into()]
            };
            return delimited(b';', sequence.iter().zip(1..).map(line));
        }
        let (classes, options) = (self.instance.classes.iter(), self.instance.options.len());
        let lines = classes.zip(0..).map(|(c, n)| format!("{n}{}\n", c.options.bits(options, " ")));
        let lines: Vec<_> = lines.collect();
        sequence.iter().map(|class| class.map_or("-\n", |class| &lines[class])).collect()
    }

    fn separated(&self, separator: u8) -> Result<Vec<u8>> {
        let rows = self.rows()?;
        let mut text = delimited(separator, [rows.header.iter().map(Cow::from)]);
        // The cells of the waiting rows end to end, and where each ends.
        let (mut cells, mut ends) = (String::new(), vec![0]);
        let mut flush = |cells: &mut String, ends: &mut Vec<usize>| {
            let all: Vec<_> = ends.windows(2).map(|cell| &cells[cell[0]..cell[1]]).collect();
            let lines = all.chunks(rows.header.len()).map(|row| row.iter().map(|&c| c.into()));
            text += &delimited(separator, lines);
            cells.clear();
            ends.truncate(1);
        };
        rows.each(|_, row| {
            for cell in row {
                cells += cell.text;
                ends.push(cells.len());
            }
            if ends.len() > BATCH * row.len() {
                flush(&mut cells, &mut ends);
            }
            Ok::<_, Error>(())
        })?;
        flush(&mut cells, &mut ends);
        // Spreadsheets take text without a byte-order mark for a legacy code page.
        if !text.is_ascii() {
            text.insert(0, '\u{feff}');
        }
        Ok(text.into())
    }
}
