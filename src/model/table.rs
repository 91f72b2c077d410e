//! Rows of text cells in one flat buffer, so that a million rows stay small.

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Table {
    text: String,
    /// Where each cell ends in `text`.
    cell_ends: Vec<u32>,
    /// Where each row ends in `cell_ends`.
    row_ends: Vec<u32>,
}

impl Table {
    /// Adds a row. Fails when the table would outgrow its 32-bit offsets.
    pub fn push<S: AsRef<str>>(
        &mut self,
        cells: impl IntoIterator<Item = S>,
    ) -> Result<(), String> {
        let offset = |len: usize| u32::try_from(len).map_err(|_| "the table is larger than 4 GiB");
        for cell in cells {
            self.text.push_str(cell.as_ref());
            self.cell_ends.push(offset(self.text.len())?);
        }
        self.row_ends.push(offset(self.cell_ends.len())?);
        Ok(())
    }

    pub fn len(&self) -> usize {
        self.row_ends.len()
    }

    fn first_cell(&self, row: usize) -> usize {
        row.checked_sub(1).map_or(0, |before| self.row_ends[before] as usize)
    }

    pub fn width(&self, row: usize) -> usize {
        self.row_ends[row] as usize - self.first_cell(row)
    }

    /// The cell's text; empty past the end of a short row.
    pub fn cell(&self, row: usize, column: usize) -> &str {
        if column >= self.width(row) {
            return "";
        }
        let cell = self.first_cell(row) + column;
        let start = cell.checked_sub(1).map_or(0, |before| self.cell_ends[before] as usize);
        &self.text[start..self.cell_ends[cell] as usize]
    }

    pub fn row(&self, row: usize) -> impl Iterator<Item = &str> + Clone {
        (0..self.width(row)).map(move |column| self.cell(row, column))
    }
}
