//! Lines and days of 15 to 30 cars against a memoised search. Brute force stops at 9 cars, where
//! the solver's larger methods hardly run; here its limits are low, so that they all do.

use carseq::{Heuristic, Instance, Laggards, Method, Nogoods, Objective, ReadSettings, Status};
use rand::RngExt;
use rand::seq::IndexedRandom;
use rustc_hash::FxHashMap;

use crate::brute::{Rng, any_settings, rng};
use crate::support::{seeds, solved};

const MOST_CLASSES: usize = 6;
const RATIOS: [(u32, u32); 5] = [(1, 2), (2, 3), (1, 3), (2, 5), (1, 5)];
const BATCH_LIMIT: u8 = 4;
/// On a day the first two ratios are of high priority, and the ranking is high, paint, low.
const WEIGHTS: [u64; 3] = [1_000_000, 1_000_000, 1];
const CHANGE: u64 = 1000;

#[derive(Clone, Debug)]
struct Case {
    objective: Objective,
    ratios: &'static [(u32, u32)],
    /// Each class's option bits and colour.
    classes: Vec<(u8, u8)>,
    demand: [u8; MOST_CLASSES],
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct State {
    left: [u8; MOST_CLASSES],
    /// For each ratio, a bit for each recent car that is still within its window.
    recent: [u8; 5],
    /// The positions so far, up to the longest window.
    placed: u8,
    colour: u8,
    batch: u8,
}

impl Case {
    /// Each option is on about as many cars as its ratio has room for.
    fn random(rng: &mut Rng, objective: Objective) -> Self {
        let is_day = objective == Objective::Day;
        let ratios = &RATIOS[..if is_day { 3 } else { 5 }];
        let (cars, count) = if is_day {
            (rng.random_range(15..20), 5)
        } else {
            (rng.random_range(15..31), MOST_CLASSES)
        };
        loop {
            let class = |_| {
                let has = ratios.iter().map(|&(max, window)| rng.random_ratio(max, window));
                let options = has.zip(0..).map(|(has, option)| u8::from(has) << option).sum();
                (options, rng.random_range(0..if is_day { 3 } else { 1 }))
            };
            let mut case = Self {
                objective,
                ratios,
                classes: (0..count).map(class).collect(),
                demand: [0; MOST_CLASSES],
            };
            (0..cars).for_each(|_| case.demand[rng.random_range(0..count)] += 1);
            let sum = |counts: &dyn Fn((u8, u8)) -> bool| -> u32 {
                let classes = case.classes.iter().zip(case.demand);
                classes.filter(|(class, _)| counts(**class)).map(|(_, cars)| u32::from(cars)).sum()
            };
            let is_tight = |(option, &(max, window)): (usize, &(u32, u32))| {
                let load = 100 * sum(&|class| class.0 >> option & 1 == 1) * window / (cars * max);
                (55..112).contains(&load)
            };
            let is_mixed = !is_day || (0..3).all(|colour| 3 * sum(&|c| c.1 == colour) < 2 * cars);
            if ratios.iter().enumerate().all(is_tight) && is_mixed {
                return case;
            }
        }
    }

    fn instance(&self) -> Instance {
        let is_day = self.objective == Objective::Day;
        let mut book = String::from(if is_day { "quantity,colour" } else { "quantity,note" });
        for (option, (max, window)) in self.ratios.iter().enumerate() {
            let priority = if is_day && WEIGHTS[option] == 1 { " low" } else { "" };
            book += &format!(",o{option} {max}/{window}{priority}");
        }
        for ((options, colour), cars) in self.classes.iter().zip(self.demand) {
            book += &format!("\n{cars},c{colour}");
            book.extend((0..self.ratios.len()).map(|option| format!(",{}", options >> option & 1)));
        }
        let mut reading = ReadSettings::default();
        if is_day {
            use carseq::Criterion::{High, Low, Paint};
            (reading.batch_limit, reading.ranking) =
                (Some(BATCH_LIMIT.into()), Some(vec![High, Paint, Low]));
        }
        carseq::parse(book, "case.csv", &reading).unwrap()
    }

    /// The state after a position with these `options`, and the cost of the windows that end there.
    fn after(&self, mut state: State, options: u8) -> (State, u64) {
        let mut cost = 0;
        state.placed = 5.min(state.placed + 1);
        for (option, &(max, window)) in self.ratios.iter().enumerate() {
            let cars = state.recent[option] << 1 | options >> option & 1;
            let excess = u64::from(cars.count_ones().saturating_sub(max));
            state.recent[option] = cars % (1 << (window - 1));
            cost += match self.objective {
                Objective::Slots | Objective::Held => excess << 32,
                _ if u32::from(state.placed) < window => 0,
                Objective::Windows => excess.min(1),
                Objective::Day => excess * WEIGHTS[option],
                _ => excess,
            };
        }
        (state, cost)
    }

