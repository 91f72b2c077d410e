//! Factory days against brute force.

use carseq::{Heuristic, Method, Proof, Status};
use rand::seq::IndexedRandom;

use crate::brute::{Case, any_settings, rng};
use crate::support::{bundled, read, seeds, settings, solved};

#[test]
fn scores_are_optimal_and_bounds_hold() {
    let (mut crowded, mut proved) = (0, 0);
    for seed in seeds(400) {
        let rng = &mut rng(seed);
        let (case, mut settings) = (Case::day(rng), any_settings(rng));
        (settings.work_limit, settings.heuristic) = (Some(6_000_000), Heuristic::Priced);
        let (outcome, best) = (solved(&case.instance(), &settings), case.best_score());
        let context = format!("seed {seed}: {case:?}\n{settings:?}\n{outcome:?}");
        assert_eq!(outcome.cost(), best, "{context}");
        let Some(bounds) = outcome.criteria_bounds() else {
            assert!(matches!(outcome.proof(), Some(Proof::BatchLimit { .. })), "{context}");
            assert!(outcome.explanation()[0].contains("colour c"), "{context}");
            crowded += 1;
            continue;
        };
        assert!(Some(outcome.lower_bound()) <= best, "{context}");
        assert!(Some(bounds.high) <= case.least_weighted([1, 0, 0]), "{context}");
        assert!(Some(bounds.low) <= case.least_weighted([0, 1, 0]), "{context}");
        assert_eq!(Some(bounds.paint), case.least_weighted([0, 0, 1]), "{context}");
        assert!(outcome.is_optimal() || settings.memory_limit < 1 << 30, "{context}");
        proved += u64::from(bounds.high > 0 && bounds.low > 0);
    }
    assert!(crowded > 0 && proved > 0, "{crowded} {proved}");
}

#[test]
fn strict_runs_decide_whether_ratios_and_batch_limit_can_be_met() {
    for seed in seeds(1000) {
        let rng = &mut rng(seed + 1_000_000);
        let (case, mut settings) = (Case::day(rng), any_settings(rng));
        settings.method = *[Method::Auto, Method::Rounds, Method::Single].choose(rng).unwrap();
        settings.strict = true;
        let perfect = case.least_weighted([1, 1, 0]) == Some(0);
        let status = if perfect { Status::Feasible } else { Status::Infeasible };
        assert_eq!(
            solved(&case.instance(), &settings).status(),
            status,
            "seed {seed}: {case:?}\n{settings:?}"
        );
    }
}

#[test]
fn the_bundled_day_improves_on_its_given_order_and_keeps_leading_zeros() {
    let instance = read(bundled("day"));
    let outcome = solved(&instance, &settings(|s| s.work_limit = Some(5_000_000)));
    let report = carseq::Report::new(&instance, &outcome);
    let result: serde_json::Value = serde_json::from_str(&report.json()).unwrap();
    assert!(result["cost"].as_u64() < result["given_order"]["cost"].as_u64());
    assert!(report.idents().unwrap().iter().all(|id| id.len() == 7 && id.starts_with("000")));
    assert!(report.summary()[1].contains("given order"));
    assert_eq!(read(bundled("day/ratios.txt")), instance);
}
