//! The columns `earliest` and `latest`, which give a car's allowed positions.

use std::ops::Range;

use super::cars::{Cars, Column};
use super::stated::position;
use crate::error::{Error, Result};
use crate::formats::names::alike;
use crate::model::Instance;
use crate::words::listed;

const NAMES: [&str; 2] = ["earliest", "latest"];

fn columns(instance: &Instance) -> [Option<usize>; 2] {
    NAMES.map(|name| {
        let book = instance.book.as_ref()?;
        book.carried.iter().copied().find(|&column| alike(&book.columns[column], name))
    })
}

/// What to say of a book that has these columns and no rule table.
pub(crate) fn unused_note(instance: &Instance) -> Option<String> {
    let found = NAMES.into_iter().zip(columns(instance)).filter(|(_, column)| column.is_some());
    let names = listed(found.map(|(name, _)| format!("{name:?}")), "and");
    (!names.is_empty()).then(|| {
        format!(
            "Positions under {names} are only carried into the plan; to enforce them, give a rule \
             table with --rules, even one that has only the header kind,cars."
        )
    })
}

/// For each of today's items the positions from 0 that it may take, unless all may take any.
pub(super) fn allowed(cars: &Cars) -> Result<Option<Vec<Range<usize>>>> {
    let (columns, day) = (columns(cars.instance), cars.instance.cars);
    let range = |item| {
        let end = |end: usize| {
            let text = columns[end].map_or("", |at| cars.cell(item, Column::Cells(at)).text);
            let place = || format!("{}, column {:?}", cars.place(item), NAMES[end]);
            let read = (!["", "-"].contains(&text)).then(|| position(text, day)).transpose();
            read.map_err(|cause| Error::input(place(), format!("expected a position: {cause}")))
        };
        let (first, last) = (end(0)?, end(1)?);
        if let Some((first, last)) = first.zip(last).filter(|(first, last)| first > last) {
            let cause = format!("the earliest position, {first}, is after the latest, {last}");
            return Err(Error::input(cars.place(item), cause));
        }
        let within = |position: i64| position.clamp(0, day as i64) as usize;
        Ok(first.map_or(0, |first| within(first - 1))..last.map_or(day, within))
    };
    let ranges = (0..cars.classes.len()).map(range).collect::<Result<Vec<_>>>()?;
    Ok(ranges.iter().any(|range| *range != (0..day)).then_some(ranges))
}
