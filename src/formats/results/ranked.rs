//! Renault's layout of a solution: a `rank;Ident` line for each car.

use super::order::{by_ids, in_order};
use crate::error::{Error, Result};

use crate::formats::grid::Grid;
use crate::formats::number::{is_comment, whole, words};
use crate::model::Instance;
use crate::solve::SavedResult;

/// `rank;Ident` lines, if the text is that.
pub(super) fn read(instance: &Instance, text: &str, file: &str) -> Result<Option<SavedResult>> {
    let Some(first) =
        text.lines().find(|line| words(line).next().is_some_and(|word| whole(word).is_ok()))
    else {
        return Ok(None);
    };
    let is_pair = |delimiter: &u8| {
        first
            .trim_end()
            .trim_end_matches(char::from(*delimiter))
            .split(char::from(*delimiter))
            .count()
            == 2
    };
    let delimiter = first.contains(';').then_some(b';').or(b",\t".iter().copied().find(is_pair));
    let has_ids = instance.book.as_ref().is_some_and(|book| book.id_column.is_some());
    // One line is a list of classes, unless it names a car: the only one, or the only one built.
    let is_list = text.trim().lines().nth(1).is_none() && instance.cars > 1;
    let names_car = |delimiter: u8| {
        let id = first
            .trim_start()
            .strip_prefix('1')
            .and_then(|id| id.strip_prefix(char::from(delimiter)));
        instance.cars > 2
            && by_ids(instance, [id.map(str::trim)].into_iter())
                .cars
                .is_some_and(|cars| cars.len() == 1)
    };
    let is_ranked = |&delimiter: &u8| has_ids && (!is_list || names_car(delimiter));
    let Some(delimiter) = delimiter.filter(is_ranked) else {
        return Ok(None);
    };
    let grid = Grid::split(text, file, delimiter, usize::MAX)?;
    let cell = |row, column| grid.filled(row).nth(column).unwrap_or_default();
    let rows = (0..grid.len())
        .filter(|&row| !is_comment(cell(row, 0)))
        .skip_while(|&row| whole(cell(row, 0)).is_err());
    let rank = |row| {
        whole(cell(row, 0))
            .map(|rank| (rank, row))
            .map_err(|cause| Error::input(grid.row_place(row), cause))
    };
    let ids = |rows: &[usize], _: &mut _| {
        let ids = rows.iter().map(|&row| Some(cell(row, 1)).filter(|id| !id.is_empty()));
        Ok(by_ids(instance, ids))
    };
    in_order(&grid, rows.map(rank).collect::<Result<_>>()?, ids).map(Some)
}
