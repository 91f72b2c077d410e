//! A merge knows at least as much as each of its inputs, and no more than is true.

use carseq::{Instance, Method, Objective, Outcome, Proof, Report, SavedResult, Shard, Status};
use rand::RngExt;
use rand::seq::IndexedRandom;
use serde_json::{Value, json};

use super::day::{Day, values};
use super::solving::assert_true;
use crate::brute::{Case, any_settings, rng};
use crate::support::{bundled, generated, read, saved, seeds, settings, solved};

fn stored(instance: &Instance, outcome: &Outcome) -> SavedResult {
    carseq::parse_result(instance, Report::new(instance, outcome).json(), "stored").unwrap()
}

fn edited(instance: &Instance, outcome: &Outcome, edit: impl FnOnce(&mut Value)) -> SavedResult {
    let mut result = serde_json::from_str(&Report::new(instance, outcome).json()).unwrap();
    edit(&mut result);
    carseq::parse_result(instance, result.to_string(), "edited").unwrap()
}

/// Merges `outcomes`, and compares what is known, and what `check` confirms, with each of them.
fn merged(instance: &Instance, outcomes: &[Outcome], context: &str) -> Outcome {
    let results = Vec::from_iter(outcomes.iter().map(|outcome| stored(instance, outcome)));
    let merged = carseq::merge(instance, &results).unwrap();
    let context = format!("{context}\n{outcomes:#?}\n{merged:#?}");
    assert!(merged.rejected.is_empty() && merged.foreign.is_empty(), "{context}");
    let ours = merged.outcome;
    let confirmed = carseq::check(instance, &saved(instance, &ours)).unwrap();
    assert!(confirmed.valid, "{confirmed:?}\n{context}");
    let rank = |outcome: &Outcome| {
        let hard = outcome.criteria().and_then(|criteria| criteria.hard);
        (outcome.cost().is_none(), hard, outcome.cost())
    };
    for (theirs, result) in outcomes.iter().zip(&results) {
        assert!(
            rank(&ours) <= rank(theirs) && ours.lower_bound() >= theirs.lower_bound(),
            "{context}"
        );
        assert!(
            theirs.status() != Status::Infeasible || ours.status() == theirs.status(),
            "{context}"
        );
        assert!(
            ours.is_final() >= theirs.is_final() && ours.is_optimal() >= theirs.is_optimal(),
            "{context}"
        );
        assert!(theirs.explanation().is_empty() >= ours.explanation().is_empty(), "{context}");
        let alone = |outcome: &Outcome| values(outcome.criteria_bounds().unwrap_or_default());
        assert!(alone(&ours).iter().zip(alone(theirs)).all(|(a, b)| *a >= b), "{context}");
        if ours.criteria() == theirs.criteria() {
            assert!(ours.criteria_proved() >= theirs.criteria_proved(), "{context}");
        }
        let own = carseq::check(instance, &result.claims).unwrap();
        assert!(confirmed.lower_bound >= own.lower_bound, "{context}");
        assert!(outcomes.len() > 1 || confirmed.confirmed >= own.confirmed, "{context}");
    }
    ours
}

#[test]
fn an_optimal_day_stays_optimal() {
    let instance = read(bundled("orders.csv"));
    let outcome = solved(&instance, &settings(|_| {}));
    assert!(outcome.is_optimal());
    let again = merged(&instance, std::slice::from_ref(&outcome), "orders.csv");
    assert_eq!((again.lower_bound(), again.proof()), (outcome.lower_bound(), outcome.proof()));
}

#[test]
fn no_objective_and_no_kind_of_proof_loses_anything() {
    let objectives = [Objective::Excess, Objective::Windows, Objective::Slots, Objective::Held];
    let (mut searched, mut priced) = (0, 0);
    for seed in seeds(240) {
        let rng = &mut rng(seed);
        let (line, day) = (Case::line(rng), Day::plain(rng, 6));
        let day = if seed % 4 == 0 { day } else { day.with_rules(rng, 0.3) };
        let objective = (seed % 2 == 1).then(|| *objectives.choose(rng).unwrap());
        let instance = if objective.is_some() { line.instance() } else { day.instance() };
        let strict = objective.is_some_and(|o| o != Objective::Held) && rng.random_bool(0.2);
        let run = |_| {
            let mut settings = any_settings(rng);
            (settings.objective, settings.strict) = (objective, strict);
            settings.heuristic = Default::default();
            settings.work_limit = [100, 5000, 3_000_000].choose(rng).copied();
            solved(&instance, &settings)
        };
        let outcomes = Vec::from_iter((0..1 + seed % 3).map(run));
        let context = format!("seed {seed}: {line:?}\n{day}");
        let outcome = merged(&instance, &outcomes, &context);
        match objective {
            None => assert_true(&day, &day.all_costs(), &outcome, &context),
            Some(objective) => {
                assert!(line.optimum(objective).is_none_or(|least| outcome.lower_bound() <= least));
            }
        }
        searched += u64::from(outcome.proof() == Some(&Proof::Search));
        priced += u64::from(matches!(outcome.proof(), Some(Proof::Prices { .. })));
    }
    assert!(searched > 0 && priced > 0, "{searched} {priced}");
}

#[test]
fn the_word_of_a_search_needs_a_fingerprint_and_falls_to_a_sequence() {
    let instance = read(bundled("example_a.txt"));
    let feasible = solved(&instance, &settings(|_| {}));
    let boast = |fingerprint: bool| {
        edited(&instance, &feasible, |result| {
            let fingerprint = if fingerprint { result["fingerprint"].take() } else { Value::Null };
            *result = json!({"status": "infeasible", "lower_bound": 3, "proof": {"kind": "search"},
                "fingerprint": fingerprint});
        })
    };
    let carried = carseq::merge(&instance, &[boast(true)]).unwrap().outcome;
    assert_eq!((carried.status(), carried.lower_bound()), (Status::Infeasible, 3));
    let verdict = carseq::check(&instance, &carried.claims()).unwrap();
    assert!(verdict.valid && !verdict.confirmed && verdict.status == Status::Unknown);

    let dropped = carseq::merge(&instance, &[boast(false)]).unwrap().outcome;
    assert_eq!((dropped.status(), dropped.lower_bound()), (Status::Unknown, 0));

    let merged = carseq::merge(&instance, &[boast(true), stored(&instance, &feasible)]).unwrap();
    assert_eq!((merged.outcome.status(), merged.outcome.lower_bound()), (Status::Feasible, 0));
    assert!(
        merged.rejected[0].starts_with("edited: ") && merged.rejected[0].ends_with("in stored")
    );
}

#[test]
fn shards_can_be_merged_in_steps() {
    let instance = generated(|r| (r.cars, r.utilisation, r.classes) = (14, 1.5, 8));
    let shard = |index| {
        let share = settings(|s| {
            (s.method, s.heuristic) = (Method::Rounds, carseq::Heuristic::Input);
            s.shard = Shard::new(index, 3).ok();
        });
        stored(&instance, &solved(&instance, &share))
    };
    let first = carseq::merge(&instance, &[shard(0), shard(1)]).unwrap();
    assert_eq!((first.outcome.status(), &first.missing[..]), (Status::Unknown, &[2][..]));
    let all = carseq::merge(&instance, &[stored(&instance, &first.outcome), shard(2)]).unwrap();
    assert_eq!((all.outcome.status(), all.missing.len()), (Status::Infeasible, 0));
}
