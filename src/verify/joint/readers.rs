//! Each kind of rule as readers.

use std::ops::Range;

use super::reader::Reader;
use super::windows::Crowding;
use crate::model::{Allowed, Instance, Kind, Scope, Selection};

/// By class.
pub(super) fn matching(instance: &Instance, cars: &Selection) -> Vec<bool> {
    (0..instance.classes.len()).map(|class| cars.classes.contains(class)).collect()
}

/// Whether each previous car that `scope` sees is among `cars`, in line order.
pub(super) fn seen_before(instance: &Instance, scope: &Scope, cars: &Selection) -> Vec<bool> {
    let seen = if scope.sees_previous { instance.previous.len() } else { 0 };
    (0..seen).map(|car| cars.previous.contains(car)).collect()
}

/// The readers whose costs add up to a rule's, before its weight. Colour changes have none: the
/// pass counts them. Where the rule is `forbidden` to cost anything, a cost may be too low, but
/// never 0 for another.
pub(super) fn readers(instance: &Instance, kind: &Kind, forbidden: bool) -> Vec<Reader> {
    let day = 0..instance.cars;
    vec![match *kind {
        Kind::Changes => return Vec::new(),
        Kind::Ratio { option, ratio, .. } => {
            let previous = instance.previous.iter().map(|car| car.options.has(option)).collect();
            let (max, size) = (ratio.max as usize, ratio.window as usize);
            let marks = instance.classes.iter().map(|class| class.options.has(option)).collect();
            Crowding { marks, previous, max, size, shrinks: true }.reader(&day, forbidden)
        }
        Kind::Window { ref scope, range, size } => {
            return window(instance, scope, range, size, forbidden);
        }
        Kind::BatchLimit { limit, .. } => {
            let colours = instance.classes.iter().map(|class| class.colour as usize);
            Reader::new(colours, &day, move |batch, _, colour| {
                let length = if batch.get(1) == Some(&colour) { batch[0] + 1 } else { 1 };
                (vec![length.min(limit as usize), colour], usize::from(length > limit as usize))
            })
        }
        Kind::Block { ref scope, range, size } => blocks(instance, scope, range, size),
        Kind::Total { ref scope, range } => {
            let len = scope.stretch.len();
            Reader {
                carried: if len == 0 { range.min as u64 } else { 0 },
                steady: 0..len.saturating_sub(usize::from(!is_plain(range, len))),
                period: 1,
                ..blocks(instance, scope, range, len.max(1))
            }
        }
        Kind::Run { ref scope, range } => runs(instance, scope, range),
        Kind::After { ref scope, ref other, size } => {
            // The memory is how many of the coming cars have an `other` car close before them.
            let len = scope.stretch.len();
            let since = seen_before(instance, scope, other).iter().rev().position(|&is| is);
            let step = move |reach: &[usize], _, letter| {
                let next = if letter & OTHER > 0 { size.min(len) } else { reach[0].max(1) - 1 };
                (vec![next], usize::from(letter & MATCHES > 0 && reach[0] > 0))
            };
            let start = vec![since.map_or(0, |since| size.saturating_sub(since).min(len))];
            Reader { start, ..Reader::new(pairs(instance, scope, other), &scope.stretch, step) }
        }
        Kind::Before { ref scope, ref other } => {
            Reader::new(pairs(instance, scope, other), &scope.stretch, |behind, _, letter| {
                let cost = if letter & MATCHES > 0 { behind[0] } else { 0 };
                (vec![behind[0].max(usize::from(letter == OTHER))], cost)
            })
        }
        Kind::Spread { ref scope, tolerance } => spread(instance, scope, tolerance),
        Kind::Position { ref allowed } => {
            let mut ranges: Vec<_> = allowed.iter().map(|range| (range.start, range.end)).collect();
            ranges.sort_unstable();
            let letter = |own: &Range<usize>| ranges.partition_point(|&r| r < (own.start, own.end));
            let letters: Vec<_> = allowed.iter().map(letter).collect();
            let step = move |_: &[usize], at, letter: usize| {
                (vec![0], usize::from(at < ranges[letter].0 || at >= ranges[letter].1))
            };
            Reader { steady: 0..0, ..Reader::new(letters, &day, step) }
        }
    }]
}

const MATCHES: usize = 1;
const OTHER: usize = 2;

/// By class, whether it [`MATCHES`] and whether it is [`OTHER`].
fn pairs(instance: &Instance, scope: &Scope, other: &Selection) -> Vec<usize> {
    let both = matching(instance, &scope.cars).into_iter().zip(matching(instance, other));
    both.map(|(own, other)| MATCHES * usize::from(own) + OTHER * usize::from(other)).collect()
}

