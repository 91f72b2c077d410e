//! The largest instances that carseq accepts. Readers refuse anything larger before allocating.

/// Cars on one line.
pub const CARS: usize = 2_000_000;
/// Options.
pub const OPTIONS: usize = 128;
/// Classes.
pub const CLASSES: usize = 50_000;
/// The length of a ratio's window.
pub const WINDOW: usize = 10_000;
/// Rules in a plant's table, with each `each` written out.
pub const RULES: usize = 5_000;
/// The weight of a rule.
pub const WEIGHT: usize = 1_000_000;
/// Cars and empty slots together, under the `slots` objective.
pub const POSITIONS: usize = 8_000_000;
/// Bytes in one input file.
pub const FILE_BYTES: u64 = 1 << 30;
/// Cells in one workbook that are not empty.
pub const SHEET_CELLS: usize = 32_000_000;
/// Bytes of text in one workbook, a shared text counting for each cell that shows it.
pub const SHEET_TEXT: usize = 1 << 28;
/// Empty cells between the cells in use of an xls workbook, which alone is held whole.
pub const XLS_GAPS: usize = 2_000_000;

/// Fails with a ready cause when `count` of `what` is past `limit`.
pub(crate) fn within(count: u64, limit: usize, what: &str) -> Result<usize, String> {
    if count > limit as u64 {
        return Err(format!("{count} {what} is past the limit of {limit}"));
    }
    Ok(count as usize)
}
