//! Reads a result, ours or another tool's: JSON, class numbers, CSPLib's layout, `rank;Ident`
//! lines, or a plan as a table.

mod classes;
mod columns;
mod content;
mod document;
mod order;
mod ranked;
mod table;

use std::path::Path;

pub(crate) use columns::PlanColumn;
pub(crate) use content::ResultContent;
use rustc_hash::FxHashMap;

use crate::error::{Error, Result};
use crate::model::Instance;
use crate::solve::SavedResult;

/// Reads the result in a file, or for `-` on standard input. Identifiers are looked up in
/// `instance`.
///
/// A result that was stored before one of the order book's columns was guessed is read under the
/// reading that it was made for; see [`Instance::reading_for`].
pub fn read_result(instance: &Instance, path: impl AsRef<Path>) -> Result<SavedResult> {
    ResultContent::load(path.as_ref(), None)?.read(instance)
}

/// As [`read_result`], from the content of a file. Messages call it `file`.
pub fn parse_result(
    instance: &Instance,
    content: impl Into<Vec<u8>>,
    file: &str,
) -> Result<SavedResult> {
    ResultContent::new(content.into(), file, None)?.read(instance)
}

impl SavedResult {
    /// Its sequence as [`Settings::start`](crate::Settings::start) for `instance`, which it was
    /// read with. Fails with the reason if it has none.
    pub fn start(&self, instance: &Instance) -> Result<Vec<Option<usize>>> {
        let refuse = |cause: &str| Error::usage(format!("{}: {cause}", self.name));
        let fault = self.claims.faults.first();
        let sequence =
            self.claims.sequence.as_ref().filter(|cars| !cars.is_empty() || fault.is_none());
        let sequence = sequence
            .ok_or_else(|| refuse(fault.map_or("it holds no sequence to start from", |it| it)))?;
        if !self.claims.literal {
            return Ok(sequence.clone());
        }
        // The two readings number their classes otherwise, but share the rows of the file.
        let literal = instance.reading_for(&self.claims);
        let renumbered =
            literal.book.as_ref().zip(instance.book.as_ref()).and_then(|(old, new)| {
                let classes: FxHashMap<_, _> =
                    new.form.row_numbers.iter().zip(&new.orders).collect();
                let rows: Vec<_> = old.car_rows().collect();
                let class = |car: u32| {
                    let number = old.form.row_numbers.get(rows[car as usize])?;
                    Some(classes.get(number)?.class.index())
                };
                let cars = literal.cars_at(sequence).into_iter();
                cars.map(|car| car.map_or(Some(None), |car| class(car).map(Some))).collect()
            });
        renumbered.filter(|cars: &Vec<_>| classes::meets_demand(instance, cars)).ok_or_else(|| {
            refuse(
                "it was made before a column was guessed, and has other cars; --column ROLE=none \
                 reads the book as it was",
            )
        })
    }
}
