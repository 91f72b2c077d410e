//! Selections that between them need more cars than a span holds, or allow too few to fill it.

use std::cmp::Reverse;
use std::ops::Range;

use fixedbitset::FixedBitSet;

use super::counts::{Counts, Path, Selected};
use super::finding::Finding;
use super::limits::scope;
use crate::model::Kind;
use crate::stop::{Meter, Stopped};
use crate::words::{counted, listed, quoted};

const MOST_SPANS: usize = 64;
/// How many of the neediest selections are each tried as the first of a set.
const STARTS: usize = 8;

/// The stretches of the hard rules, then their first windows and blocks.
pub(super) fn candidates(finding: &Finding) -> Vec<Range<usize>> {
    let rules = finding.free_rules();
    let stretches = rules.iter().filter_map(|(_, rule)| Some(scope(&rule.kind)?.stretch.clone()));
    let firsts = rules.iter().filter_map(|(_, rule)| match &rule.kind {
        Kind::Window { scope, size, .. } | Kind::Block { scope, size, .. } => {
            let start = scope.stretch.start;
            (*size < scope.stretch.len()).then(|| start..start + size)
        }
        _ => None,
    });
    let mut spans = Vec::new();
    for span in stretches.chain(firsts) {
        if spans.len() < MOST_SPANS && !span.is_empty() && !spans.contains(&span) {
            spans.push(span);
        }
    }
    spans
}

/// A selection with a limit on its cars in the span.
type Limited<'a> = (&'a Selected<'a>, &'a Path);

pub(super) fn find(
    finding: &mut Finding,
    span: &Range<usize>,
    all: &[(Selected, Counts)],
    meter: Meter,
) -> Result<(), Stopped> {
    let limited = |finding: &Finding, from, to| -> Vec<Limited> {
        let paths = all.iter().filter_map(|(cars, counts)| Some((cars, counts.path(from, to)?)));
        paths.filter(|(_, path)| path.rules().all(|rule| finding.is_free(rule))).collect()
    };
    meter(all.len() as u64 * (STARTS as u64 * finding.set_work() + 2 * finding.class_work()))?;
    let (place, room) = (finding.place(span), counted(span.len(), "car"));
    let record =
        |finding: &mut Finding, set: &[Limited], by: i64, why: &dyn Fn(String) -> String| {
            let one =
                |(cars, path): &Limited| format!("{} with {}", path.rise.abs(), quoted(cars.text));
            let rules = set.iter().flat_map(|(_, path)| path.rules()).collect();
            finding.record(rules, by as u64, &why(listed(set.iter().map(one), "and")));
        };
    if let Some((set, by)) = too_many(limited(finding, span.end, span.start), span) {
        record(finding, &set, by, &|needs| {
            format!("the {room} in {place} must include {needs}, and no car is two of these")
        });
    }
    if let Some((set, others, by)) = too_few(finding, limited(finding, span.start, span.end), span)
    {
        record(finding, &set, by, &|allows| {
            let others = counted(others, "other car");
            format!(
                "the {room} in {place} may include at most {allows}, and the orders have {others}"
            )
        });
    }
    Ok(())
}

/// Disjoint selections whose minimums pass the length of `span`, and by how much.
fn too_many<'a>(mut all: Vec<Limited<'a>>, span: &Range<usize>) -> Option<(Vec<Limited<'a>>, i64)> {
    all.retain(|(_, path)| path.rise < 0);
    all.sort_by_key(|(_, path)| path.rise);
    (0..all.len().min(STARTS)).find_map(|first| {
        let (mut set, mut taken, mut room) = (Vec::new(), FixedBitSet::new(), span.len() as i64);
        for &(cars, path) in &all[first..] {
            if room >= 0 && taken.is_disjoint(&cars.classes) {
                taken.union_with(&cars.classes);
                room += path.rise;
                set.push((cars, path));
            }
        }
        (room < 0).then_some((set, -room))
    })
}

/// Selections whose maximums, with all cars that none of them matches, do not fill `span`; those
/// other cars; and how many positions stay empty.
fn too_few<'a>(
    finding: &Finding,
    mut all: Vec<Limited<'a>>,
    span: &Range<usize>,
) -> Option<(Vec<Limited<'a>>, i64, i64)> {
    all.sort_by_cached_key(|(cars, path)| Reverse(finding.cars(cars.classes.ones()) - path.rise));
    let (mut set, mut taken) = (Vec::new(), FixedBitSet::new());
    let (mut allowed, mut others) = (0, finding.instance.cars as i64);
    for (cars, path) in all {
        let new = finding.cars(cars.classes.difference(&taken));
        if path.rise < new {
            taken.union_with(&cars.classes);
            (allowed, others) = (allowed + path.rise, others - new);
            set.push((cars, path));
        }
        if allowed + others < span.len() as i64 {
            return Some((set, others, span.len() as i64 - allowed - others));
        }
    }
    None
}
