//! Small random days with rule tables and replans, and all their orders.

use std::fmt::Write;

use carseq::{Criteria, Criterion, Instance, ReadSettings, Source};
use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use super::rule::{Car, HARD, HEADER, PRIORITIES, Rule};
use crate::brute::Rng;

pub const CRITERIA: [Criterion; 4] =
    [Criterion::High, Criterion::Low, Criterion::Paint, Criterion::Hard];

pub fn values(criteria: Criteria) -> [u64; 4] {
    CRITERIA.map(|criterion| criteria[criterion])
}

#[derive(Debug)]
pub struct Replan {
    /// The old plan's cars; `None` is one that has been cancelled.
    plan: Vec<Option<usize>>,
    freeze: Option<usize>,
    max_shift: Option<usize>,
}

#[derive(Debug)]
pub struct Day {
    /// Car `i` has the id `car{i}`, and perhaps an earliest and a latest position.
    pub cars: Vec<(Car, Option<(usize, usize)>)>,
    previous: Vec<Car>,
    /// Each one's max, window and criterion.
    ratios: Vec<(usize, usize, usize)>,
    pub rules: Option<Vec<Rule>>,
    batch_limit: Option<usize>,
    pub ranking: Vec<usize>,
    pub replan: Option<Replan>,
}

/// What one valid order costs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Costs {
    /// High, low, paint and hard.
    pub criteria: [u64; 4],
    pub changes: u64,
    pub score: u64,
}

impl Costs {
    pub fn is_perfect(&self) -> bool {
        self.criteria == [0, 0, self.changes, 0]
    }
}

impl Day {
    /// A day with ratios, colours and previous cars only.
    pub fn plain(rng: &mut Rng, cars: usize) -> Self {
        let car = |rng: &mut Rng| Car {
            colour: rng.random_range(0..3),
            model: rng.random_range(0..3),
            roof: rng.random(),
            options: [rng.random_bool(0.4), rng.random_bool(0.4)],
        };
        let types: Vec<_> = (0..cars).map(|_| car(rng)).collect();
        let ratio = |rng: &mut Rng| {
            let max = rng.random_range(1..3);
            (max, max + rng.random_range(1..3), rng.random_range(0..2))
        };
        let mut ranking = vec![0, 1, 2];
        ranking.shuffle(rng);
        ranking.truncate(*[1, 2, 3, 3, 3].choose(rng).unwrap());
        Self {
            cars: (0..cars).map(|_| (*types.choose(rng).unwrap(), None)).collect(),
            previous: (0..*[0, 0, 1, 2, 4].choose(rng).unwrap()).map(|_| car(rng)).collect(),
            ratios: (0..rng.random_range(1..3)).map(|_| ratio(rng)).collect(),
            rules: None,
            batch_limit: *[None, None, Some(1), Some(2), Some(3)].choose(rng).unwrap(),
            ranking,
            replan: None,
        }
    }

    pub fn with_rules(mut self, rng: &mut Rng, hard_share: f64) -> Self {
        let cars = self.cars.len();
        self.ratios.truncate(rng.random_range(0..3));
        let rules = (0..rng.random_range(0..6)).map(|_| Rule::random(rng, cars, hard_share));
        self.rules = Some(rules.collect());
        let share = *[0.0, 0.0, 0.3, 0.7].choose(rng).unwrap();
        for (_, allowed) in &mut self.cars {
            let earliest = rng.random_range(1..=cars);
            *allowed =
                rng.random_bool(share).then(|| (earliest, earliest + rng.random_range(0..3)));
        }
        self
    }

    pub fn with_replan(mut self, rng: &mut Rng) -> Self {
        let kept = rng.random_range(self.cars.len() - 2..=self.cars.len());
        let mut plan = Vec::from_iter((0..kept).map(Some).chain([None]));
        plan.shuffle(rng);
        let freeze = rng.random_bool(0.6).then(|| rng.random_range(0..=kept));
        let max_shift = rng.random_bool(0.6).then(|| rng.random_range(0..3));
        self.replan = Some(Replan { plan, freeze, max_shift });
        self
    }

    pub fn has_hard(&self) -> bool {
        self.rules.is_some() || self.replan.is_some()
    }

    pub fn book(&self) -> String {
        let mut book = String::from("id,previous,colour,model,roof,earliest,latest");
        for (index, (max, window, criterion)) in self.ratios.iter().enumerate() {
            _ = write!(book, ",o{index} {max}/{window} {}", PRIORITIES[*criterion]);
        }
        let previous =
            self.previous.iter().enumerate().map(|(i, &car)| (format!("old{i},yes"), (car, None)));
        let today = self.cars.iter().enumerate().map(|(i, &car)| (format!("car{i},no"), car));
        for (id, (car, allowed)) in previous.chain(today) {
            let (colour, model, roof) =
                (car.colour, car.model, if car.roof { "yes" } else { "no" });
            let allowed = allowed.map_or(",".into(), |(from, to)| format!("{from},{to}"));
            _ = write!(book, "\n{id},c{colour},m{model},{roof},{allowed}");
            (0..self.ratios.len()).for_each(|o| _ = write!(book, ",{}", u8::from(car.options[o])));
        }
        book
    }

    pub fn table(&self) -> Option<String> {
        let rows =
            self.rules.as_ref()?.iter().enumerate().map(|(i, rule)| rule.row(&format!("r{i}")));
        Some(rows.fold(HEADER.into(), |table: String, row| table + "\n" + &row))
    }

