//! The plan's rows as a sheet's markup. Text is always written as text, so no formula runs.

use std::convert::Infallible;
use std::fmt::Write as _;
use std::io::{self, Write};

use rust_xlsxwriter::ExcelDateTime;
use rust_xlsxwriter::utility::{cell_range, column_number_to_name};

use super::style::{WIDTHS, fitted};
use crate::model::{CellType, TypedCell};
use crate::report::rows::Rows;

/// Number formats for cells that bring none: plain, a date, a date with a time, and a time.
const USUAL: [&str; 4] = ["", "yyyy-mm-dd", "yyyy-mm-dd hh:mm:ss", "hh:mm:ss"];
/// Room for a filter's button beside a header, in characters.
const BUTTON: usize = 3;
/// Markup goes to the archive in pieces of this many bytes.
const PIECE: usize = 1 << 18;

/// What must be known of all rows before the first is written.
pub(super) struct Survey {
    pub rows: u32,
    /// In characters.
    pub widths: Vec<usize>,
    /// The number formats in use, the usual ones first.
    pub codes: Vec<String>,
    /// More than the markup can take.
    bytes: u64,
}

impl Survey {
    pub fn of(rows: &Rows) -> Self {
        let widths = rows.header.iter().map(|name| name.chars().count() + BUTTON).collect();
        let mut survey = Self { rows: 0, widths, codes: USUAL.map(String::from).into(), bytes: 0 };
        let Ok(()) = rows.each(|_, cells| {
            survey.rows += 1;
            for (cell, width) in cells.iter().zip(&mut survey.widths) {
                if cell.text.len() > *width {
                    *width = cell.text.chars().take(WIDTHS.1).count().max(*width);
                }
                if !cell.format.is_empty() {
                    // A number that is too wide shows as ###, and its format may add marks.
                    *width = cell.format.len().min(WIDTHS.1 / 2).max(*width);
                    if !survey.codes.iter().any(|code| code == cell.format) {
                        survey.codes.push(cell.format.into());
                    }
                }
                survey.bytes += 100 + 7 * cell.text.len() as u64;
            }
            Ok::<_, Infallible>(())
        });
        survey
    }

    /// The cells that the sheet uses, as in `A1:G41`.
    pub fn extent(&self) -> String {
        cell_range(0, 0, self.rows, (self.widths.len() - 1) as u16)
    }

    pub fn may_pass_4_gib(&self) -> bool {
        self.bytes > u64::from(u32::MAX)
    }

    /// `formats` has the style attribute for each standing with each of the codes.
    pub fn write(&self, rows: &Rows, formats: &[&str], out: &mut impl Write) -> io::Result<()> {
        let letters: Vec<_> = (0..self.widths.len() as u16).map(column_number_to_name).collect();
        let (mut markup, mut row) = (String::with_capacity(2 * PIECE), 1);
        rows.each(|standing, cells| {
            row += 1;
            let (row, formats) =
                (row.to_string(), &formats[standing as usize * self.codes.len()..]);
            // The row's own format fills its empty cells.
            let custom = if formats[0].is_empty() { "" } else { " customFormat=\"1\"" };
            markup.extend(["<row r=\"", &row, "\"", formats[0], custom, ">"]);
            for (&cell, letter) in cells.iter().zip(&letters).filter(|it| !it.0.text.is_empty()) {
                let (value, code) = value(cell);
                let format = formats[self.codes.iter().position(|it| it == code).unwrap_or(0)];
                markup.extend(["<c r=\"", letter, &row, "\"", format]);
                value.write(&mut markup);
                markup += "</c>";
            }
            markup += "</row>";
            if markup.len() >= PIECE {
                out.write_all(markup.as_bytes())?;
                markup.clear();
            }
            Ok::<_, io::Error>(())
        })?;
        out.write_all(markup.as_bytes())
    }
}

enum Value<'a> {
    Text(&'a str),
    /// A whole number as it is written, which spares the most common cells two conversions.
    Digits(&'a str),
    Number(f64),
    Bool(bool),
}

/// What to store for a cell, and the code that shows it as the order book did.
fn value<'a>(cell: TypedCell<'a>) -> (Value<'a>, &'a str) {
    let text = cell.text;
    let shown = |usual| if cell.format.is_empty() { usual } else { cell.format };
    let typed = match cell.sheet_type() {
        CellType::Number if text == "0" || !text.starts_with('0') && is_digits(text) => {
            Some((Value::Digits(text), cell.format))
        }
        CellType::Number => {
            let number = text.parse().ok().filter(|number: &f64| number.is_finite());
            number.map(|number| (Value::Number(number), cell.format))
        }
        CellType::Bool => text.parse().ok().map(|bit| (Value::Bool(bit), "")),
        CellType::Date => ExcelDateTime::parse_from_str(text).ok().map(|moment| {
            let usual = match (text.contains('-'), text.contains(':')) {
                (true, false) => USUAL[1],
                (true, true) => USUAL[2],
                (false, _) => USUAL[3],
            };
            (Value::Number(moment.to_excel()), shown(usual))
        }),
        _ => None,
    };
    typed.unwrap_or((Value::Text(fitted(text)), ""))
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

impl Value<'_> {
    /// The end of a cell's opening tag, and its content.
    fn write(self, markup: &mut String) {
        match self {
            Self::Digits(digits) => markup.extend(["><v>", digits, "</v>"]),
            Self::Number(number) => _ = write!(markup, "><v>{number}</v>"),
            Self::Bool(bit) => _ = write!(markup, " t=\"b\"><v>{}</v>", u8::from(bit)),
            Self::Text(text) => {
                let is_spaced = text.trim().len() < text.len() || text.contains('\n');
                let tag = if is_spaced { "<t xml:space=\"preserve\">" } else { "<t>" };
                markup.extend([" t=\"inlineStr\"><is>", tag]);
                escape(text, markup);
                *markup += "</t></is>";
            }
        }
    }
}

/// A sheet spells what XML cannot hold as `_x0007_`, so text that looks like that is spelt out too.
fn escape(text: &str, markup: &mut String) {
    let looks_spelt = |at: usize| {
        matches!(text.as_bytes()[at..], [b'_', b'x', a, b, c, d, b'_', ..]
            if [a, b, c, d].iter().all(u8::is_ascii_hexdigit))
    };
    for (at, character) in text.char_indices() {
        match character {
            '&' => *markup += "&amp;",
            '<' => *markup += "&lt;",
            '>' => *markup += "&gt;",
            '\t' | '\n' => markup.push(character),
            '_' if !looks_spelt(at) => markup.push(character),
            '\0'..' ' | '_' | '\u{fffe}' | '\u{ffff}' => {
                _ = write!(markup, "_x{:04X}_", u32::from(character));
            }
            _ => markup.push(character),
        }
    }
}
