//! The sheet that sums a plan up.

use rust_xlsxwriter::{Format, FormatAlign, Worksheet, XlsxError};

use super::style::{fitted, heading, set_widths};
use crate::report::Report;
use crate::report::breaches::BreachTable;
use crate::report::lineup::Lineup;

/// The breaches that it lists. The plan's own sheet marks them all.
const BREACHES: usize = 1000;

impl Report<'_> {
    pub(super) fn summary_sheet(
        &self,
        sheet: &mut Worksheet,
        lineup: &Lineup,
    ) -> Result<(), XlsxError> {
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
                match cell.parse::<f64>().ok().filter(|_| is_count) {
                    Some(count) => {
                        self.sheet.write_with_format(self.row, column as u16, count, &look)
                    }
                    None => self.sheet.write_with_format(self.row, column as u16, cell, &look),
                }?;
                self.widths[column] = self.widths[column].max(cell.chars().count());
            }
            self.row += 1;
        }
        self.row += u32::from(!rows.is_empty());
        Ok(())
    }
}
