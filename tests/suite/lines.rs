//! Benchmark lines against brute force.

use carseq::{Claims, Heuristic, Method, Objective, Proof, Status};
use rand::seq::IndexedRandom;

use crate::brute::{Case, any_settings, rng};
use crate::support::{bundled, generated, read, seeds, settings, solved};

const COMPLETE: [Method; 3] = [Method::Auto, Method::Rounds, Method::Single];

#[test]
fn the_published_solution_of_example_a_is_feasible() {
    let from_one = [7, 4, 8, 5, 3, 10, 12, 4, 2, 1, 3, 10, 4, 4, 9, 5, 1, 6, 7, 1, 6, 11, 5, 6, 11];
    let instance = read(bundled("example_a.txt"));
    let claims = Claims::from(from_one.map(|class| Some(class - 1)).to_vec());
    assert_eq!(carseq::check(&instance, &claims).unwrap().cost, Some(0));
    let loads =
        instance.info().options.into_iter().map(|load| format!("{:.2}", load.utilisation.unwrap()));
    assert_eq!(Vec::from_iter(loads), ["0.64", "1.02", "0.96", "0.90", "0.80"]);
    assert_eq!(solved(&instance, &settings(|_| {})).status(), Status::Feasible);
}

#[test]
fn example_b_has_five_prefixes_and_each_becomes_a_task() {
    let instance = read(bundled("example_b.txt"));
    let rounds = settings(|s| (s.method, s.heuristic) = (Method::Rounds, Heuristic::Input));
    assert_eq!((instance.info().prefixes, solved(&instance, &rounds).stats().prefixes), (5, 5));
}

/// The stress test: more threads than cores, budgets of 1, and hardly any memory.
#[test]
fn every_way_of_deciding_agrees_with_brute_force() {
    let mut feasible = 0;
    for seed in seeds(2000) {
        let rng = &mut rng(seed);
        let case = Case::line(rng);
        let status = if case.optimum(Objective::Excess) == Some(0) {
            Status::Feasible
        } else {
            Status::Infeasible
        };
        feasible += u64::from(status == Status::Feasible);
        for method in COMPLETE {
            let mut settings = any_settings(rng);
            (settings.method, settings.strict) = (method, true);
            let outcome = solved(&case.instance(), &settings);
            assert_eq!(outcome.status(), status, "seed {seed}: {case:?}\n{settings:?}");
            assert_eq!(outcome.sequence().is_some(), status == Status::Feasible);
        }
    }
    assert!((20..80).contains(&(100 * feasible / seeds(2000).end)), "{feasible} were feasible");
}

#[test]
fn every_objective_is_solved_to_the_optimum_of_brute_force() {
    for seed in seeds(500) {
        let rng = &mut rng(seed + 1_000_000);
        let case = Case::line(rng);
        for objective in [Objective::Excess, Objective::Windows, Objective::Slots] {
            let (mut settings, optimum) = (any_settings(rng), case.optimum(objective));
            settings.method = *COMPLETE.choose(rng).unwrap();
            (settings.objective, settings.heuristic) = (Some(objective), Heuristic::Priced);
            let outcome = solved(&case.instance(), &settings);
            let context = format!("seed {seed}: {case:?}\n{settings:?}");
            assert_eq!(outcome.cost(), optimum, "{context}");
            assert!(optimum.is_none_or(|optimum| outcome.lower_bound() == optimum), "{context}");
            assert_eq!(outcome.status() == Status::Feasible, optimum == Some(0), "{context}");
            assert_ne!(outcome.status(), Status::Unknown, "{context}");
        }
    }
}

#[test]
fn local_search_alone_says_nothing_false_and_claims_only_zero() {
    for seed in seeds(150) {
        let rng = &mut rng(seed + 2_000_000);
        let (case, mut settings) = (Case::line(rng), any_settings(rng));
        let objective =
            [Objective::Excess, Objective::Windows, Objective::Slots][seed as usize % 3];
        (settings.method, settings.objective) = (Method::Local, Some(objective));
        settings.work_limit = Some(400_000);
        let (outcome, optimum) = (solved(&case.instance(), &settings), case.optimum(objective));
        assert!(outcome.cost() >= optimum, "seed {seed}: {case:?}\n{settings:?}");
        assert_eq!(outcome.is_optimal(), outcome.cost() == Some(0));
        assert!(optimum.is_none_or(|optimum| outcome.lower_bound() <= optimum), "seed {seed}");
        assert_eq!(outcome.sequence().is_some(), optimum.is_some(), "seed {seed}");
        assert_eq!(outcome.status() == Status::Feasible, outcome.cost() == Some(0), "seed {seed}");
        assert!(outcome.status() != Status::Infeasible || optimum != Some(0), "seed {seed}");
    }
}

