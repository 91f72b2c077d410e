//! How few and how many of its cars one rule allows on any span of the line. Each car beyond
//! either number costs the rule at least 1.

use std::ops::Range;

use super::finding::Finding;
use crate::model::{Allowed, Kind, Scope};

/// The scope of the kinds that limit a number of cars.
pub(super) fn scope(kind: &Kind) -> Option<&Scope> {
    match kind {
        Kind::Window { scope, .. }
        | Kind::Block { scope, .. }
        | Kind::Total { scope, .. }
        | Kind::Run { scope, .. }
        | Kind::After { scope, .. }
        | Kind::Spread { scope, .. } => Some(scope),
        _ => None,
    }
}

/// The least and the most of the rule's own cars on `span`. `cars` of them are ordered.
pub(super) fn limits(finding: &Finding, kind: &Kind, cars: i64, span: &Range<usize>) -> (i64, i64) {
    let free = (0, span.len() as i64);
    let Some(Scope { stretch, cars: own, .. }) = scope(kind) else { return free };
    let seen = span.start.max(stretch.start)..span.end.min(stretch.end);
    if seen.is_empty() {
        return free;
    }
    let (len, whole) = (seen.len() as i64, stretch.len() as i64);
    let (least, most) = match kind {
        Kind::Total { range, .. } => share(*range, whole, len),
        Kind::Block { range, size, .. } => {
            let (from, until) = (seen.start - stretch.start, seen.end - stretch.start);
            blocks(*range, (*size).min(stretch.len() + 1) as i64, whole, from as i64..until as i64)
        }
        Kind::Window { range, size, .. } => {
            // Windows side by side from the span's start, and one more over what is left.
            let size = (*size).min(stretch.len() + 1) as i64;
            let (full, rest) = (share(*range, size, size), share(*range, size, len % size));
            let rest_least = if size <= whole && len % size > 0 { rest.0 } else { 0 };
            (len / size * full.0 + rest_least, len / size * full.1 + rest.1)
        }
        Kind::Run { range: Allowed { max: Some(max), .. }, .. } => {
            (0, len - len / ((*max).min(seen.len()) as i64 + 1))
        }
        // Where its cars are among the others, those that cost nothing are more than `size` apart.
        Kind::After { other, size, .. } if finding.classes(own).is_subset(&other.classes) => {
            (0, seen.len().div_ceil(size.saturating_add(1)) as i64)
        }
        Kind::Spread { tolerance, .. } if stretch.len() == finding.instance.cars => {
            let by = |first: usize| {
                let first = first as i64;
                let slack =
                    if first % whole == 0 { 0 } else { stretch.len().min(*tolerance) as i64 };
                (first * cars / whole - slack, (first * cars + whole - 1) / whole + slack)
            };
            let (before, through) = (by(seen.start), by(seen.end));
            (through.0 - before.1, through.1 - before.0)
        }
        _ => (0, len),
    };
    (least, most + span.len() as i64 - len)
}

/// What `part` positions of a span of `size` must and may hold, whatever the others do.
fn share(range: Allowed, size: i64, part: i64) -> (i64, i64) {
    let min = range.min.min(u32::MAX as usize) as i64;
    ((min - (size - part)).max(0), range.max.map_or(part, |max| max.min(part as usize) as i64))
}

/// The limits on `span`, counted from the start of a stretch of `whole` that is cut into blocks.
fn blocks(range: Allowed, size: i64, whole: i64, span: Range<i64>) -> (i64, i64) {
    let of_block = |index: i64| {
        let (start, end) = (index * size, (index + 1) * size);
        let (least, most) = share(range, size, span.end.min(end) - span.start.max(start));
        (if end <= whole { least } else { 0 }, most)
    };
    let (first, last) = (span.start / size, (span.end - 1) / size);
    if first == last {
        return of_block(first);
    }
    let (head, full, tail) = (of_block(first), share(range, size, size), of_block(last));
    let between = last - first - 1;
    (head.0 + between * full.0 + tail.0, head.1 + between * full.1 + tail.1)
}
