//! The search, alone and in a run, against brute force.

use rand::seq::SliceRandom;

use super::layers::{Searched, search};
use super::{Allowance, Answer, Bounded, Goal, Graph, Line, Prices, Question, answer};
use crate::model::{Cap, ClassId, Criterion, Instance, Kind, Objective};
use crate::pool::Job;
use crate::random::{self, Rng, below};
use crate::rules::samples;
use crate::verify::Score;
use crate::{Method, Recipe, Settings, Status, generate, solve};

const AMPLE: Allowance = Allowance { work: 1 << 30, bytes: 1 << 28 };

/// Every third has no table, and every other is a replan.
fn random_day(seed: u64, rng: &mut Rng) -> Instance {
    let rules = if seed.is_multiple_of(3) { 0 } else { 1 + below(rng, 4) };
    let kinds: Vec<_> = (0..rules).map(|_| below(rng, samples::TABLE_KINDS)).collect();
    let instance = samples::day(2 + below(rng, 6), &kinds, seed % 2 == 1, rng);
    let mut day = instance.day().unwrap();
    day.table = day.table.filter(|table| !table.is_empty());
    day.ranking.truncate([1, 2, 3, 3, 3][below(rng, 5)]);
    instance.with_day(day).unwrap()
}

/// A day on which one breach of the table outweighs several colour changes, which rank first.
fn lopsided_day(rng: &mut Rng) -> Instance {
    let instance = samples::day(6, &[0, 3, 4, 6], false, rng);
    let mut day = instance.day().unwrap();
    day.ranking = vec![Criterion::Paint, Criterion::Low, Criterion::High];
    for rule in day.table.iter_mut().flatten() {
        (rule.criterion, rule.weight) = (Criterion::Low, 2500);
    }
    instance.with_day(day).unwrap()
}

/// The score of every valid order.
fn all_scores(day: &Instance) -> Vec<Score> {
    fn from(day: &Instance, order: &mut [ClassId], position: usize) -> Vec<Score> {
        if position == order.len() {
            return Vec::from_iter(samples::score(day, Objective::Day, order));
        }
        let mut scores = Vec::new();
        for other in position..order.len() {
            if !order[position..other].contains(&order[other]) {
                order.swap(position, other);
                scores.extend(from(day, order, position + 1));
                order.swap(position, other);
            }
        }
        scores
    }
    from(day, &mut day.car_classes(), 0)
}

fn value(goal: Goal, score: &Score) -> u64 {
    match goal {
        Goal::Criterion(criterion) => score.criteria[criterion],
        Goal::Score => score.cost,
    }
}

fn keeps(caps: &[Cap], score: &Score) -> bool {
    caps.iter().all(|cap| score.criteria[cap.criterion] <= cap.most)
}

/// The goal's value in `order`, which must be valid and within the caps.
fn verified(day: &Instance, question: &Question, order: &[ClassId]) -> u64 {
    let score = samples::score(day, Objective::Day, order).unwrap();
    assert!(keeps(&question.caps, &score));
    value(question.goal, &score)
}

/// A question with the caps of a random plan, and its answer.
fn random_question(scores: &[Score], rng: &mut Rng) -> (Question, u64) {
    let (plan, mut criteria) = (&scores[below(rng, scores.len())], Criterion::ALL);
    criteria.shuffle(rng);
    let (goal, capped) = match below(rng, 4) {
        0 => (Goal::Score, &[Criterion::Hard][..]),
        _ => (Goal::Criterion(criteria[0]), &criteria[1..1 + below(rng, 4)]),
    };
    let cap = |&criterion: &Criterion| Cap { criterion, most: plan.criteria[criterion] };
    let caps: Vec<_> = capped.iter().map(cap).collect();
    let within = scores.iter().filter(|score| keeps(&caps, score));
    let least = within.map(|score| value(goal, score)).min().unwrap();
    let known = [least, least, least + 1, value(goal, plan), u64::MAX][below(rng, 5)].max(1);
    (Question { goal, caps, known }, least)
}

#[test]
fn every_answer_is_that_of_brute_force() {
    let (mut found, mut refuted) = (0, 0);
    for seed in 0..300 {
        let rng = &mut random::stream(seed, 1);
        let day = random_day(seed, rng);
        let scores = all_scores(&day);
        for _ in 0..if scores.is_empty() { 0 } else { 6 } {
            let (question, least) = random_question(&scores, rng);
            let answer = Job::alone(|job| answer(&day, &question, AMPLE, job));
            let about = format!("seed {seed}: {question:?} has {least}, not {answer:?}");
            let Answer::Least(claimed, order) = answer else { panic!("{about}") };
            assert_eq!(claimed, least, "{about}");
            let shown = order.map(|order| verified(&day, &question, &order));
            assert_eq!(shown, (least < question.known).then_some(least), "{about}");
            *(if shown.is_some() { &mut found } else { &mut refuted }) += 1;
        }
    }
    assert!(found > 500 && refuted > 300, "{found} found and {refuted} refuted");
}

