//! Workbooks as grids. They are read cell by cell, so that memory follows the cells in use.

mod archive;
mod biff;
mod build;
mod memory;
mod ods;
mod value;
mod xls;
mod xlsx;

use archive::Archive;
use build::Sheets;
pub(super) use memory::from_memory;

use super::grid::Grid;
use super::names::alike;
use crate::error::{Error, Result};

const ZIP: &[u8] = b"PK\x03\x04";
const COMPOUND_FILE: &[u8] = b"\xd0\xcf\x11\xe0";

pub(super) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP) || bytes.starts_with(COMPOUND_FILE)
}

/// The sheets that hold anything, and one named `rules` in any case. There is at least one.
pub(super) fn read(bytes: &[u8], file: &str) -> Result<Vec<Grid>> {
    // The workbook readers are not all ours, and no damage to a file may end the caller's program.
    let mut grids = std::panic::catch_unwind(|| sheets(bytes, file))
        .unwrap_or_else(|_| Err(Error::input(file, "the workbook is damaged")))?;
    grids.retain(|grid| grid.len() > 0 || grid.sheet.as_ref().is_some_and(|s| alike(s, "rules")));
    if grids.is_empty() { Err(Error::input(file, "the workbook is empty")) } else { Ok(grids) }
}

fn sheets(bytes: &[u8], file: &str) -> Result<Vec<Grid>> {
    let mut sheets = Sheets::new(file);
    if bytes.starts_with(COMPOUND_FILE) {
        xls::read(bytes, &mut sheets)?;
        return Ok(sheets.finish());
    }
    let mut archive = Archive::open(bytes, file)?;
    if archive.find("workbook.xml").is_some() {
        xlsx::read(bytes, &mut archive, &mut sheets)?;
    } else if archive.find("content.xml").is_some() {
        ods::read(&mut archive, &mut sheets)?;
    } else if archive.find("workbook.bin").is_some() {
        return Err(Error::input(file, "it is an xlsb workbook: save it as xlsx or CSV"));
    } else {
        let cause = "it is a zip archive, but no xlsx or ods workbook: unpack it, or export it as \
                     xlsx or CSV";
        return Err(Error::input(file, cause));
    }
    Ok(sheets.finish())
}
