//! Hard rules that no order can keep even by themselves.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::counts::{Counts, Selected};
use super::finding::Finding;
use super::limits::scope;
use crate::model::{Instance, Kind};
use crate::stop::{Meter, Stopped};
use crate::verify::replan::frozen;
use crate::verify::rules::each_broken;
use crate::words::counted;

pub(super) fn find(finding: &mut Finding, meter: Meter) -> Result<(), Stopped> {
    let instance = finding.instance;
    let frozen = frozen(instance);
    for (index, rule) in finding.free_rules() {
        meter(frozen.len() as u64 / 8 + finding.class_work())?;
        let by_kind = match &rule.kind {
            Kind::BatchLimit { limit, .. } => crowded(instance, u64::from(*limit)),
            Kind::Position { allowed } => misplaced(finding, allowed),
            _ => None,
        };
        let known = by_kind.into_iter().chain(among_frozen(finding, &rule.kind, &frozen));
        let known = known.max_by_key(|&(cost, _)| cost);
        if let Some(scope) = scope(&rule.kind) {
            let selected =
                Selected { classes: finding.classes(&scope.cars), text: &scope.cars.text };
            if let Err(clash) = Counts::new(finding, &selected, &[(index, rule)], &[], meter)?
                && known.as_ref().is_none_or(|&(cost, _)| cost < clash.rise.unsigned_abs())
            {
                clash.record(finding, &selected);
                continue;
            }
        }
        if let Some((cost, why)) = known {
            finding.record(vec![index], cost, &why);
        }
    }
    Ok(())
}

/// What the frozen cars cost whatever follows them. Taken as a whole sequence, they pay no minimum
/// that later cars could meet, but for the kinds that look at their whole stretch at once.
fn among_frozen(finding: &Finding, kind: &Kind, frozen: &[Option<usize>]) -> Option<(u64, String)> {
    let is_open = matches!(kind, Kind::Total { scope, .. } | Kind::Spread { scope, .. }
        if scope.stretch.end > frozen.len());
    if is_open || frozen.is_empty() {
        return None;
    }
    let (mut cost, mut first) = (0, None);
    each_broken(finding.instance, kind, frozen, |broken| {
        cost = broken.excess.saturating_add(cost);
        first.get_or_insert(broken.positions);
    });
    Some((cost, format!("the frozen cars break it, first in {}", finding.place(&first?))))
}

/// The cars too many of a colour that the others cannot break up into batches.
fn crowded(instance: &Instance, limit: u64) -> Option<(u64, String)> {
    let mut cars = vec![0; instance.colours.len()];
    instance
        .classes
        .iter()
        .for_each(|class| cars[class.colour as usize] += u64::from(class.demand));
    let (own, colour) = cars.into_iter().zip(&instance.colours).max()?;
    let others = instance.cars as u64 - own;
    let most = (others + 1) * limit;
    let others = counted(others, "other");
    (own > most).then(|| {
        (
            own - most,
            format!("colour {colour} has {own} cars, and the {others} can break up at most {most}"),
        )
    })
}

/// The fewest cars that stand outside their allowed positions. Giving each position to the waiting
/// car whose last one comes first places as many as can be placed.
fn misplaced(finding: &Finding, allowed: &[Range<usize>]) -> Option<(u64, String)> {
    let (day, classes) = (finding.instance.cars, &finding.instance.classes);
    let ranges = allowed.iter().zip(classes).filter(|(_, class)| class.demand > 0);
    let mut ranges: Vec<_> =
        ranges.map(|(own, class)| (own.start, own.end.min(day), class.demand as usize)).collect();
    ranges.sort_unstable();
    let (mut waiting, mut next, mut position) = (BinaryHeap::new(), 0, 0);
    let (mut late, mut first_missed) = (0, None);
    loop {
        while let Some(&(_, until, cars)) = ranges.get(next).filter(|range| range.0 <= position) {
            waiting.push((Reverse(until), cars));
            next += 1;
        }
        let coming = ranges.get(next).map(|range| range.0);
        match (waiting.pop(), coming) {
            (None, None) => break,
            (None, Some(from)) => position = from,
            (Some((Reverse(until), cars)), _) if until <= position => {
                late += cars as u64;
                first_missed.get_or_insert(until);
            }
            (Some((Reverse(until), cars)), _) => {
                let placed = cars.min(until.min(coming.unwrap_or(until)) - position);
                position += placed;
                waiting.extend((placed < cars).then_some((Reverse(until), cars - placed)));
            }
        }
    }
    // By Hall's theorem some span that ends there is asked to hold more cars than it can.
    let (end, mut cars) = (first_missed?, 0);
    ranges.retain(|&(_, until, _)| until <= end);
    let (start, cars) = ranges.chunk_by(|a, b| a.0 == b.0).rev().find_map(|same| {
        cars += same.iter().map(|range| range.2).sum::<usize>();
        (cars > end.saturating_sub(same[0].0)).then_some((same[0].0, cars))
    })?;
    let cars = counted(cars, "car");
    let why = match start < end {
        true => format!(
            "{cars} must be in {}, with room for {}",
            finding.place(&(start..end)),
            end - start
        ),
        false => format!("no position of the day is allowed for {cars}"),
    };
    Some((late, why))
}
