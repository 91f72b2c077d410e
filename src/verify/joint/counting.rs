//! The least cost of one rule, by counting.
//!
//! Spans that do not overlap hold each car once, so together they are off by at least the matching
//! cars that find no room in them. Blocks are such spans, and so is every `size`-th window.

use std::ops::Range;

use super::readers::{matching, seen_before};
use crate::model::{Allowed, Instance, Kind};
use crate::stop::{SharedMeter, Stopped};

/// By colour: its cars, and the fewest batches that hold them.
pub(super) fn colour_counts(instance: &Instance, limit: Option<usize>) -> Vec<(usize, usize)> {
    let mut cars = vec![0; instance.colours.len()];
    for class in instance.classes.iter().filter(|_| !instance.colours.is_empty()) {
        cars[class.colour as usize] += class.demand as usize;
    }
    cars.into_iter().map(|cars| (cars, cars.div_ceil(limit.unwrap_or(usize::MAX)))).collect()
}

/// Before the rule's weight. `batch_limit` is one that every sequence keeps.
pub(super) fn least_cost(
    instance: &Instance,
    kind: &Kind,
    batch_limit: Option<usize>,
    meter: SharedMeter,
) -> Result<u64, Stopped> {
    meter((instance.classes.len() + instance.previous.len()) as u64 / 8)?;
    let supply = |marks: Vec<bool>| {
        let classes = instance.classes.iter().zip(marks).filter(|(_, matches)| *matches);
        Supply { cars: instance.cars, matches: classes.map(|(c, _)| c.demand as usize).sum() }
    };
    Ok(match *kind {
        Kind::Ratio { option, ratio, .. } => {
            let marks = instance.classes.iter().map(|class| class.options.has(option)).collect();
            let previous: Vec<_> =
                instance.previous.iter().map(|c| c.options.has(option)).collect();
            let range = Allowed { min: 0, max: Some(ratio.max as usize) };
            supply(marks).windows(&previous, instance.cars, range, ratio.window as usize, meter)?
        }
        Kind::Window { ref scope, range, size } => {
            let previous = seen_before(instance, scope, &scope.cars);
            let supply = supply(matching(instance, &scope.cars));
            supply.windows(&previous, scope.stretch.len(), range, size, meter)?
        }
        Kind::Block { ref scope, range, size } => {
            let len = scope.stretch.len();
            meter((len / size) as u64 / 4)?;
            let blocks = (0..len).step_by(size).map(|start| start..start.saturating_add(size));
            let spans = blocks.map(|block| Span::cut(block, len, range));
            supply(matching(instance, &scope.cars)).shortfall(spans)
        }
        Kind::Total { ref scope, range } => {
            let span = Span { len: scope.stretch.len(), before: 0, range };
            supply(matching(instance, &scope.cars)).shortfall([span].into_iter())
        }
        Kind::Changes => {
            let counts = colour_counts(instance, batch_limit);
            let goes_on =
                instance.previous.last().is_none_or(|car| counts[car.colour as usize].0 > 0);
            (counts.iter().map(|&(_, batches)| batches).sum::<usize>() - usize::from(goes_on))
                as u64
        }
        Kind::BatchLimit { limit, .. } => {
            let room = |cars: usize| u64::from(limit) * (instance.cars - cars + 1) as u64;
            let counts = colour_counts(instance, None);
            counts.iter().map(|&(cars, _)| (cars as u64).saturating_sub(room(cars))).sum()
        }
        _ => 0,
    })
}

/// Today's cars, and how many of them match.
struct Supply {
    cars: usize,
    matches: usize,
}

struct Span {
    /// Its positions among today's.
    len: usize,
    /// The matching previous cars in it.
    before: usize,
    range: Allowed,
}

impl Span {
    /// `positions` on a line that ends at `end`. One that is cut short has no minimum.
    fn cut(positions: Range<usize>, end: usize, range: Allowed) -> Self {
        let min = if positions.end > end { 0 } else { range.min };
        Self {
            len: positions.end.min(end) - positions.start,
            before: 0,
            range: Allowed { min, ..range },
        }
    }
}

impl Supply {
    /// The least that `spans`, which do not overlap, are off together.
    fn shortfall(&self, spans: impl Iterator<Item = Span>) -> u64 {
        let (mut certain, mut needed, mut room) = (0u64, 0, self.cars);
        for Span { len, before, range } in spans {
            let (least, max) = (range.min.saturating_sub(before), range.max.unwrap_or(usize::MAX));
            let off = before.saturating_sub(max) + least.saturating_sub(len);
            certain = certain.saturating_add(off as u64);
            needed += least.min(len);
            room -= len.saturating_sub(max.saturating_sub(before));
        }
        let off = self.matches.saturating_sub(room) + needed.saturating_sub(self.matches);
        certain.saturating_add(off as u64)
    }

    /// For windows that start at each of `previous` and of `len` positions after them.
    fn windows(
        &self,
        previous: &[bool],
        len: usize,
        range: Allowed,
        size: usize,
        meter: SharedMeter,
    ) -> Result<u64, Stopped> {
        let previous = &previous[previous.len().saturating_sub(size - 1)..];
        let (seen, mut total) = (previous.len(), 0u64);
        let end = if len == 0 { 0 } else { seen + len };
        let mut before = previous.iter().filter(|&&matches| matches).count();
        for first in 0..size.min(end) {
            meter(1 + (end / size) as u64 / 4)?;
            let spans = (first..end).step_by(size).map(|start| {
                let span = Span::cut(start..start.saturating_add(size), end, range);
                match start < seen {
                    true => Span { len: span.len - (seen - start), before, ..span },
                    false => span,
                }
            });
            total = total.saturating_add(self.shortfall(spans));
            before -= usize::from(previous.get(first) == Some(&true));
        }
        Ok(total)
    }
}
