//! A workbook's cell as text.

use calamine::{DataRef, ExcelDateTime};

use super::memory::plain_date;
use crate::model::{CellType, TypedCell};

/// A cell that owns its text.
#[derive(Clone, Default)]
pub(super) struct Value {
    pub text: String,
    pub cell_type: CellType,
    pub format: String,
}

impl Value {
    pub fn new(text: impl Into<String>, cell_type: CellType) -> Self {
        Self { text: text.into(), cell_type, format: String::new() }
    }

    pub fn view(&self) -> TypedCell<'_> {
        TypedCell { text: &self.text, cell_type: self.cell_type, format: &self.format }
    }

    /// A number format like `00000` is how a sheet keeps the leading zeros of an id.
    pub fn number(number: f64, format: &str) -> Self {
        let width = if format.bytes().all(|byte| byte == b'0') { format.len().min(40) } else { 0 };
        Self::new(format!("{number:0width$}"), CellType::Number).formatted(format)
    }

    fn formatted(self, format: &str) -> Self {
        let is_usual = format.eq_ignore_ascii_case("general") || format == "@";
        Self { format: if is_usual { String::new() } else { format.into() }, ..self }
    }

    pub fn of(data: &DataRef, format: &str) -> Self {
        match data {
            DataRef::Empty => Self::default(),
            DataRef::SharedString(text) => Self::new(text.trim(), CellType::Text),
            DataRef::String(text) | DataRef::DurationIso(text) => {
                Self::new(text.trim(), CellType::Text)
            }
            DataRef::DateTimeIso(text) => Self::new(plain_date(text), CellType::Date),
            DataRef::Int(number) => Self::number(*number as f64, format),
            DataRef::Float(number) => Self::number(*number, format),
            DataRef::Bool(bit) => Self::new(bit.to_string(), CellType::Bool),
            DataRef::Error(error) => Self::new(error.to_string(), CellType::Fault),
            DataRef::DateTime(moment) => Self::new(date(moment), CellType::Date).formatted(format),
        }
    }
}

fn date(moment: &ExcelDateTime) -> String {
    match moment.to_ymd_hms_milli() {
        (.., hour, minute, second, _) if moment.as_f64() < 1.0 => {
            format!("{hour:02}:{minute:02}:{second:02}")
        }
        (year, month, day, 0, 0, 0, _) => format!("{year}-{month:02}-{day:02}"),
        (year, month, day, hour, minute, second, _) => {
            format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
        }
    }
}
