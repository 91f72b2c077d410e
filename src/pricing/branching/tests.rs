//! Splits and the beam against brute force.

use std::sync::Arc;

use super::{Beam, Finding, Relaxation};
use crate::model::{ClassId, Instance, Objective, Problem, Ratio};
use crate::pool::Job;
use crate::pricing::{Ceiling, Kernel, Mode, StateLimit, Subset, best_prices};
use crate::random::{self, below};
use crate::stop::unmetered;
use crate::tally::Tally;
use crate::verify::score;
use crate::{Recipe, generate};

const LIMIT: StateLimit = StateLimit { pass: 1e9, bytes: 1 << 28, kernel: Kernel::Scalar };

fn random_line(seed: u64) -> Instance {
    let rng = &mut random::stream(seed, 0);
    let (cars, options) = (6 + below(rng, 3), 3 + below(rng, 2));
    let ratio = |_| {
        let window = 2 + below(rng, 3);
        Ratio::new(1 + below(rng, window - 1) as u32, window as u32).unwrap()
    };
    let ratios = (0..options).map(ratio).collect();
    generate(&Recipe { cars, ratios, utilisation: 1.0, classes: 5, seed, ..Recipe::default() })
        .unwrap()
}

fn cost(instance: &Instance, objective: Objective, line: &[Option<usize>]) -> u64 {
    unmetered(|meter| score(instance, objective, line, meter)).unwrap().cost
}

fn optimum(instance: &Instance, objective: Objective) -> u64 {
    let classes = instance.classes.iter().enumerate();
    let mut line: Vec<_> = classes.flat_map(|(i, c)| vec![Some(i); c.demand as usize]).collect();
    let mut least = u64::MAX;
    loop {
        least = least.min(cost(instance, objective, &line));
        let Some(pivot) = line.windows(2).rposition(|pair| pair[0] < pair[1]) else { return least };
        let greater = line.iter().rposition(|&class| class > line[pivot]).unwrap();
        line.swap(pivot, greater);
        line[pivot + 1..].reverse();
    }
}

/// A line with its whole automaton, and what plain prices make of it.
struct Priced {
    instance: Instance,
    objective: Objective,
    subset: Subset,
    ceiling: Ceiling,
    bound: u64,
}

impl Priced {
    fn new(instance: Instance, objective: Objective, mode: Mode, job: &mut Job) -> Self {
        let (problem, tally) = (Problem::new(&instance, objective, 0), &Tally::new());
        let all = (0..problem.ratios.len()).collect();
        let subset = LIMIT.build(&problem, mode, all, tally, job).unwrap();
        let automaton = &subset.automaton;
        let priced = best_prices(automaton, &|| u64::MAX, tally, job).unwrap();
        let priced = priced.unwrap_or_else(|| automaton.unpriced());
        let ceiling = Ceiling::new(automaton, priced.fine, tally, job).unwrap();
        Self { instance, objective, subset, ceiling, bound: priced.bound }
    }

    fn open(&self, allowance: u64, most: usize, job: &mut Job) -> Finding {
        Relaxation::open(&self.subset.automaton, &self.ceiling, allowance, most, job).unwrap()
    }

    /// The cost of the line that splits find within `allowance`, or `None` if they refute it.
    fn split_to_the_end(&self, allowance: u64, job: &mut Job) -> Option<u64> {
        let mut finding = self.open(allowance, usize::MAX, job);
        loop {
            finding = match finding {
                Finding::Refuted => return None,
                Finding::Line(line) => return Some(self.cost(&line)),
                Finding::Open(relaxation) => relaxation.split(usize::MAX, job).unwrap(),
                Finding::TooLarge => panic!("every class is split, and the line is open"),
            }
        }
    }

    /// The verifier's cost of a line of the automaton's classes.
    fn cost(&self, line: &[ClassId]) -> u64 {
        let mut left: Vec<_> = self.instance.classes.iter().map(|class| class.demand).collect();
        let car = |&kind: &ClassId| {
            let class = (0..left.len())
                .find(|&class| left[class] > 0 && self.subset.classes[class] == Some(kind))
                .expect("the line has the cars of the demand");
            left[class] -= 1;
            Some(class)
        };
        cost(&self.instance, self.objective, &Vec::from_iter(line.iter().map(car)))
    }
}

#[test]
fn splits_refute_exactly_the_allowances_below_the_optimum() {
    let job = |job: &mut Job| {
        for (objective, mode) in [
            (Objective::Excess, Mode::Strict),
            (Objective::Excess, Mode::Excess),
            (Objective::Windows, Mode::Windows),
        ] {
            let mut past_prices = 0;
            for seed in 0..300 {
                let line = Priced::new(random_line(seed), objective, mode, job);
                let least = optimum(&line.instance, objective);
                let most = if mode == Mode::Strict { 0 } else { least + 1 };
                for allowance in least.saturating_sub(1).min(most)..=most {
                    match line.split_to_the_end(allowance, job) {
                        Some(cost) => assert!(cost <= allowance, "seed {seed}, {mode:?}"),
                        None => assert!(allowance < least, "seed {seed}, {mode:?}"),
                    }
                    past_prices += u32::from((line.bound..least).contains(&allowance));
                }
            }
            assert!(past_prices > 0, "plain prices proved every line under {mode:?}");
        }
        Ok(())
    };
    Job::alone(job);
}

#[test]
fn the_beam_meets_the_bound_of_longer_lines() {
    Job::alone(|job| {
        let mut searched = 0;
        for seed in 0..6 {
            let recipe = Recipe { cars: 40, classes: 10, plant: true, seed, ..Recipe::default() };
            let line =
                Priced::new(generate(&recipe).unwrap(), Objective::Excess, Mode::Strict, job);
            assert!(matches!(line.open(0, 10, job), Finding::TooLarge));
            if let Finding::Open(relaxation) = line.open(0, usize::MAX, job) {
                let found = Beam::new(Arc::new(relaxation), seed, job)?.search(job)?;
                assert_eq!(found.map(|found| line.cost(&found)), Some(0), "seed {seed}");
                searched += 1;
            }
        }
        assert!(searched > 3);
        Ok(())
    });
}

#[test]
fn ratios_fit_together_by_the_states_that_a_line_reaches() {
    let ratios = vec![Ratio::new(2, 4).unwrap(); 7];
    let instance = generate(&Recipe { cars: 30, ratios, classes: 4, ..Recipe::default() }).unwrap();
    let problem = Problem::new(&instance, Objective::Excess, 0);
    let (limit, all) = (StateLimit { pass: 1e5, ..LIMIT }, Vec::from_iter(0..problem.ratios.len()));
    Job::alone(|job| {
        assert_ne!(limit.choose(&problem, Mode::Excess, &all, &mut job.meter())?, all);
        assert!(limit.holds_all(&problem, Mode::Excess, &all, &mut job.meter())?);
        let tight = StateLimit { pass: 1e3, ..limit };
        assert!(!tight.holds_all(&problem, Mode::Excess, &all, &mut job.meter())?);
        let automaton = limit.build(&problem, Mode::Excess, all, &Tally::new(), job)?.automaton;
        assert!((automaton.edges.len() * automaton.horizon) as f64 <= limit.pass);
        Ok(())
    });
}
