//! An OpenDocument spreadsheet. calamine holds every empty cell of one in memory, and tells nothing
//! of merged cells or hidden rows.

use quick_xml::events::BytesStart;
use rustc_hash::FxHashSet;

use super::archive::{Archive, Node, attribute};
use super::build::{LOCKED, MOST_COLUMNS, MOST_ROWS, Sheets, Span};
use super::memory::plain_date;
use super::value::Value;
use crate::error::{Error, Result};
use crate::model::CellType;

/// A spreadsheet's cell holds no more letters than this.
const LONGEST_SPACE: u32 = 32_767;

/// A cell as its attributes give it, and the text that it shows.
#[derive(Default)]
struct OpenCell {
    value: Option<Value>,
    is_error: bool,
    is_uncomputed: bool,
    shown: String,
    column: u32,
    copies: u32,
    span: Span,
}

fn count(element: &BytesStart, name: &str) -> u32 {
    attribute(element, name).and_then(|count| count.parse().ok()).unwrap_or(1).max(1)
}

/// `06:30:00` for `PT06H30M00S`.
fn time(duration: &str) -> Value {
    let parts = duration.strip_prefix("PT").unwrap_or_default().split(['H', 'M', 'S', '.']);
    match parts.take(3).map(str::parse).collect::<Result<Vec<u32>, _>>().as_deref() {
        Ok(&[hour @ ..24, minute, second]) => {
            Value::new(format!("{hour:02}:{minute:02}:{second:02}"), CellType::Date)
        }
        _ => Value::new(duration, CellType::Text),
    }
}

impl OpenCell {
    fn new(element: &BytesStart, column: u32) -> Self {
        let given = |name| attribute(element, name);
        let mut cell = Self { column, copies: 1, span: (1, 1), ..Self::default() };
        if element.attributes_raw().trim().is_empty() {
            return cell;
        }
        let kind = given("value-type").unwrap_or_default();
        cell.value = match &*kind {
            "date" => given("date-value").map(|date| Value::new(plain_date(&date), CellType::Date)),
            "time" => given("time-value").map(|duration| time(&duration)),
            "boolean" => {
                given("boolean-value").map(|bit| Value::new(bit.to_lowercase(), CellType::Bool))
            }
            "string" => None,
            _ => {
                given("value").and_then(|number| number.parse().ok()).map(|n| Value::number(n, ""))
            }
        };
        let raw = element.attributes_raw();
        cell.is_error = raw.contains("value-type=\"error\"");
        cell.is_uncomputed = kind.is_empty() && raw.contains("formula=");
        if raw.contains("number-") {
            cell.copies = count(element, "number-columns-repeated");
            cell.span =
                (count(element, "number-rows-spanned"), count(element, "number-columns-spanned"));
        }
        cell
    }

    /// `has_text` if the cell has a paragraph, if only an empty one.
    fn value(&mut self, has_text: bool) -> Value {
        let shown = self.shown.trim();
        let is_padded = |value: &Value| {
            value.cell_type == CellType::Number
                && shown.starts_with('0')
                && shown.trim_start_matches('0') == value.text
        };
        match self.value.take() {
            _ if self.is_error => {
                Value::new(if shown.is_empty() { "#VALUE!" } else { shown }, CellType::Fault)
            }
            _ if self.is_uncomputed && !has_text => Value::new("=", CellType::Fault),
            Some(value) if is_padded(&value) => {
                Value { text: shown.into(), format: "0".repeat(shown.len()), ..value }
            }
            Some(value) => value,
            None => Value::new(shown, CellType::Text),
        }
    }
}

#[derive(Default)]
struct Reader {
    style: String,
    hidden_styles: FxHashSet<String>,
    row: u32,
    copies: u32,
    is_hidden: bool,
    column: u32,
    cells: Vec<(OpenCell, Value)>,
    cell: Option<OpenCell>,
    paragraphs: usize,
    in_paragraph: bool,
    /// How deep we are in a comment or a drawing, whose text is not the cell's.
    aside: usize,
}