    pub fn instance(&self) -> Instance {
        let mut reading = ReadSettings::default();
        reading.batch_limit = self.batch_limit.map(|limit| limit as u32);
        reading.ranking = Some(self.ranking.iter().map(|&criterion| CRITERIA[criterion]).collect());
        reading.rules = self.table().map(|table| Source::Content(table.into()));
        if let Some(replan) = &self.replan {
            let id = |car: &Option<usize>| car.map_or("gone\n".into(), |car| format!("car{car}\n"));
            let plan: String = replan.plan.iter().map(id).collect();
            reading.replan = Some(Source::Content(format!("id\n{plan}").into()));
            (reading.freeze, reading.max_shift) = (replan.freeze, replan.max_shift);
        }
        carseq::parse(self.book(), "day.csv", &reading).unwrap_or_else(|e| panic!("{e}\n{self}"))
    }

    /// Whether `order` keeps the frozen cars and the shift limit.
    pub fn keeps_places(&self, order: &[usize]) -> bool {
        let Some(replan) = &self.replan else { return true };
        replan.plan.iter().flatten().enumerate().all(|(place, car)| {
            let shift = order.iter().position(|own| own == car).unwrap().abs_diff(place);
            let is_frozen = place < replan.freeze.unwrap_or(0);
            shift <= if is_frozen { 0 } else { replan.max_shift.unwrap_or(usize::MAX) }
        })
    }

    /// The costs of the cars in `order`, which need not be all; `None` if that is not valid.
    pub fn costs(&self, order: &[usize]) -> Option<Costs> {
        let today = self.previous.len();
        let line = Vec::from_iter(
            self.previous.iter().copied().chain(order.iter().map(|&i| self.cars[i].0)),
        );
        let mut criteria = [0; 4];
        let limit = self.batch_limit.unwrap_or(usize::MAX / 99);
        let batches = line[today..].chunk_by(|a, b| a.colour == b.colour);
        criteria[HARD] =
            batches.map(|batch| batch.len().saturating_sub(limit)).sum::<usize>() as u64;
        let is_crowded = (0..3).any(|colour| {
            let own = self.cars.iter().filter(|car| car.0.colour == colour).count();
            own > limit * (self.cars.len() - own + 1)
        });
        let yields = self.replan.is_some() || self.rules.is_some() && is_crowded;
        if criteria[HARD] > 0 && !yields || !self.keeps_places(order) {
            return None;
        }
        for (option, &(max, window, criterion)) in self.ratios.iter().enumerate() {
            for start in (0..line.len()).filter(|start| line.len().min(start + window) > today) {
                let fitted = line[start..].iter().take(window).filter(|car| car.options[option]);
                criteria[criterion] += fitted.count().saturating_sub(max) as u64;
            }
        }
        let changes =
            (today.max(1)..line.len()).filter(|&at| line[at].colour != line[at - 1].colour);
        let changes = changes.count() as u64;
        criteria[2] += changes;
        for rule in self.rules.iter().flatten() {
            criteria[rule.criterion] += rule.weight * rule.cost(&line, today) as u64;
        }
        for (position, &car) in (1..).zip(order) {
            let allowed = self.cars[car].1.is_none_or(|(from, to)| (from..=to).contains(&position));
            criteria[HARD] += u64::from(!allowed);
        }
        let weighed = self.ranking.iter().zip([1_000_000, 1000, 1]);
        Some(Costs {
            criteria,
            changes,
            score: weighed.map(|(&c, weight)| criteria[c] * weight).sum(),
        })
    }

    /// Whether none of the cars in `order` is one too many for a high-priority ratio.
    pub fn keeps_high_ratios(&self, order: &[usize]) -> bool {
        let line =
            Vec::from_iter(self.previous.iter().chain(order.iter().map(|&i| &self.cars[i].0)));
        let high = self.ratios.iter().enumerate().filter(|(_, ratio)| ratio.2 == 0);
        high.into_iter().all(|(option, &(max, window, _))| {
            (self.previous.len()..line.len()).filter(|&at| line[at].options[option]).all(|at| {
                line[..=at].iter().rev().take(window).filter(|car| car.options[option]).count()
                    <= max
            })
        })
    }

    /// Calls `visit` with every order of all cars.
    pub fn each_order(&self, mut visit: impl FnMut(&[usize])) {
        let mut order = Vec::from_iter(0..self.cars.len());
        visit(&order);
        while crate::brute::next_order(&mut order) {
            visit(&order);
        }
    }

    /// The costs of every valid order.
    pub fn all_costs(&self) -> Vec<Costs> {
        let mut all = Vec::new();
        self.each_order(|order| all.extend(self.costs(order)));
        all
    }
}

impl std::fmt::Display for Day {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let Self { batch_limit, ranking, replan, .. } = self;
        let (book, table) = (self.book(), self.table().unwrap_or_default());
        write!(out, "{book}\n{table}\nbatch limit {batch_limit:?}, ranking {ranking:?}, {replan:?}")
    }
}

/// What a plan that lists the cars in `order` by their ids claims.
pub fn plan(instance: &Instance, order: &[usize]) -> carseq::Claims {
    let rows: String = order.iter().map(|car| format!("car{car}\n")).collect();
    carseq::parse_result(instance, format!("id\n{rows}"), "plan.csv").unwrap().claims
}

/// The cars behind a list of ids.
pub fn order(ids: &[&str]) -> Vec<usize> {
    ids.iter().map(|id| id["car".len()..].parse().unwrap()).collect()
}
