//! Small random instances, and their optima by trying every order.

use carseq::{
    Criterion, Heuristic, Instance, Laggards, Nogoods, Objective, Ratio, ReadSettings, Settings,
};
use clap::ValueEnum;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};

pub type Rng = rand_xoshiro::Xoshiro256PlusPlus;

pub fn rng(seed: u64) -> Rng {
    Rng::seed_from_u64(seed)
}

/// Any way of running the search, with tiny budgets and more threads than cores among them.
pub fn any_settings(rng: &mut Rng) -> Settings {
    crate::support::settings(|settings| {
        settings.heuristic = *Heuristic::value_variants().choose(rng).unwrap();
        settings.nogoods = Nogoods::value_variants().choose(rng).copied();
        settings.laggards = Laggards::value_variants().choose(rng).copied();
        settings.threads = [1, 2, 3, 8].choose(rng).copied();
        settings.budget = [1, 1, 2, 300].choose(rng).copied();
        settings.prefix_length = *[1, 2, 2, 3].choose(rng).unwrap();
        settings.deterministic = rng.random_bool(0.25);
        settings.memory_limit = *[2 << 30, 2 << 30, 1 << 20, 4096].choose(rng).unwrap();
        settings.seed = rng.random();
    })
}

/// Steps to the next permutation in sorted order, unless this is the last.
pub fn next_order<T: Ord>(order: &mut [T]) -> bool {
    let Some(pivot) = (1..order.len()).rfind(|&i| order[i - 1] < order[i]) else { return false };
    let next = (pivot..order.len()).rfind(|&i| order[i] > order[pivot - 1]).unwrap();
    order.swap(pivot - 1, next);
    order[pivot..].reverse();
    true
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Car {
    options: u32,
    colour: usize,
}

#[derive(Debug)]
pub struct Case {
    /// Each option's max and window.
    ratios: Vec<(usize, usize)>,
    classes: Vec<(usize, Car)>,
    low: u32,
    previous: Vec<Car>,
    batch_limit: usize,
    /// Empty unless it is a factory day.
    ranking: Vec<Criterion>,
}

impl Case {
    /// One in four has odd ratios: max 0, max past the window, a window longer than the line.
    pub fn line(rng: &mut Rng) -> Self {
        let odd = rng.random_bool(0.25);
        let options = rng.random_range(if odd { 0..4 } else { 2..5 });
        let ratio = |_| {
            let window = rng.random_range(if odd { 1..12 } else { 2..6 });
            (rng.random_range(if odd { 0..window.min(4) + 2 } else { 1..window }), window)
        };
        let ratios: Vec<_> = (0..options).map(ratio).collect();
        let mut case = Self {
            ratios,
            classes: vec![],
            low: 0,
            previous: vec![],
            batch_limit: 99,
            ranking: vec![],
        };
        case.classes = (0..rng.random_range(1..6)).map(|_| (0, case.car(rng, 1))).collect();
        for _ in 0..rng.random_range(if odd { 1..8 } else { 5..10 }) {
            let class = rng.random_range(0..case.classes.len());
            case.classes[class].0 += 1;
        }
        case
    }

    pub fn day(rng: &mut Rng) -> Self {
        let mut case = Self::line(rng);
        case.ratios.push((1, 3));
        case.low = rng.random();
        let colours = *[1, 2, 3, 3, 4].choose(rng).unwrap();
        case.classes = case.classes.iter().map(|class| (class.0, case.car(rng, colours))).collect();
        let previous = if rng.random() { rng.random_range(1..7) } else { 0 };
        case.previous = (0..previous).map(|_| case.car(rng, colours + 1)).collect();
        case.batch_limit = *[1, 2, 3, 4, 5, 99].choose(rng).unwrap();
        case.ranking = Criterion::value_variants().to_vec();
        case.ranking.shuffle(rng);
        case.ranking.truncate(rng.random_range(2..4));
        case
    }

    fn car(&self, rng: &mut Rng, colours: usize) -> Car {
        let chance = |&(max, window): &(usize, usize)| (max as f64 / window as f64).clamp(0.1, 0.9);
        let options = self.ratios.iter().map(|ratio| rng.random_bool(0.8 * chance(ratio)));
        let options = options.zip(0..).map(|(has, option)| u32::from(has) << option).sum();
        Car { options, colour: rng.random_range(0..colours) }
    }

    pub fn instance(&self) -> Instance {
        let options = 0..self.ratios.len();
        if self.ranking.is_empty() {
            let ratios = self
                .ratios
                .iter()
                .map(|&(max, window)| Ratio::new(max as u32, window as u32).unwrap());
            let class = |&(demand, car): &(usize, Car)| {
                (
                    demand as u32,
                    options.clone().filter(move |option| car.options >> option & 1 == 1),
                )
            };
            return Instance::new(ratios, self.classes.iter().map(class)).unwrap();
        }
        let mut book = String::from("previous,quantity,colour");
        for (option, (max, window)) in self.ratios.iter().enumerate() {
            book += &format!(
                ",o{option} {max}/{window} {}",
                ["high", "low"][self.low as usize >> option & 1]
            );
        }
        let previous = self.previous.iter().map(|car| (1, 1, car));
        for (previous, cars, car) in
            previous.chain(self.classes.iter().map(|(cars, car)| (0, *cars, car)))
        {
            book += &format!("\n{previous},{cars},c{}", car.colour);
            book.extend(options.clone().map(|option| format!(",{}", car.options >> option & 1)));
        }
        let mut reading = ReadSettings::default();
        (reading.batch_limit, reading.ranking) =
            (Some(self.batch_limit as u32), Some(self.ranking.clone()));
        carseq::parse(book, "day", &reading).unwrap()
    }

    /// The least of `cost` over all orders that have one.
    fn least<T: Ord>(&self, cost: impl Fn(&[Car]) -> Option<T>) -> Option<T> {
        let mut order: Vec<_> =
            self.classes.iter().flat_map(|&(cars, car)| vec![car; cars]).collect();
        order.sort();
        let mut least = cost(&order);
        while next_order(&mut order) {
            least = least.into_iter().chain(cost(&order)).min();
        }
        least
    }

    fn excess(&self, option: usize, window: &[Car]) -> u64 {
        let count = window.iter().filter(|car| car.options >> option & 1 == 1).count();
        count.saturating_sub(self.ratios[option].0) as u64
    }

    /// `None` where no number of empty slots is enough.
    pub fn optimum(&self, objective: Objective) -> Option<u64> {
        self.least(|order| {
            let windows = |option: usize| {
                let windows = order.windows(self.ratios[option].1.min(order.len()));
                windows.map(move |window| self.excess(option, window))
            };
            let excesses = (0..self.ratios.len()).flat_map(windows);
            match objective {
                Objective::Excess => Some(excesses.sum()),
                Objective::Windows => Some(excesses.filter(|&excess| excess > 0).count() as u64),
                Objective::Held => Some(self.held(order)),
                _ => self.slots(order),
            }
        })
    }

    /// The cars from the first that breaks a ratio on.
    fn held(&self, order: &[Car]) -> u64 {
        let fits = |end: &usize| {
            let last = |option: usize| &order[end.saturating_sub(self.ratios[option].1)..*end];
            (0..self.ratios.len()).all(|option| self.excess(option, last(option)) == 0)
        };
        (order.len() - (1..=order.len()).take_while(fits).count()) as u64
    }

    fn slots(&self, order: &[Car]) -> Option<u64> {
        let mut line = Vec::new();
        for &car in order {
            line.push(car);
            let last = |line: &[Car], o: usize| {
                self.excess(o, &line[line.len().saturating_sub(self.ratios[o].1)..])
            };
            while (0..self.ratios.len()).any(|option| last(&line, option) > 0) {
                line.insert(line.len() - 1, Car { options: 0, colour: 0 });
                if line.len() > 150 {
                    return None;
                }
            }
        }
        Some((line.len() - order.len()) as u64)
    }

    /// High, low and paint, or `None` past the batch limit.
    fn criteria(&self, order: &[Car]) -> Option<[u64; 3]> {
        if order.chunk_by(|a, b| a.colour == b.colour).any(|batch| batch.len() > self.batch_limit) {
            return None;
        }
        let (line, today, mut criteria) =
            ([&self.previous, order].concat(), self.previous.len(), [0; 3]);
        for (option, &(_, window)) in self.ratios.iter().enumerate() {
            for start in (0..line.len()).filter(|start| start + window > today) {
                let cars = &line[start..line.len().min(start + window)];
                criteria[self.low as usize >> option & 1] += self.excess(option, cars);
            }
        }
        let changes = line[today.saturating_sub(1)..]
            .windows(2)
            .filter(|pair| pair[0].colour != pair[1].colour);
        criteria[2] = changes.count() as u64;
        Some(criteria)
    }

    /// The least sum of high, low and paint under `weights`.
    pub fn least_weighted(&self, weights: [u64; 3]) -> Option<u64> {
        self.least(|order| {
            Some(self.criteria(order)?.iter().zip(weights).map(|(c, w)| c * w).sum())
        })
    }

    pub fn best_score(&self) -> Option<u64> {
        let mut weights = [0; 3];
        for (&criterion, weight) in self.ranking.iter().zip([1_000_000, 1000, 1]) {
            weights[criterion as usize] = weight;
        }
        self.least_weighted(weights)
    }
}
