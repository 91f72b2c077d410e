//! Random rows of a rule table, and their cost as the manual words it.

use rand::RngExt;
use rand::seq::IndexedRandom;

use crate::brute::Rng;

pub const HEADER: &str = "name,kind,cars,other,min,max,size,from,to,priority,weight";
/// In the order of `Criterion`.
pub const PRIORITIES: [&str; 4] = ["high", "low", "paint", "hard"];
pub const HARD: usize = 3;

#[derive(Clone, Copy, Debug)]
pub struct Car {
    pub colour: usize,
    pub model: usize,
    pub roof: bool,
    pub options: [bool; 2],
}

type Selector = (&'static str, fn(&Car) -> bool);

const SELECTORS: [Selector; 9] = [
    ("roof", |car| car.roof),
    ("not roof", |car| !car.roof),
    ("model = m0", |car| car.model == 0),
    ("model = m1", |car| car.model == 1),
    ("model != m0", |car| car.model != 0),
    ("model = m0 or m2", |car| car.model != 1),
    ("model = m1 and roof", |car| car.model == 1 && car.roof),
    ("colour = c0", |car| car.colour == 0),
    ("colour = c1", |car| car.colour == 1),
];

#[derive(Clone, Debug)]
pub struct Rule {
    kind: &'static str,
    cars: usize,
    other: Option<usize>,
    min: Option<usize>,
    max: Option<usize>,
    size: Option<usize>,
    from: Option<usize>,
    to: Option<usize>,
    pub criterion: usize,
    pub weight: u64,
}

impl Rule {
    /// A rule for a day of `cars`. Some weights take a criterion past 1,000.
    pub fn random(rng: &mut Rng, cars: usize, hard_share: f64) -> Self {
        let kinds = ["window", "block", "total", "total", "run", "after", "before", "spread"];
        let kind = *kinds.choose(rng).unwrap();
        let size = match kind {
            "window" | "block" => Some(rng.random_range(1..cars + 2).min(rng.random_range(2..9))),
            "after" => rng.random_bool(0.5).then(|| rng.random_range(1..4)),
            _ => None,
        };
        let top = size.unwrap_or(3).min(3);
        let (mut min, mut max) = (None, None);
        if matches!(kind, "window" | "block" | "total" | "run") {
            min = rng.random_bool(0.45).then(|| rng.random_range(1..=top));
            let least = min.unwrap_or(usize::from(kind == "run"));
            max = (min.is_none() || rng.random_bool(0.4)).then(|| rng.random_range(least..=top));
        } else if kind == "spread" {
            max = rng.random_bool(0.3).then_some(1);
        }
        let from = rng.random_bool(0.3).then(|| rng.random_range(1..=cars));
        Self {
            kind,
            cars: rng.random_range(0..SELECTORS.len()),
            other: matches!(kind, "after" | "before").then(|| rng.random_range(0..SELECTORS.len())),
            min,
            max,
            size,
            from,
            to: rng.random_bool(0.3).then(|| rng.random_range(from.unwrap_or(1)..cars + 2)),
            criterion: if rng.random_bool(hard_share) { HARD } else { rng.random_range(0..3) },
            weight: *[1, 1, 1, 2, 3, 700, 2500].choose(rng).unwrap(),
        }
    }

    pub fn row(&self, name: &str) -> String {
        let numbers = [self.min, self.max, self.size, self.from, self.to]
            .map(|number| number.map_or(String::new(), |number| number.to_string()))
            .join(",");
        let (cars, other) = (SELECTORS[self.cars].0, self.other.map_or("", |o| SELECTORS[o].0));
        let (kind, priority, weight) = (self.kind, PRIORITIES[self.criterion], self.weight);
        format!("{name},{kind},{cars},{other},{numbers},{priority},{weight}")
    }

    /// The cost before the weight, on a `line` whose first `previous` cars are yesterday's.
    pub fn cost(&self, line: &[Car], previous: usize) -> usize {
        let end = self.to.map_or(line.len(), |to| line.len().min(previous + to));
        let start = previous + self.from.unwrap_or(1) - 1;
        let looks_back = self.from.is_none() && matches!(self.kind, "window" | "run" | "after");
        let first = if looks_back { 0 } else { start };
        let matches = |at: usize| SELECTORS[self.cars].1(&line[at]);
        let is_other = |at: usize| SELECTORS[self.other.unwrap()].1(&line[at]);
        let count = |from, until: usize| (from..until.min(end)).filter(|&at| matches(at)).count();
        let off = |count: usize, is_whole: bool| {
            let under = if is_whole { self.min.unwrap_or(0).saturating_sub(count) } else { 0 };
            under + count.saturating_sub(self.max.unwrap_or(usize::MAX))
        };
        let size = self.size.unwrap_or(1);
        let span = |at: usize| off(count(at, at + size), at + size <= end);
        match self.kind {
            "window" => (first..end).filter(|at| at + size > start).map(span).sum(),
            "block" => (start..end).step_by(size).map(span).sum(),
            "total" => off(count(start, end), true),
            "run" => {
                let lasts =
                    (start..end).filter(|&at| matches(at) && (at + 1 == end || !matches(at + 1)));
                let len = |last| (first..=last).rev().take_while(|&at| matches(at)).count();
                lasts.map(|last| off(len(last), last + 1 < end)).sum()
            }
            "after" => (start..end)
                .filter(|&at| matches(at) && (first..at).rev().take(size).any(is_other))
                .count(),
            "before" => (start..end)
                .filter(|&at| matches(at) && (start..at).any(|at| is_other(at) && !matches(at)))
                .count(),
            _ => {
                let stray = |until: usize| {
                    let fair = ((until - start) * count(start, end)) as f64 / (end - start) as f64;
                    let so_far = count(start, until) as f64;
                    let outside = (fair.floor() - so_far).max(so_far - fair.ceil()) as usize;
                    outside.saturating_sub(self.max.unwrap_or(0))
                };
                (start + 1..=end).map(stray).sum()
            }
        }
    }
}
