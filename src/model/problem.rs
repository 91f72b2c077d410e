//! An instance as the solvers see it: only the ratios that can bind, with the ends of the line
//! worked out.
//!
//! The solvers charge a violation to a car when it is placed. A car whose `max`-th predecessor
//! with the same option stands at `j` is one too many in every window that holds both, that is,
//! in the windows that end from its own position up to `j + window - 1`. So `j + window` is the
//! car's *release*: the first position where it costs nothing.

use std::ops::{Range, RangeInclusive};

use super::{ClassId, Criterion, Instance, Kind, Objective, OptionSet, Rule};

/// A ratio that some sequence could break, laid on a line of known length.
#[derive(Clone, Debug)]
pub(crate) struct Station {
    /// The option's position in the instance.
    pub option: usize,
    pub criterion: Criterion,
    pub max: usize,
    /// Longer than `max`.
    pub window: usize,
    /// The number of cars with the option.
    pub demand: usize,
    /// The first position at which a counted window ends.
    pub first_end: usize,
    /// How far past the last position counted windows end.
    pub overhang: usize,
    /// How far back each previous car with the option stands, nearest first; 1 is the last car.
    pub recent: Vec<usize>,
}

impl Station {
    /// The positions at which counted windows end, on a line of `len`.
    pub fn ends(&self, len: usize) -> RangeInclusive<usize> {
        self.first_end..=len - 1 + self.overhang
    }

    /// How many counted windows end in `from..until`.
    #[inline(always)]
    pub fn windows_ending(&self, from: usize, until: usize, len: usize) -> usize {
        until.min(len + self.overhang).saturating_sub(from.max(self.first_end))
    }

    /// The release that the previous cars give to today's car number `car` with the option.
    pub fn opening_release(&self, car: usize) -> usize {
        self.recent.get(self.max - 1 - car).map_or(0, |age| self.window - age)
    }

    /// The excess that the previous cars cause among themselves in counted windows.
    pub fn carried(&self, len: usize) -> usize {
        let extra = self.recent.iter().skip(self.max);
        extra.map(|age| self.windows_ending(0, self.window - age, len)).sum()
    }

    /// How many cars with the option fit on a line of `len`, each placed as early as it can be.
    pub fn capacity(&self, len: usize) -> usize {
        let turns = |car| len.saturating_sub(self.opening_release(car).max(car));
        (0..self.max).map(|car| turns(car).div_ceil(self.window)).sum()
    }

    /// Demand over capacity.
    pub fn tightness(&self, len: usize) -> f64 {
        self.demand as f64 / (self.capacity(len) as f64).max(0.5)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub objective: Objective,
    /// Positions on the line, empty slots included.
    pub len: usize,
    /// The cars of the demand that find no position.
    pub held: usize,
    pub ratios: Vec<Station>,
    /// For each class, its number of cars.
    pub demands: Vec<u32>,
    /// For each class, positions in `ratios`.
    pub has: Vec<OptionSet>,
    pub colours: Vec<u32>,
    /// The batch limit, where it can bind and does not yield.
    pub batch_limit: Option<usize>,
}

impl Problem {
    /// The line of `instance`. Under `slots` it has a last class of `slots` empty positions.
    pub fn new(instance: &Instance, objective: Objective, slots: usize) -> Self {
        Self::of_length(instance, objective, instance.cars + slots)
    }

    /// A line of `len` positions, at least 1. If there are more cars, any of them may be held back.
    pub fn of_length(instance: &Instance, objective: Objective, len: usize) -> Self {
        let (slots, held) = (len.saturating_sub(instance.cars), instance.cars.saturating_sub(len));
        let binds =
            |rule: &&Rule| objective != Objective::Held || rule.criterion == Criterion::High;
        let mut ratios: Vec<_> = instance
            .rules
            .iter()
            .filter(binds)
            .filter_map(|rule| station(instance, rule, len))
            .collect();
        if objective == Objective::Held {
            // What the previous cars break among themselves holds no car back.
            ratios.iter_mut().for_each(|ratio| ratio.recent.truncate(ratio.max));
        }
        let options: Vec<_> = ratios.iter().map(|ratio| ratio.option).collect();
        let classes = &instance.classes;
        let limit = instance.rules.iter().find_map(|rule| match rule.kind {
            Kind::BatchLimit { limit, yields: false } => Some(limit),
            _ => None,
        });
        let mut problem = Self {
            objective,
            len,
            held,
            ratios,
            demands: classes.iter().map(|class| class.demand).collect(),
            has: classes.iter().map(|class| class.options.project(&options)).collect(),
            colours: classes.iter().map(|class| class.colour).collect(),
            batch_limit: limit.map(|limit| limit as usize).filter(|&limit| limit < len),
        };
        if objective == Objective::Slots {
            problem.demands.push(slots as u32);
            problem.has.push(OptionSet::default());
            problem.colours.push(0);
        }
        problem
    }