    /// Each next state, with the cost of getting there.
    fn steps(&self, state: State, is_painted: bool) -> impl Iterator<Item = (State, u64)> {
        let cars = (0..self.classes.len()).filter(move |&class| state.left[class] > 0);
        let cars = cars.map(move |class| {
            let (options, colour) = self.classes[class];
            let (mut next, mut cost) = self.after(state, options);
            next.left[class] -= 1;
            if is_painted {
                cost += if state.batch > 0 && colour != state.colour { CHANGE } else { 0 };
                next.batch = if colour == state.colour { state.batch + 1 } else { 1 };
                next.colour = colour;
            }
            (next, cost)
        });
        let gap = (self.objective == Objective::Slots).then(|| (self.after(state, 0).0, 1));
        cars.filter(|(next, _)| next.batch <= BATCH_LIMIT).chain(gap)
    }
}

struct Oracle {
    case: Case,
    /// The answer for each state that was asked about, and the cap that it was asked under.
    known: FxHashMap<State, (u64, u64)>,
    /// The same cars under each ratio alone, which cut hopeless states short. Empty in those.
    alone: Vec<Oracle>,
}

impl Oracle {
    fn optimum(case: &Case) -> u64 {
        let new = |case, alone| Self { case, known: FxHashMap::default(), alone };
        let alone = |option| {
            new(Case { classes: vec![(0, 0), (1u8 << option, 0)], ..case.clone() }, vec![])
        };
        let mut oracle = new(case.clone(), (0..case.ratios.len()).map(alone).collect());
        let start = State { left: case.demand, ..State::default() };
        let step = if case.objective == Objective::Day { WEIGHTS[0] } else { 1 };
        let within = |cap| Some(oracle.least(start, cap)).filter(|&least| least < cap);
        (1..).map(|steps| steps * step).find_map(within).unwrap()
    }

    /// The least cost of the rest, or `cap` if that is less.
    fn least(&mut self, state: State, cap: u64) -> u64 {
        match self.known.get(&state).copied() {
            Some((least, old)) if least < old || cap <= old => return least.min(cap),
            _ if self.at_least(state, cap) >= cap => return cap,
            _ => {}
        }
        let (case, left) = (&self.case, state.left.iter().sum::<u8>());
        let mut best = match case.objective {
            Objective::Held => cap.min(left.into()),
            // A day's windows shrink at its end, as if plain cars followed.
            Objective::Day if left == 0 => {
                let (state, cost) = case.after(state, 0);
                return cap.min(cost + case.after(state, 0).1);
            }
            _ if left == 0 => return 0,
            _ => cap,
        };
        let is_painted = case.objective == Objective::Day && !self.alone.is_empty();
        for (next, cost) in Vec::from_iter(case.steps(state, is_painted)) {
            if cost < best {
                best = cost + self.least(next, best - cost);
            }
        }
        self.known.insert(state, (best, cap));
        best
    }

    fn at_least(&mut self, state: State, cap: u64) -> u64 {
        let costs = self.alone.iter_mut().enumerate().map(|(option, alone)| {
            let mut own = State { placed: state.placed, ..State::default() };
            own.recent[option] = state.recent[option];
            for (class, cars) in self.case.classes.iter().zip(state.left) {
                own.left[usize::from(class.0 >> option & 1)] += cars;
            }
            alone.least(own, cap)
        });
        match self.case.objective {
            Objective::Slots | Objective::Held => costs.max().unwrap_or(0),
            _ => costs.sum(),
        }
    }
}

#[test]
fn every_objective_agrees_with_the_memoised_oracle_under_low_limits() {
    use Objective::{Day, Excess, Held, Slots, Windows};
    // Subsets of ratios, split tasks, restarts, hits in the nogood table, and a full table.
    let (mut seen, mut feasible) = ([0; 5], 0);
    for seed in seeds(30) {
        let rng = &mut rng(seed);
        let case = Case::random(rng, [Excess, Windows, Slots, Held, Day][seed as usize % 5]);
        let (instance, optimum) = (case.instance(), Oracle::optimum(&case));
        feasible += u64::from(optimum == 0);
        for turn in 0..4 {
            let mut settings = any_settings(rng);
            (settings.objective, settings.work_limit) = (Some(case.objective), Some(500_000));
            settings.memory_limit = [2 << 30, 1 << 18, 1 << 15, 1 << 13][turn];
            settings.strict = turn == 3 && !matches!(case.objective, Day | Held);
            if settings.strict {
                (settings.method, settings.nogoods) = (Method::Rounds, Some(Nogoods::Shared));
                settings.laggards = Some(Laggards::Resume);
            } else {
                settings.heuristic = Heuristic::Priced;
                settings.method = *[Method::Auto, Method::Rounds].choose(rng).unwrap();
            }
            if turn == 0 {
                (settings.method, settings.work_limit) = (Method::Auto, Some(200_000_000));
            }
            let outcome = solved(&instance, &settings);
            let context = format!("seed {seed}: {case:?} has {optimum}\n{settings:?}\n{outcome:?}");
            assert!(outcome.lower_bound() <= optimum, "{context}");
            assert!(outcome.cost().is_none_or(|cost| cost >= optimum), "{context}");
            assert!(outcome.status() != Status::Infeasible || optimum > 0, "{context}");
            assert!(turn > 0 || outcome.is_optimal(), "{context}");
            let stats = outcome.stats();
            let counts = [
                stats.subsets,
                stats.stolen_branches,
                stats.restarts,
                stats.nogood_hits,
                stats.nogoods_replaced,
            ];
            seen.iter_mut().zip(counts).for_each(|(seen, count)| *seen += u64::from(count > 0));
        }
    }
    assert!(!seen.contains(&0) && feasible > 0, "{seen:?} {feasible}");
}