/// Too long for brute force, but long enough for paused tasks, stolen branches and nogoods.
#[test]
fn the_plain_search_agrees_with_prices_on_longer_lines() {
    let (mut stolen, mut skipped, mut priced) = (0, 0, 0);
    for seed in seeds(250) {
        let instance =
            generated(|r| (r.cars, r.utilisation, r.classes, r.seed) = (20, 0.98, 7, seed));
        let expected = solved(&instance, &settings(|s| s.strict = true));
        priced += u64::from(matches!(expected.proof(), Some(Proof::Prices { .. })));
        let mut settings = any_settings(&mut rng(seed));
        (settings.method, settings.strict) = (Method::Rounds, true);
        let outcome = solved(&instance, &settings);
        assert_eq!(outcome.status(), expected.status(), "seed {seed}: {settings:?}");
        stolen += outcome.stats().stolen_branches;
        skipped += outcome.stats().nogood_hits;
    }
    assert!(stolen > 0 && skipped > 0 && priced > 0, "{stolen} {skipped} {priced}");
}

#[test]
fn hundreds_of_classes_are_searched() {
    let instance = generated(|recipe| {
        recipe.ratios = recipe.ratios.repeat(3);
        (recipe.cars, recipe.utilisation, recipe.classes, recipe.plant) = (600, 0.5, 400, true);
    });
    assert!(instance.classes().len() > 200);
    let rounds = settings(|s| (s.method, s.heuristic) = (Method::Rounds, Heuristic::Slack));
    assert_eq!(solved(&instance, &rounds).status(), Status::Feasible);
}

#[test]
fn long_lines_get_a_solution_or_a_proved_bound() {
    let planted = generated(|recipe| (recipe.cars, recipe.plant) = (50_000, true));
    assert_eq!(solved(&planted, &settings(|_| {})).status(), Status::Feasible);
    let crowded = generated(|recipe| (recipe.cars, recipe.utilisation) = (5000, 1.02));
    let outcome = solved(&crowded, &settings(|s| s.work_limit = Some(30_000_000)));
    assert!(outcome.lower_bound() > 50, "{}", outcome.lower_bound());
}

#[test]
fn the_observer_sees_costs_fall_and_a_start_is_never_made_worse() {
    let instance = generated(|recipe| (recipe.cars, recipe.utilisation) = (60, 1.1));
    let mut costs = Vec::new();
    let observe = |event: carseq::Event| {
        if let carseq::Event::Sequence { cost, .. } = event {
            costs.push(cost);
        }
    };
    let best = carseq::solve_with(&instance, &settings(|_| {}), observe).unwrap();
    assert!(costs.len() > 1 && costs.is_sorted_by(|a, b| a > b), "{costs:?}");
    assert_eq!(costs.last().copied(), best.cost());

    let start = best.sequence().map(<[_]>::to_vec);
    let resumed = solved(&instance, &settings(|s| (s.start, s.work_limit) = (start, Some(1))));
    assert_eq!(resumed.cost(), best.cost());
    let wrong = carseq::solve(&instance, &settings(|s| s.start = Some(vec![Some(0)])));
    assert!(wrong.unwrap_err().to_string().starts_with("the starting sequence: class 0 has 1 car"));
}

/// Prices cannot refute this line, and the first searches find no sequence for it.
#[test]
fn the_beam_decides_a_line_at_the_edge_alike_on_any_threads() {
    let instance = generated(|r| (r.cars, r.classes, r.utilisation, r.seed) = (200, 22, 0.97, 13));
    let [one, three] = [1, 3].map(|threads| {
        let settings = settings(|s| {
            (s.strict, s.deterministic, s.threads, s.seed) = (true, true, Some(threads), 1)
        });
        solved(&instance, &settings)
    });
    assert_eq!(one.status(), Status::Feasible);
    assert_eq!(one.sequence(), three.sequence());
}
