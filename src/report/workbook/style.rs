//! How a workbook's cells look, and how much they hold.

use rust_xlsxwriter::{Color, Format, FormatBorder, Worksheet, XlsxError};

use crate::report::rows::Standing;

const CELL_LENGTH: usize = 32_767;
/// The narrowest and the widest column, in characters.
pub(super) const WIDTHS: (usize, usize) = (6, 50);

/// As much of `text` as a cell holds, which counts in UTF-16.
pub(super) fn fitted(text: &str) -> &str {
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

pub(super) fn heading() -> Format {
    let fill = Format::new().set_bold().set_background_color(Color::RGB(0xDD_E4EE));
    fill.set_border_bottom(FormatBorder::Thin)
}

/// Each standing differs in its lettering too, for print without colour.
pub(super) fn look(standing: Standing) -> Format {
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

pub(super) fn set_widths(sheet: &mut Worksheet, widths: &[usize]) -> Result<(), XlsxError> {
    for (width, column) in widths.iter().zip(0..) {
        sheet.set_column_width(column, (width + 2).clamp(WIDTHS.0, WIDTHS.1) as f64)?;
    }
    Ok(())
}