impl Reader {
    fn visit(&mut self, node: Node, sheets: &mut Sheets) -> Result<()> {
        match (node, &mut self.cell) {
            (Node::Open(..), _) if self.aside > 0 => self.aside += 1,
            (Node::Close(_), _) if self.aside > 0 => self.aside -= 1,
            (Node::Text(text), Some(cell)) if self.in_paragraph && self.aside == 0 => {
                cell.shown += text
            }
            (Node::Open("p" | "h", _), Some(cell)) => {
                cell.shown += if self.paragraphs > 0 { "\n" } else { "" };
                (self.paragraphs, self.in_paragraph) = (self.paragraphs + 1, true);
            }
            (Node::Close("p" | "h"), _) => self.in_paragraph = false,
            (Node::Open("s", space), Some(cell)) => {
                let room = (LONGEST_SPACE as usize).saturating_sub(cell.shown.len()).max(1);
                cell.shown += &" ".repeat(room.min(count(space, "c") as usize));
            }
            (Node::Open("tab", _), Some(cell)) => cell.shown += "\t",
            (Node::Open("line-break", _), Some(cell)) => cell.shown += "\n",
            (Node::Open(..), Some(_)) if !self.in_paragraph => self.aside = 1,
            (Node::Open("table-cell" | "covered-table-cell", element), None) => {
                (self.cell, self.paragraphs) = (Some(OpenCell::new(element, self.column)), 0);
            }
            (Node::Close(name @ ("table-cell" | "covered-table-cell")), open) => {
                let Some(mut cell) = open.take() else { return Ok(()) };
                let value = cell.value(self.paragraphs > 0);
                self.column = self.column.saturating_add(cell.copies);
                if name == "table-cell" && !value.text.is_empty() {
                    self.cells.push((cell, value));
                }
            }
            (Node::Open("table-row", row), _) => {
                (self.column, self.copies) = (0, count(row, "number-rows-repeated"));
                self.is_hidden =
                    attribute(row, "visibility").is_some_and(|shown| shown != "visible");
            }
            (Node::Close("table-row"), _) => self.close_row(sheets)?,
            (Node::Open("table", table), _) => {
                let style = attribute(table, "style-name").unwrap_or_default();
                sheets.begin(
                    &attribute(table, "name").unwrap_or_default(),
                    self.hidden_styles.contains(&*style),
                );
                self.row = 0;
            }
            (Node::Close("table"), _) => sheets.end()?,
            (Node::Open("shapes" | "dde-links", _), _) => self.aside = 1,
            (Node::Open("style", style), _) => {
                self.style = attribute(style, "name").unwrap_or_default().into()
            }
            (Node::Open("table-properties", table), _)
                if attribute(table, "display").is_some_and(|d| d == "false") =>
            {
                self.hidden_styles.insert(self.style.clone());
            }
            _ => {}
        }
        Ok(())
    }

    fn close_row(&mut self, sheets: &mut Sheets) -> Result<()> {
        let rows = self.row..self.row.saturating_add(self.copies).min(MOST_ROWS + 1);
        let total = |size: fn(&Value) -> usize| {
            let sizes = self
                .cells
                .iter()
                .map(|(cell, value)| u64::from(cell.copies.min(MOST_COLUMNS)) * size(value) as u64);
            sizes.sum::<u64>().saturating_mul(self.copies.into())
        };
        sheets.afford(total(|_| 1), total(|value| value.text.len()))?;
        for row in rows.clone().take(if self.cells.is_empty() { 0 } else { usize::MAX }) {
            sheets.grid.hidden_rows.extend(self.is_hidden.then_some(row + 1));
            for (cell, value) in &self.cells {
                for copy in 0..cell.copies {
                    sheets.cell(
                        (row, cell.column.saturating_add(copy)),
                        value.clone(),
                        cell.span,
                    )?;
                }
            }
        }
        self.row = rows.end.min(MOST_ROWS);
        self.cells.clear();
        Ok(())
    }
}

pub(super) fn read(archive: &mut Archive, sheets: &mut Sheets) -> Result<()> {
    let file = sheets.file;
    if archive.find("manifest.xml").is_some() {
        archive.walk("manifest.xml", |node| match node {
            Node::Open("encryption-data", _) => Err(Error::input(file, LOCKED)),
            _ => Ok(()),
        })?;
    }
    let mut reader = Reader::default();
    archive.walk("content.xml", |node| reader.visit(node, sheets))
}
