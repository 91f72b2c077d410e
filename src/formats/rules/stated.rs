//! One row of a rule table with its numbers and words checked, and its selectors still text.

use std::ops::Range;

use crate::error::{Error, Result};
use crate::formats::input::RuleRow;
use crate::formats::names::alike;
use crate::formats::number::whole;
use crate::model::{Allowed, Criterion, Kind, Scope, Selection, limits};
use crate::words::{counted, listed, nearest, quoted};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Shape {
    Window,
    Block,
    Total,
    Run,
    After,
    Before,
    Spread,
}

/// Each kind's name, and which of the columns `min`, `max`, `size` and `other` it reads.
const KINDS: [(&str, (Shape, [bool; 4])); 7] = [
    ("window", (Shape::Window, [true, true, true, false])),
    ("block", (Shape::Block, [true, true, true, false])),
    ("total", (Shape::Total, [true, true, false, false])),
    ("run", (Shape::Run, [true, true, false, false])),
    ("after", (Shape::After, [false, false, true, true])),
    ("before", (Shape::Before, [false, false, false, true])),
    ("spread", (Shape::Spread, [false, true, false, false])),
];
const PRIORITIES: [(&str, Criterion); 4] = [
    ("hard", Criterion::Hard),
    ("high", Criterion::High),
    ("low", Criterion::Low),
    ("paint", Criterion::Paint),
];

pub(super) struct Stated<'a> {
    pub place: &'a str,
    pub name: String,
    pub cars: &'a str,
    pub other: Option<&'a str>,
    pub criterion: Criterion,
    pub weight: u64,
    shape: Shape,
    range: Allowed,
    size: usize,
    stretch: Range<usize>,
    sees_previous: bool,
}

/// The entry of `words` that `text` names.
fn word<T: Copy>(text: &str, what: &str, words: &[(&str, T)]) -> Result<T, String> {
    let names = || words.iter().map(|word| word.0);
    let all = || listed(names().map(String::from), "or");
    match words.iter().find(|word| alike(word.0, text)) {
        Some(word) => Ok(word.1),
        None if text.is_empty() => Err(format!("it is empty; the {what} is {}", all())),
        None => Err(format!("{} is no {what} ({}){}", quoted(text), all(), nearest(text, names()))),
    }
}

/// A position as a table has it: from 1, or from -1 backwards. The result counts from 1, and may
/// lie outside the day.
pub(super) fn position(text: &str, cars: usize) -> Result<i64, String> {
    let backwards = text.strip_prefix(['-', '−', '–']);
    let count = whole(backwards.unwrap_or(text))?.min(u32::MAX.into()) as i64;
    match (count, backwards) {
        (0, _) => Err("positions count from 1, or from -1 for the last car".into()),
        (_, Some(_)) => Ok(cars as i64 + 1 - count),
        (_, None) => Ok(count),
    }
}

impl<'a> Stated<'a> {
    /// For a day of `day` cars.
    pub fn new(row: &'a RuleRow, day: usize, notes: &mut Vec<String>) -> Result<Self> {
        let [name, kind, cars, min, max, size, from, to, other, priority, weight] = &row.cells;
        let place = &row.place;
        let fail = |column: &str, cause| Error::input(format!("{place}, column {column:?}"), cause);
        let (shape, reads) = word(kind, "kind", &KINDS).map_err(|cause| fail("kind", cause))?;
        let kind = KINDS[shape as usize].0;

        let mut used = [("min", min), ("max", max), ("size", size), ("other", other)]
            .map(|(column, cell)| (column, &cell[..]));
        for ((column, cell), _) in used.iter_mut().zip(reads).filter(|(_, reads)| !reads) {
            if !std::mem::take(cell).is_empty() {
                notes
                    .push(format!("{place}: the kind {kind} has no {column}, so that is ignored."));
            }
        }
        let number = |(column, cell): (&str, &str), limit, what| {
            let read = || limits::within(whole(cell)?, limit, what);
            (!cell.is_empty()).then(read).transpose().map_err(|cause| fail(column, cause))
        };
        let [min, max, size, (_, other)] = used;
        let (min, max) = (number(min, limits::CARS, "cars")?, number(max, limits::CARS, "cars")?);
        if let Some((min, max)) = min.zip(max).filter(|(min, max)| min > max) {
            return Err(fail("min", format!("min {min} is above max {max}")));
        }
        if reads[0] && min.is_none() && max.is_none() {
            notes.push(format!("{place}: the rule has neither min nor max, so it costs nothing."));
        }
        let longest = if shape == Shape::Block { limits::CARS } else { limits::WINDOW };
        let size = match number(size, longest, "cars as a size")? {
            Some(0) => return Err(fail("size", "a size of 0: it is at least one car".into())),
            None if matches!(shape, Shape::Window | Shape::Block) => {
                return Err(fail("size", format!("a {kind} rule needs a size, in cars")));
            }
            size => size.unwrap_or(1),
        };
        if reads[3] && other.is_empty() {
            return Err(fail("other", format!("the kind {kind} needs the other cars")));
        }

        let end = |column, cell: &str, usual| match cell {
            "" => Ok(usual),
            _ => position(cell, day).map_err(|cause| fail(column, cause)),
        };
        let (first, last) =
            (end("from", from, 1)?.max(1), end("to", to, i64::MAX)?.min(day as i64));
        if first > last {
            let shown = |cell: &'a str, usual| if cell.is_empty() { usual } else { cell };
            let (from, to, day) = (shown(from, "1"), shown(to, "the end"), counted(day, "car"));
            let cause = format!("the stretch from {from} to {to} is empty on a day of {day}");
            return Err(Error::input(place, cause));
        }
        Ok(Self {
            place,
            name: if name.is_empty() { format!("{kind} {cars}") } else { name.clone() },
            cars,
            other: reads[3].then_some(other),
            criterion: match &priority[..] {
                "" => Criterion::High,
                _ => word(priority, "priority", &PRIORITIES)
                    .map_err(|cause| fail("priority", cause))?,
            },
            weight: number(("weight", weight), limits::WEIGHT, "as a weight")?.unwrap_or(1) as u64,
            shape,
            range: Allowed { min: min.unwrap_or(0), max },
            size,
            stretch: first as usize - 1..last as usize,
            sees_previous: from.is_empty(),
        })
    }

    pub fn kind(&self, cars: Selection, other: Selection) -> Kind {
        let Self { range, size, sees_previous, .. } = *self;
        let scope = Scope { cars, stretch: self.stretch.clone(), sees_previous };
        match self.shape {
            Shape::Window => Kind::Window { scope, range, size },
            Shape::Block => Kind::Block { scope, range, size },
            Shape::Total => Kind::Total { scope, range },
            Shape::Run => Kind::Run { scope, range },
            Shape::After => Kind::After { scope, other, size },
            Shape::Before => Kind::Before { scope, other },
            Shape::Spread => Kind::Spread { scope, tolerance: range.max.unwrap_or(0) },
        }
    }
}