    /// The same line under only the ratios at `kept`, without paint, and with the classes that
    /// then look alike joined. Also returns the class that each class became, if it has cars.
    pub fn restricted(&self, kept: &[usize]) -> (Self, Vec<Option<ClassId>>) {
        let seen: Vec<_> = self.has.iter().map(|has| has.project(kept)).collect();
        let mut has: Vec<_> = self.built().map(|class| seen[class.index()]).collect();
        has.sort_unstable();
        has.dedup();
        let joined: Vec<_> =
            seen.iter().map(|set| has.binary_search(set).ok().map(ClassId::new)).collect();
        let mut demands = vec![0; has.len()];
        for (class, demand) in joined.iter().zip(&self.demands) {
            if let Some(class) = class {
                demands[class.index()] += demand;
            }
        }
        let ratios = kept.iter().map(|&ratio| self.ratios[ratio].clone()).collect();
        let colours = vec![0; has.len()];
        (Self { ratios, demands, has, colours, batch_limit: None, ..*self }, joined)
    }

    /// For each class, the numbers of its cars when all cars are numbered class by class.
    pub fn car_numbers(&self) -> impl Iterator<Item = Range<u32>> {
        self.demands.iter().scan(0, |next, demand| {
            let first = std::mem::replace(next, *next + demand);
            Some(first..*next)
        })
    }

    /// The cars with `ratio`'s option that are built, whichever are held back.
    pub fn least_cars(&self, ratio: &Station) -> usize {
        ratio.demand.saturating_sub(self.held)
    }

    /// Whether `ratio` alone is broken by every sequence.
    pub fn overloads(&self, ratio: &Station) -> bool {
        self.least_cars(ratio) > ratio.capacity(self.len) || ratio.carried(self.len) > 0
    }

    /// The excess that the previous cars cause among themselves.
    pub fn carried(&self) -> u64 {
        self.ratios.iter().map(|ratio| ratio.carried(self.len) as u64).sum()
    }

    /// The classes that have cars.
    pub fn built(&self) -> impl Iterator<Item = ClassId> + Clone {
        (0..self.demands.len()).filter(|&class| self.demands[class] > 0).map(ClassId::new)
    }

    /// A test of whether a prefix, sound but for its last car, breaks a ratio or the batch limit.
    pub fn clashes(&self) -> impl Fn(&[ClassId]) -> bool {
        let tight = |max: usize| -> OptionSet {
            (0..self.ratios.len()).filter(|&ratio| self.ratios[ratio].max <= max).collect()
        };
        let (never, once) = (tight(0).0, tight(1).0);
        let fresh = self.batch_limit.is_none() && self.ratios.iter().all(|r| r.recent.is_empty());
        move |prefix| match *prefix {
            [a, b] if fresh => {
                let (a, b) = (self.has[a.index()].0, self.has[b.index()].0);
                (a | b) & never != 0 || a & b & once != 0
            }
            _ => self.last_car_clashes(prefix),
        }
    }

    fn last_car_clashes(&self, prefix: &[ClassId]) -> bool {
        let Some(&last) = prefix.last() else { return false };
        let colour = |class: &ClassId| self.colours[class.index()];
        let batch = prefix.iter().rev().take_while(|class| colour(class) == colour(&last)).count();
        self.batch_limit.is_some_and(|limit| batch > limit)
            || self.has[last.index()].iter().any(|index| {
                let ratio = &self.ratios[index];
                let window = prefix.iter().rev().take(ratio.window);
                let today = window.filter(|class| self.has[class.index()].has(index)).count();
                let before = ratio.recent.partition_point(|age| age + prefix.len() <= ratio.window);
                today + before > ratio.max
            })
    }

    /// Whether `prefix`, sound but for its last car, asks for more cars than that car's class has.
    pub fn overdraws(&self, prefix: &[ClassId]) -> bool {
        prefix.last().is_some_and(|last| {
            prefix.iter().filter(|&class| class == last).count() as u32 > self.demands[last.index()]
        })
    }
}

fn station(instance: &Instance, rule: &Rule, len: usize) -> Option<Station> {
    let Kind::Ratio { option, ratio, shrinks } = rule.kind else { return None };
    let (max, mut window) = (ratio.max as usize, ratio.window as usize);
    let (first_end, overhang, recent): (_, _, Vec<_>) = match shrinks {
        true => {
            let back = instance.previous.iter().rev().take(window - 1).zip(1..);
            let recent = back.filter(|(car, _)| car.options.has(option)).map(|(_, age)| age);
            ((window - 1).saturating_sub(instance.previous.len()), window - 1, recent.collect())
        }
        false => {
            window = window.min(len);
            (window - 1, 0, Vec::new())
        }
    };
    let demand = instance.option_demand(option) as usize;
    (max < window && demand + recent.len() > max).then_some(Station {
        option,
        criterion: rule.criterion,
        max,
        window,
        demand,
        first_end,
        overhang,
        recent,
    })
}
