//! How many cars of one selection can stand between any two of a few positions.
//!
//! Every limit is on a difference of two running counts. So limits add up along a path between
//! positions, and a path that returns to its start with a negative sum is a collision.

use std::collections::BTreeMap;
use std::ops::Range;

use fixedbitset::FixedBitSet;

use super::finding::Finding;
use super::limits::{limits, scope};
use crate::model::{Kind, Rule};
use crate::stop::{Meter, Stopped};
use crate::words::{listed, quoted};

/// Positions that are looked at together. The work is cubic in them.
const MOST_POINTS: usize = 24;

/// The classes with cars that a selector matches.
pub(super) struct Selected<'a> {
    pub classes: FixedBitSet,
    pub text: &'a str,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Cause {
    Rule(usize),
    /// A position holds one car at most, and none at least.
    Line,
    Demand,
}

/// That `span` has at most, or at least, `count` of the cars.
#[derive(Clone)]
struct Limit {
    cause: Cause,
    span: Range<usize>,
    count: i64,
    is_most: bool,
}

/// Limits that add up: the running count rises by at most `rise` from its first point to its last.
#[derive(Clone, Default)]
pub(super) struct Path {
    pub rise: i64,
    limits: Vec<Limit>,
}

impl Path {
    pub fn rules(&self) -> impl Iterator<Item = usize> {
        self.limits.iter().filter_map(|limit| match limit.cause {
            Cause::Rule(rule) => Some(rule),
            _ => None,
        })
    }

    /// Of two paths, the tighter is better, and then the one that is easier to follow.
    fn merit(&self) -> [i64; 3] {
        [self.rise, self.rules().count() as i64, self.limits.len() as i64]
    }

    /// Records a path that returns to its start below 0.
    pub fn record(mut self, finding: &mut Finding, selected: &Selected) {
        self.limits.retain(|limit| limit.cause != Cause::Line || limit.is_most);
        self.limits.sort_by_key(|limit| (limit.cause == Cause::Demand, limit.span.start));
        let clause = |Limit { cause, span, count, is_most }: &Limit| {
            let place = finding.place(span);
            match cause {
                Cause::Rule(rule) => {
                    let name = quoted(&finding.instance.rules[*rule].name);
                    let verb = if *is_most { "allows at most" } else { "needs at least" };
                    format!("{name} {verb} {count} in {place}")
                }
                Cause::Line => format!("at most {count} fit in {place}"),
                Cause::Demand => format!("the orders have {count}"),
            }
        };
        let clauses = listed(self.limits.iter().map(clause), "and");
        let why = format!("of the cars with {}, {clauses}", quoted(selected.text));
        finding.record(self.rules().collect(), self.rise.unsigned_abs(), &why);
    }
}

pub(super) struct Counts {
    /// Rising, from 0 to the number of cars.
    points: Vec<usize>,
    /// The best path from each point to each.
    paths: Vec<Vec<Path>>,
}

