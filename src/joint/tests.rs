//! The prover and the verifier together, against brute force.

use super::goal::{Goal, Shape};
use super::network::Limits;
use super::prices::Prices;
use super::trial::Trial;
use super::{Prover, Request};
use crate::model::{Cap, ClassId, Criteria, Criterion, Instance, JointBound, Objective};
use crate::pool::Job;
use crate::random::{self, Rng, below};
use crate::rules::samples;
use crate::stop::unmetered;
use crate::verify::joint::{Terms, check};
use crate::verify::score;

/// Every valid sequence of a day, with its criteria.
fn all_sequences(day: &Instance) -> Vec<(Vec<ClassId>, Criteria)> {
    let classes = day.classes.iter().enumerate();
    let mut line: Vec<_> = classes.flat_map(|(i, c)| vec![Some(i); c.demand as usize]).collect();
    let mut valid = Vec::new();
    loop {
        if let Ok(score) = unmetered(|meter| score(day, Objective::Day, &line, meter)) {
            valid.push((line.iter().flatten().map(|&c| ClassId::new(c)).collect(), score.criteria));
        }
        let Some(pivot) = line.windows(2).rposition(|pair| pair[0] < pair[1]) else { return valid };
        let greater = line.iter().rposition(|&class| class > line[pivot]).unwrap();
        line.swap(pivot, greater);
        line[pivot + 1..].reverse();
    }
}

/// A criterion, caps on some others, and a sequence that is best within them.
struct Case {
    criterion: Criterion,
    caps: Vec<Cap>,
    best: Vec<ClassId>,
    least: u64,
}

/// Each criterion in a random order, with the earlier ones capped at their best or just above.
fn cases(day: &Instance, rng: &mut Rng) -> Vec<Case> {
    let (mut within, mut left) = (all_sequences(day), Criterion::ALL.to_vec());
    let (mut cases, mut caps) = (Vec::new(), Vec::new());
    while !left.is_empty() && !within.is_empty() {
        let criterion = left.swap_remove(below(rng, left.len()));
        let (best, criteria) =
            within.iter().min_by_key(|(_, criteria)| criteria[criterion]).unwrap();
        let least = criteria[criterion];
        cases.push(Case { criterion, caps: caps.clone(), best: best.clone(), least });
        let most = least + [0, 0, 0, 1][below(rng, 4)];
        caps.push(Cap { criterion, most });
        within.retain(|(_, criteria)| criteria[criterion] <= most);
    }
    cases
}

fn random_day(seed: u64, rng: &mut Rng) -> Instance {
    let kinds: Vec<_> = (0..seed % 4).map(|_| below(rng, samples::TABLE_KINDS)).collect();
    samples::day(3 + below(rng, 5), &kinds, false, rng)
}

#[test]
fn no_bound_passes_the_optimum_and_most_meet_it() {
    let (mut positive, mut met) = (0, 0);
    for seed in 0..150 {
        let rng = &mut random::stream(seed, 1);
        let day = random_day(seed, rng);
        let mut prover = Prover::new(&day, 64 << 20);
        for Case { criterion, caps, best, least } in cases(&day, rng) {
            let request = Request {
                criterion,
                caps: &caps,
                sequence: &best,
                known: 0,
                enough: least,
                effort: 0,
            };
            let found = Job::alone(|job| prover.raise(&request, job));
            let value = found.map_or(0, |(_, value)| value);
            assert!(
                value <= least,
                "seed {seed}: {criterion} is {least} under {caps:?}, not {value}"
            );
            positive += u32::from(least > 0);
            met += u32::from(least > 0 && value == least);
        }
    }
    assert!(positive > 150 && met * 10 > positive * 9, "{met} of {positive}");
}

/// Without a plan the prices rise as far as they can, so any line that the verifier wrongly shuts
/// out, or overcharges, shows as a bound above the optimum.
#[test]
fn the_verifier_agrees_with_the_prover_on_any_shape() {
    let mut checked = 0;
    for seed in 0..300 {
        let rng = &mut random::stream(seed, 2);
        let day = random_day(seed, rng);
        for Case { criterion, caps, least, .. } in cases(&day, rng) {
            let terms = Terms::new(&day, criterion, &caps, &|_| Ok(())).unwrap();
            let goal = unmetered(|meter| Goal::new(&day, &terms, &[], meter));
            let mut shape = Shape { is_unfolded: below(rng, 4) == 0, ..Shape::default() };
            for &rule in goal.useful.iter().filter(|_| below(rng, 3) > 0) {
                shape.add_rule(&goal, rule);
            }
            shape.has_colours |= !day.colours.is_empty() && below(rng, 3) == 0;
            shape.exact = (0..day.colours.len())
                .filter(|_| shape.has_colours && below(rng, 2) == 0)
                .collect();
            shape.has_cases = shape.has_colours && below(rng, 2) == 0;
            let limits = Limits { bytes: 64 << 20, size: 50_000 };
            let priced = Job::alone(|job| {
                let trial = Trial::new(&goal, shape, (&Prices::default(), 0.0), limits, job)?;
                let Some(mut trial) = trial else { return Ok(None) };
                trial.run(&goal, u64::MAX, job)?;
                trial.finish(&goal, job).map(Some)
            });
            let Some(priced) = priced else { continue };
            let about = format!("seed {seed}: {criterion} under {caps:?} with {:?}", priced.proof);
            let bound = JointBound { criterion, caps, parts: vec![priced.proof] };
            let value =
                check(&day, &bound, &|_| Ok(())).unwrap_or_else(|e| panic!("{about}: {e:?}"));
            assert!(value <= least, "{about} is {least}, not {value}");
            assert!(value as f64 >= priced.whole, "{about} is {value}, not {}", priced.value);
            checked += u32::from(value > 0);
        }
    }
    assert!(checked > 150, "{checked}");
}
