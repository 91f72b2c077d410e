//! Matches the cars of an earlier plan with today's, by id.

use rustc_hash::{FxHashMap, FxHashSet};

use super::rows::Plan;
use crate::error::{Error, Result};
use crate::formats::settings::{ReadSettings, Source};
use crate::model::{Instance, Replan};
use crate::words::{counted, quoted};

/// The replan that `settings` ask for, or else `stored` with their limits.
pub(crate) fn replan(
    instance: &Instance,
    stored: Option<Replan>,
    settings: &ReadSettings,
    notes: &mut Vec<String>,
) -> Result<Option<Replan>> {
    let mut replan = match (&settings.replan, stored) {
        (Some(source), _) => matched(instance, source, settings, notes)?,
        (None, Some(stored)) => stored,
        (None, None) if settings.freeze.is_none() && settings.max_shift.is_none() => {
            return Ok(None);
        }
        (None, None) => {
            return Err(Error::usage(
                "--freeze and --max-shift need the old plan: add --replan PLAN",
            ));
        }
    };
    let (asked, old) =
        (settings.freeze.unwrap_or(replan.freeze), replan.places.iter().flatten().count());
    if asked > old {
        notes.push(format!(
            "--freeze {asked} reaches past the {} left of the old plan, so all are frozen.",
            counted(old, "car")
        ));
    }
    replan.freeze = asked.min(old);
    replan.max_shift = settings.max_shift.or(replan.max_shift).map(|most| most.min(instance.cars));
    Ok(Some(replan))
}

fn matched(
    instance: &Instance,
    source: &Source,
    settings: &ReadSettings,
    notes: &mut Vec<String>,
) -> Result<Replan> {
    let Some((book, id)) = instance.book.as_ref().and_then(|book| Some((book, book.id_column?)))
    else {
        return Err(Error::usage(format!(
            "--replan matches cars by id, and {} has no id column; --column id=HEADER names one",
            instance.name
        )));
    };
    let plan = Plan::open(source, "replan", instance, settings, notes)?;
    let fail = |cause: String| Error::input(&plan.grid.source, cause);
    let column = plan.id.ok_or_else(|| {
        fail(format!(
            "--replan matches cars by id, and the plan has no {}",
            quoted(&book.columns[id])
        ))
    })?;

    // The numbers of each id's cars that have no old place yet.
    let (mut waiting, mut first) = (FxHashMap::default(), 0);
    for (row, order) in book.orders.iter().enumerate() {
        waiting.insert(book.rows.cell(row, id), first..first + order.cars as usize);
        first += order.cars as usize;
    }
    let on_line: FxHashSet<_> =
        (0..book.previous.len()).map(|row| book.previous.cell(row, id)).collect();
    let mut replan = Replan { places: vec![None; instance.cars], ..Replan::default() };
    // A spreadsheet that opens a CSV plan drops the zeros that ids begin with.
    let mut unpadded = FxHashMap::default();
    for &id in waiting.keys().filter(|id| id.starts_with('0')) {
        unpadded
            .entry(id.trim_start_matches('0'))
            .and_modify(|own| *own = None)
            .or_insert(Some(id));
    }
    let listed: FxHashSet<_> =
        plan.cars.iter().map(|&row| plan.grid.cells.cell(row, column)).collect();
    if listed.iter().any(|id| id.starts_with('0')) {
        unpadded.clear();
    }
    let (mut place, mut built, mut stripped) = (0, 0, None);
    for &row in &plan.cars[plan.previous..] {
        let name = plan.grid.value(plan.header, row, column)?;
        let padded = unpadded.get(name).copied().flatten().filter(|_| !waiting.contains_key(name));
        stripped = stripped.or(padded);
        match waiting.get_mut(padded.unwrap_or(name)).map(Iterator::next) {
            Some(Some(car)) => (replan.places[car], place) = (Some(place), place + 1),
            None if on_line.contains(name) => built += 1,
            _ => replan.holes.push(place),
        }
    }
    replan.cancelled = replan.holes.len();
    if place == 0 {
        let theirs = quoted(plan.grid.cells.cell(plan.cars[plan.previous], column));
        let ours = quoted(book.rows.cell(0, id));
        return Err(fail(format!(
            "the plan shares no id with today's cars: it begins with {theirs}, and the book with \
             {ours}"
        )));
    }
    notes.extend(stripped.map(|id| {
        let (file, id) = (&plan.grid.source, quoted(id));
        format!(
            "{file} has lost the zeros that ids such as {id} begin with; they match all the same."
        )
    }));
    if built > 0 {
        notes.push(format!(
            "The book marks {} of the old plan as previous, so old places count from the next.",
            counted(built, "car")
        ));
    }
    Ok(replan)
}