/// A full window that lacks k matching cars has k others too many.
fn window(
    instance: &Instance,
    scope: &Scope,
    range: Allowed,
    size: usize,
    forbidden: bool,
) -> Vec<Reader> {
    let marks = matching(instance, &scope.cars);
    let previous = seen_before(instance, scope, &scope.cars);
    let len = scope.stretch.len();
    let full_windows = (previous.len() + len + 1).saturating_sub(size).min(len) as u64;
    let others = Crowding {
        marks: marks.iter().map(|matches| !matches).collect(),
        previous: previous.iter().map(|matches| !matches).collect(),
        max: size.saturating_sub(range.min),
        size,
        shrinks: false,
    };
    let mut others = others.reader(&scope.stretch, false);
    let out_of_reach = full_windows.saturating_mul(range.min.saturating_sub(size) as u64);
    others.carried = others.carried.saturating_add(out_of_reach);
    let own = Crowding { marks, previous, max: range.max.unwrap_or(size), size, shrinks: true };
    vec![own.reader(&scope.stretch, forbidden), others]
}

/// Whether a car's cost in a span of `len` is the same whatever came before it.
fn is_plain(range: Allowed, len: usize) -> bool {
    range.min == 0 && range.max.is_none_or(|max| max == 0 || max >= len)
}

/// The memory is the count in the block so far, up to where more makes no difference.
fn blocks(instance: &Instance, scope: &Scope, range: Allowed, size: usize) -> Reader {
    let longest = size.min(scope.stretch.len());
    let max = range.max.filter(|&max| max < longest);
    let step = move |count: &[usize], at: usize, matches: usize| {
        let over = usize::from(max.is_some_and(|max| count[0] + matches > max));
        let count = (count[0] + matches).min(max.unwrap_or(range.min.min(longest)));
        match at % size == size - 1 {
            true => (vec![0], over + range.min.saturating_sub(count)),
            false => (vec![count], over),
        }
    };
    let period = if is_plain(range, longest) { 1 } else { size };
    Reader { period, ..Reader::new(matching(instance, &scope.cars), &scope.stretch, step) }
}

/// The memory is the run's length, up to where more makes no difference. A run that the previous
/// cars have begun has a second number until today's first car decides whether it counts.
fn runs(instance: &Instance, scope: &Scope, range: Allowed) -> Reader {
    let begun =
        seen_before(instance, scope, &scope.cars).iter().rev().take_while(|&&is| is).count();
    let longest = begun + scope.stretch.len();
    let max = range.max.filter(|&max| max < longest);
    let most = max.unwrap_or(if range.min > 1 { range.min.min(longest) } else { 0 });
    let step = move |run: &[usize], _, matches| match (matches, run) {
        (0, &[length]) if length > 0 => (vec![0], range.min.saturating_sub(length)),
        (0, _) => (vec![0], 0),
        _ => {
            let length = run[0] + 1;
            (vec![length.min(most)], max.map_or(0, |max| length.saturating_sub(max)))
        }
    };
    let start = if begun > 0 { vec![begun, 0] } else { vec![0] };
    Reader { start, ..Reader::new(matching(instance, &scope.cars), &scope.stretch, step) }
}

/// On the whole day the fair shares are known, and the memory is the count so far. On a part of it
/// the memory is every count so far, and the last car pays for them all.
fn spread(instance: &Instance, scope: &Scope, tolerance: usize) -> Reader {
    let (marks, len) = (matching(instance, &scope.cars), scope.stretch.len());
    let outside = move |cars: usize, count: usize, matches: usize| {
        let share = cars as u64 * matches as u64;
        let (low, high) = ((share / len as u64) as usize, share.div_ceil(len as u64) as usize);
        (low.saturating_sub(count) + count.saturating_sub(high)).saturating_sub(tolerance)
    };
    let demands = instance.classes.iter().zip(&marks).filter(|(_, matches)| **matches);
    let all: usize = demands.map(|(class, _)| class.demand as usize).sum();
    let is_whole_day = len == instance.cars;
    let step = move |counts: &[usize], at: usize, matches: usize| {
        let count = counts[counts.len() - 1] + matches;
        if is_whole_day {
            return (vec![count.min(all)], outside(at + 1, count.min(all), all));
        }
        let counts = [counts, &[count]].concat();
        match at + 1 < len {
            true => (counts, 0),
            false => (vec![0], (1..=len).map(|cars| outside(cars, counts[cars], count)).sum()),
        }
    };
    Reader { steady: 0..0, ..Reader::new(marks, &scope.stretch, step) }
}
