//! From a plan's positions and identifiers to a sequence.

use rustc_hash::FxHashMap;

use crate::error::Result;
use crate::formats::grid::Grid;
use crate::model::{Book, Instance};
use crate::solve::SavedResult;
use crate::verify::Claims;
use crate::words::quoted;

/// The sequence of the cars with these identifiers. `None` is an empty slot.
pub(super) fn by_ids<'a>(
    instance: &Instance,
    ids: impl Iterator<Item = Option<&'a str>>,
) -> Claims {
    let none = Book::default();
    let named = instance.book.as_ref().and_then(|book| Some((book, book.id_column?)));
    let (book, column) = named.unwrap_or((&none, 0));
    let id_of = |row: usize| book.rows.cell(row, column);
    let known: FxHashMap<_, _> = (0..book.orders.len()).map(|row| (id_of(row), row)).collect();
    let mut left: Vec<_> = book.orders.iter().map(|order| order.cars).collect();

    let mut rows = Vec::new();
    for (id, position) in ids.zip(1..) {
        let Some(id) = id else {
            rows.push(None);
            continue;
        };
        let cause = match known.get(id) {
            Some(&row) if left[row] > 0 => {
                left[row] -= 1;
                rows.push(Some(row));
                continue;
            }
            Some(_) => "is repeated".into(),
            None => match known.keys().filter(|own| own.trim_start_matches('0') == id).min() {
                Some(own) => format!(
                    "is not one of today's cars; a spreadsheet may have dropped the zeros of {}",
                    quoted(own)
                ),
                None => "is not one of today's cars".into(),
            },
        };
        let faults = vec![format!("position {position}: {} {cause}", quoted(id))];
        return Claims { faults, ..Claims::default() };
    }
    let missing = (0..left.len()).filter(|&row| left[row] > 0).map(id_of).min();
    let cars = named.map(|_| instance.cars_by_group(book.car_rows(), &rows));
    let class = |row: &Option<usize>| row.map(|row| book.orders[row].class.index());
    Claims {
        absent: missing.map(|id| format!("the car {} is missing", quoted(id))),
        cars: cars.map(|cars| cars.into_iter().flatten().collect()),
        ..rows.iter().map(class).collect::<Vec<_>>().into()
    }
}

/// Reads the `rows` of `grid`, each with its position, in the order of the positions, which must
/// count from 1. `read` may add notes.
pub(super) fn in_order(
    grid: &Grid,
    mut rows: Vec<(u64, usize)>,
    read: impl FnOnce(&[usize], &mut Vec<String>) -> Result<Claims>,
) -> Result<SavedResult> {
    let as_they_stand = rows.clone();
    rows.sort_unstable();
    let strayed = as_they_stand.iter().zip(&rows).find(|(standing, due)| standing != due);
    let mut notes = Vec::from_iter(strayed.map(|(&(found, row), &(due, _))| {
        format!(
            "{}: the rows stand in another order than their positions, first at position {due}, \
             where position {found} stands. The positions decide: renumber them to use the order \
             of the rows",
            grid.row_place(row)
        )
    }));
    let mut claims = read(&Vec::from_iter(rows.iter().map(|&(_, row)| row)), &mut notes)?;
    let gap = rows.iter().zip(1..).find(|(row, position)| row.0 != *position);
    claims.faults.extend(gap.map(|((found, _), position)| {
        format!("positions must count from 1, but {found} stands for {position}")
    }));
    Ok(SavedResult { claims, notes, ..SavedResult::default() })
}
