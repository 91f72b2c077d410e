//! Gathers a workbook's cells into grids, spreads merged cells over their rows, and keeps to the
//! limits.

use super::value::Value;
use crate::error::{Error, Result};
use crate::formats::grid::{Grid, letters};
use crate::formats::marks::mark;
use crate::formats::titles::titled;
use crate::model::limits;
use crate::words::{MOST_LISTED, listed};

/// The size of a sheet.
pub(super) const MOST_COLUMNS: u32 = 16_384;
pub(super) const MOST_ROWS: u32 = 1 << 24;

pub(super) const LOCKED: &str = "the workbook has a password: save it without one";

/// The rows and the columns that a cell covers.
pub(super) type Span = (u32, u32);

/// A cell that goes on in the rows before `end`.
struct Merged {
    column: u32,
    end: u32,
    value: Value,
}

pub(super) struct Sheets<'a> {
    pub file: &'a str,
    grids: Vec<Grid>,
    /// The sheet being read.
    pub grid: Grid,
    /// The row being gathered, from 0, and its own cells.
    row: u32,
    cells: Vec<(u32, Value)>,
    merged: Vec<Merged>,
    /// The first merged cells that were spread, and how many there are.
    spread: (Vec<String>, usize),
    /// The cells and the bytes of text in the workbook so far.
    used: [u64; 2],
}

impl<'a> Sheets<'a> {
    pub fn new(file: &'a str) -> Self {
        let (grids, grid, row, cells, merged, spread, used) = Default::default();
        Self { file, grids, grid, row, cells, merged, spread, used }
    }

    pub fn begin(&mut self, name: &str, is_hidden: bool) {
        let source = format!("{}, sheet {name:?}", self.file);
        (self.row, self.grid) =
            (0, Grid { source, sheet: Some(name.into()), is_hidden, ..Grid::default() });
    }

    /// Fails if this many more cells and bytes of text would pass a limit.
    pub fn afford(&self, cells: u64, text: u64) -> Result<()> {
        limits::within(self.used[0].saturating_add(cells), limits::SHEET_CELLS, "cells")
            .and(limits::within(
                self.used[1].saturating_add(text),
                limits::SHEET_TEXT,
                "bytes of text in cells",
            ))
            .map(drop)
            .map_err(|cause| Error::input(self.file, cause))
    }

    /// Adds a cell. Cells come row by row, and count from 0.
    pub fn cell(
        &mut self,
        (row, column): (u32, u32),
        value: Value,
        (rows, columns): Span,
    ) -> Result<()> {
        if value.text.is_empty() {
            return Ok(());
        } else if column >= MOST_COLUMNS || row >= MOST_ROWS {
            return Err(Error::input(&self.grid.source, "a cell lies past the end of a sheet"));
        }
        self.advance(row)?;
        // Across columns a mark or a ratio holds for each, while a title would only be repeated.
        let is_shared = columns > 1
            && (mark(&value.text) == Ok(true)
                || titled(&value.text).is_some_and(|t| t.name.is_empty()));
        let last =
            if is_shared { column.saturating_add(columns).min(MOST_COLUMNS) - 1 } else { column };
        if rows > 1 || is_shared {
            let (names, count) = &mut self.spread;
            names.extend(
                (*count < MOST_LISTED).then(|| format!("{}{}", letters(column as usize), row + 1)),
            );
            *count += 1;
            self.afford(u64::from(rows) * u64::from(last - column + 1), 0)?;
            for column in column..=last {
                let end = row.saturating_add(rows).min(MOST_ROWS);
                self.merged.push(Merged { column, end, value: value.clone() });
            }
        }
        self.count(&value)?;
        self.cells.push((column, value));
        Ok(())
    }

    fn count(&mut self, value: &Value) -> Result<()> {
        self.used = [self.used[0] + 1, self.used[1] + value.text.len() as u64];
        self.afford(0, 0)
    }

    /// Closes the rows before `next`.
    fn advance(&mut self, next: u32) -> Result<()> {
        // Where all the cells of a row are merged alike, it is one tall row.
        let mut is_tall = false;
        while self.row != next {
            if !self.cells.is_empty() {
                let goes_on =
                    |column| self.merged.iter().any(|m| m.column == column && m.end > self.row + 1);
                is_tall = self.cells.len() > 1 && self.cells.iter().all(|cell| goes_on(cell.0));
                self.close_row()?;
            } else if !is_tall {
                self.close_row()?;
            }
            self.row += 1;
            self.merged.retain(|merged| merged.end > self.row);
            if self.merged.is_empty() || self.row > next {
                self.row = next;
            }
        }
        Ok(())
    }

    fn close_row(&mut self) -> Result<()> {
        // A merged cell hides whatever lies under it.
        let merged = self.merged.iter().map(|merged| (merged.column, &merged.value));
        let mut cells: Vec<_> =
            merged.chain(self.cells.iter().map(|cell| (cell.0, &cell.1))).collect();
        cells.sort_by_key(|cell| cell.0);
        cells.dedup_by_key(|cell| cell.0);
        self.used[0] += self.merged.len() as u64;
        self.used[1] +=
            self.merged.iter().map(|merged| merged.value.text.len() as u64).sum::<u64>();
        self.afford(0, 0)?;
        for (column, value) in &cells {
            self.grid.put(*column as usize, value.view())?;
        }
        self.grid
            .end_row(self.row as usize + 1, cells.last().map_or(0, |last| last.0 as usize + 1))?;
        self.cells.clear();
        Ok(())
    }

    pub fn end(&mut self) -> Result<()> {
        self.advance(MOST_ROWS)?;
        self.merged.clear();
        let (mut names, count) = std::mem::take(&mut self.spread);
        names.extend((count > MOST_LISTED).then(|| format!("{} more", count - MOST_LISTED)));
        if count > 0 {
            let names = listed(names.into_iter(), "and");
            self.grid
                .notes
                .push(format!("A merged cell counts in every place that it covers: {names}."));
        }
        self.grid.hidden_rows.sort_unstable();
        self.grid.struck_rows.sort_unstable();
        self.grids.push(std::mem::take(&mut self.grid));
        Ok(())
    }

    /// Messages name the sheet only where there are several.
    pub fn finish(mut self) -> Vec<Grid> {
        if let [only] = &mut self.grids[..] {
            only.source = self.file.into();
        }
        self.grids
    }
}