/// Small graphs leave tracks out, and narrow layers drop prefixes.
#[test]
fn a_search_short_of_room_claims_nothing_false() {
    let (mut partial, mut narrow) = (0, 0);
    for seed in 0..300 {
        let rng = &mut random::stream(seed, 2);
        let day = random_day(seed, rng);
        let scores = all_scores(&day);
        for _ in 0..if scores.is_empty() { 0 } else { 6 } {
            let (question, least) = random_question(&scores, rng);
            if least >= question.known {
                continue;
            }
            let (edges, width) = (20 << below(rng, 6), [1, 2, 1000][below(rng, 3)]);
            let (Searched { best, is_complete }, leaves_out) = Job::alone(|job| {
                let most = question.budgets().unwrap();
                let line = Line::new(&day, &question, most, 1 << 20, job)?.unwrap();
                let graph = Graph::new(&line, edges, &mut job.meter())?;
                let prices = Prices::new(&line, &graph, &mut job.meter())?;
                assert!(prices.overdraft_at_start(&line) <= 0, "seed {seed}: {question:?}");
                let bounded = Bounded { line: &line, graph: &graph, prices: &prices };
                Ok((search(&bounded, width, job)?, graph.fields < line.fields.len()))
            });
            let shown = best.as_ref().map(|(order, _)| verified(&day, &question, order));
            assert_eq!(shown, best.map(|(_, value)| value), "seed {seed}: {question:?}");
            assert!(!is_complete || shown == Some(least), "seed {seed}: {question:?}");
            partial += u32::from(is_complete && leaves_out);
            narrow += u32::from(shown != Some(least));
        }
    }
    assert!(partial > 100 && narrow > 5, "{partial} with a part of the tracks, {narrow} missed");
}

#[test]
fn a_run_ends_at_the_optimum_of_brute_force() {
    let (mut broken, mut traded) = (0, 0);
    for seed in 0..250 {
        let rng = &mut random::stream(seed, 3);
        let day = if seed < 180 { random_day(seed, rng) } else { lopsided_day(rng) };
        let scores = all_scores(&day);
        let Some(best) = scores.iter().min_by_key(|score| score.rank()) else { continue };
        let settings = settings(1);
        let outcome = solve(&day, &settings).unwrap();
        let order: Vec<_> =
            outcome.sequence().unwrap().iter().flatten().map(|&c| ClassId::new(c)).collect();
        let plan = samples::score(&day, Objective::Day, &order).unwrap();
        let hard = best.criteria[Criterion::Hard];
        assert_eq!((plan.criteria[Criterion::Hard], plan.cost), (hard, best.cost), "seed {seed}");
        assert_eq!(outcome.is_optimal(), hard == 0, "seed {seed}");
        assert!(Some(outcome.stats.work) < settings.work_limit, "seed {seed} did not end");

        let first = |score: &Score| score.criteria[day.ranking.criteria()[0]];
        let sound = scores.iter().filter(|score| score.criteria[Criterion::Hard] == hard);
        traded += u32::from(sound.map(first).min() < Some(first(best)));
        broken += u32::from(hard > 0);
    }
    assert!(broken > 10 && traded > 2, "{broken} break a hard rule, {traded} trade criteria");
}

/// Without local search, a run has its best plan from the exact search.
fn settings(threads: usize) -> Settings {
    Settings {
        method: Method::Rounds,
        threads: Some(threads),
        deterministic: true,
        time_limit: None,
        work_limit: Some(200_000_000),
        ..Settings::default()
    }
}

fn generated(cars: usize) -> Instance {
    generate(&Recipe { cars, colours: 4, low: 1, seed: 11, ..Recipe::default() }).unwrap()
}

#[test]
fn criteria_in_turn_give_the_least_score_on_any_threads() {
    let day = generated(14);
    let question = Question { goal: Goal::Score, caps: Vec::new(), known: 2000 };
    let mut known = question.known;
    let least = loop {
        let question = Question { known, ..question.clone() };
        match Job::alone(|job| answer(&day, &question, AMPLE, job)) {
            Answer::Least(least, _) => break least,
            Answer::Better(order) => known = verified(&day, &question, &order),
            other => panic!("{other:?}"),
        }
    };
    let [one, three] = [1, 3].map(|threads| solve(&day, &settings(threads)).unwrap());
    assert!(one.is_optimal());
    assert_eq!((one.cost(), one.sequence()), (Some(least), three.sequence()));
}

/// Their costs are not the day's score, on which its bounds are.
#[test]
fn strict_runs_and_held_cars_take_no_bound_from_it() {
    for seed in 0..20 {
        let recipe =
            Recipe { cars: 6, colours: 3, low: 1, utilisation: 1.3, seed, ..Recipe::default() };
        let day = generate(&recipe).unwrap();
        let scores = all_scores(&day);
        let strict = solve(&day, &Settings { strict: true, ..settings(1) }).unwrap();
        assert_eq!(strict.status() == Status::Infeasible, !scores.iter().any(|s| s.perfect));
        assert!(scores.iter().all(|score| strict.lower_bound() <= score.cost), "seed {seed}");
        let objective = Some(Objective::Held);
        let held = solve(&day, &Settings { objective, ..settings(1) }).unwrap();
        assert_eq!(held.cost(), Some(held.lower_bound()), "seed {seed}");
        assert_eq!(held.lower_bound() == 0, scores.iter().any(|score| score.criteria.high == 0));
    }
}

#[test]
fn a_rule_with_too_many_states_is_never_left_out() {
    let (plain, rng) = (generated(64), &mut random::stream(0, 4));
    let mut rule = samples::rule(&plain, 6, rng);
    let Kind::Spread { scope, .. } = &mut rule.kind else { panic!("{rule:?}") };
    (scope.stretch, scope.cars.classes) = (1..60, (0..plain.classes.len() / 2).collect());
    rule.criterion = Criterion::High;
    let mut day = plain.day().unwrap();
    day.table = Some(vec![rule]);
    let day = plain.with_day(day).unwrap();
    let question = Question { goal: Goal::Score, caps: Vec::new(), known: u64::MAX };
    let allowance = Allowance { bytes: 1 << 22, ..AMPLE };
    assert_eq!(Job::alone(|job| answer(&day, &question, allowance, job)), Answer::OutOfReach);
}