impl Counts {
    /// What `rules` allow of the `selected` cars on their own stretches and on as many of `spans`
    /// as there is room for, or else a path that shows them to collide.
    pub fn new(
        finding: &Finding,
        selected: &Selected,
        rules: &[(usize, &Rule)],
        spans: &[Range<usize>],
        meter: Meter,
    ) -> Result<Result<Self, Path>, Stopped> {
        // A rule on more cars limits these from above, and one on fewer from below.
        let mut related = Vec::new();
        for &(index, rule) in rules {
            meter(3 * finding.set_work())?;
            let Some(scope) = scope(&rule.kind) else { continue };
            let own = finding.classes(&scope.cars);
            let (below, above) =
                (own.is_subset(&selected.classes), selected.classes.is_subset(&own));
            if below || above {
                meter(finding.class_work())?;
                related.push((index, scope, finding.cars(own.ones()), below, above));
            }
        }
        let day = 0..finding.instance.cars;
        let stretches = related.iter().map(|(_, scope, ..)| &scope.stretch);
        let mut counts = Self::unlimited([&day].into_iter().chain(stretches).chain(spans));
        meter(finding.class_work())?;
        let ordered = finding.cars(selected.classes.ones());
        counts.limit(Cause::Demand, |span| (*span == day).then_some((ordered, ordered)));

        let pairs = (counts.points.len() * counts.points.len()) as u64;
        for (index, _, cars, below, above) in related {
            meter(pairs * finding.set_work())?;
            counts.limit(Cause::Rule(index), |span| {
                let (least, most) =
                    limits(finding, &finding.instance.rules[index].kind, cars, span);
                Some((if below { least } else { 0 }, if above { most } else { span.len() as i64 }))
            });
        }
        for &(index, rule) in rules {
            let Kind::Position { allowed } = &rule.kind else { continue };
            let mut cars = BTreeMap::new();
            for class in selected.classes.ones() {
                let Range { start, end } = allowed[class];
                *cars.entry((start, end.min(day.end))).or_default() +=
                    finding.cars([class].into_iter());
            }
            meter(8 * finding.class_work() + pairs * cars.len() as u64 / 4)?;
            counts.limit(Cause::Rule(index), |span| {
                let sum = |counts: &dyn Fn(usize, usize) -> bool| -> i64 {
                    cars.iter()
                        .filter(|((from, until), _)| counts(*from, *until))
                        .map(|(_, n)| n)
                        .sum()
                };
                let must = sum(&|from, until| span.start <= from && until <= span.end);
                Some((must, sum(&|from, until| from < span.end && span.start < until)))
            });
        }
        Ok(counts.close(meter)?.map_or(Ok(counts), Err))
    }

    /// The ends of the first `spans` as points, with only the line's own limits between them.
    fn unlimited<'a>(spans: impl Iterator<Item = &'a Range<usize>>) -> Self {
        let mut points = Vec::new();
        for point in spans.flat_map(|span| [span.start, span.end]) {
            if points.len() < MOST_POINTS && !points.contains(&point) {
                points.push(point);
            }
        }
        points.sort_unstable();
        let path = |from: usize, to: usize| {
            let (span, rise) = (from.min(to)..from.max(to), to.saturating_sub(from) as i64);
            let limit = Limit { cause: Cause::Line, span, count: rise, is_most: from < to };
            Path { rise, limits: Vec::from_iter((from != to).then_some(limit)) }
        };
        let paths = points.iter().map(|&from| points.iter().map(|&to| path(from, to)).collect());
        Self { paths: paths.collect(), points }
    }

    /// Takes the least and the most cars that `cause` allows on each span, where they are tighter.
    fn limit(&mut self, cause: Cause, allows: impl Fn(&Range<usize>) -> Option<(i64, i64)>) {
        for last in 0..self.points.len() {
            for first in 0..last {
                let span = self.points[first]..self.points[last];
                let Some((least, most)) = allows(&span) else { continue };
                for (from, to, rise) in [(first, last, most), (last, first, -least)] {
                    if rise < self.paths[from][to].rise {
                        let (span, is_most) = (span.clone(), from < to);
                        let limit = Limit { cause, span, count: rise.abs(), is_most };
                        self.paths[from][to] = Path { rise, limits: vec![limit] };
                    }
                }
            }
        }
    }

    /// Joins paths through each point in turn (Floyd and Warshall), until one closes below 0.
    fn close(&mut self, meter: Meter) -> Result<Option<Path>, Stopped> {
        let points = self.points.len();
        for via in 0..points {
            meter((points * points) as u64)?;
            for (from, to) in (0..points).flat_map(|from| (0..points).map(move |to| (from, to))) {
                let (head, tail) = (&self.paths[from][via], &self.paths[via][to]);
                let (a, b) = (head.merit(), tail.merit());
                if [a[0] + b[0], a[1] + b[1], a[2] + b[2]] < self.paths[from][to].merit() {
                    let limits = [&head.limits[..], &tail.limits].concat();
                    self.paths[from][to] = Path { rise: a[0] + b[0], limits };
                }
            }
            let closed = (0..points).map(|point| &self.paths[point][point]);
            if let Some(clash) = closed.filter(|path| path.rise < 0).min_by_key(|path| path.merit())
            {
                return Ok(Some(clash.clone()));
            }
        }
        Ok(None)
    }

    /// The best path between two positions, if both were looked at.
    pub fn path(&self, from: usize, to: usize) -> Option<&Path> {
        let point = |position| self.points.binary_search(&position).ok();
        Some(&self.paths[point(from)?][point(to)?])
    }
}
