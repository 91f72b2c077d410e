//! `check` must refuse what is false.

use carseq::{Claims, Instance, Objective, Status, Verdict};
use rand::RngExt;
use serde_json::{Value, json};

use crate::brute::{Case, rng};
use crate::support::{bundled, parse, read, seeds, settings, solved};

fn verdict(instance: &Instance, result: &Value) -> Verdict {
    let claims: Claims = serde_json::from_value(result.clone()).unwrap();
    carseq::check(instance, &claims).unwrap()
}

fn assert_refused(instance: &Instance, result: &Value, cause: &str) {
    let verdict = verdict(instance, result);
    assert!(
        !verdict.valid && verdict.faults.iter().any(|fault| fault.contains(cause)),
        "{verdict:?}"
    );
}

fn conflict(strict: bool) -> (Instance, Value) {
    let instance = read(bundled("conflict.txt"));
    let outcome = solved(&instance, &settings(|s| s.strict = strict));
    assert_eq!(outcome.status(), Status::Infeasible);
    (instance, serde_json::to_value(&outcome).unwrap())
}

#[test]
fn altered_proofs_are_rejected() {
    for strict in [true, false] {
        let (instance, result) = conflict(strict);
        let part = &result["proof"]["parts"][0];
        let altered = |field: &str, value: Value| {
            let mut result = result.clone();
            result["proof"]["parts"][0][field] = value;
            result
        };
        let priced = |price: i64| {
            let mut prices = part["prices"].clone();
            prices[0] = json!(price);
            altered("prices", prices)
        };
        assert!(!verdict(&instance, &priced(1_000_000)).valid);
        assert_refused(&instance, &priced(i64::MAX), "overflow");
        assert_refused(&instance, &priced(i64::MIN), "overflow");
        assert_refused(&instance, &altered("prices", json!([1, 2])), "2 prices");
        assert_refused(&instance, &altered("options", json!([0, 99])), "no option 99");
        assert_refused(&instance, &altered("options", json!([0, 0])), "overlap");
        assert!(!verdict(&instance, &altered("options", json!([]))).valid);
        let mut doubled = result.clone();
        doubled["proof"]["parts"] = json!([part, part]);
        assert_refused(&instance, &doubled, "overlap");
        if !strict {
            assert_refused(&instance, &altered("scale", json!(0)), "positive");
            assert!(!verdict(&instance, &altered("scale", json!(-4))).valid);
        }
    }
}

#[test]
fn a_proof_does_not_carry_over_to_a_looser_instance() {
    let (_, result) = conflict(true);
    let text = std::fs::read_to_string(bundled("conflict.txt")).unwrap();
    let looser = parse(text.replace("1 2 1 2 1\n", "2 2 2 4 3\n"));
    assert_refused(&looser, &result, "reaches the orders' total price");
}

#[test]
fn claims_beyond_the_evidence_are_false_or_unchecked() {
    let (instance, result) = conflict(false);
    let cost = result["cost"].as_u64().unwrap();
    let with = |field: &str, value: Value| {
        let mut result = result.clone();
        result[field] = value;
        result
    };
    assert_refused(&instance, &with("cost", json!(cost - 1)), "claims cost");
    assert_refused(&instance, &with("lower_bound", json!(cost + 1)), "contradicted");
    assert_refused(&instance, &with("status", json!("feasible")), "has violations");
    assert_refused(&instance, &with("sequence", json!([0, 999])), "class 999");
    assert_refused(&instance, &json!({"status": "infeasible"}), "not proved");
    let searched =
        verdict(&instance, &json!({"status": "infeasible", "proof": {"kind": "search"}}));
    assert!(searched.valid && searched.status == Status::Unknown);
    assert!(searched.unchecked[0].contains("not checkable"));
}

#[test]
fn no_prices_at_all_prove_more_than_the_optimum() {
    let mut positive = 0;
    for seed in seeds(400) {
        let rng = &mut rng(seed);
        let objectives = [Objective::Excess, Objective::Windows, Objective::Slots, Objective::Day];
        let objective = objectives[seed as usize % 4];
        let case = if objective == Objective::Day { Case::day(rng) } else { Case::line(rng) };
        let optimum =
            if objective == Objective::Day { case.best_score() } else { case.optimum(objective) };
        let instance = case.instance();
        for _ in 0..50 {
            let options =
                Vec::from_iter((0..instance.options().len()).filter(|_| rng.random_bool(0.6)));
            let prices = Vec::from_iter(instance.classes().iter().map(|_| rng.random_range(-2..5)));
            let (scale, slots) = (rng.random_range(1..4), rng.random_range(1..4));
            let part =
                json!({"options": options, "prices": prices, "scale": scale, "slots": slots});
            let proof = json!({"kind": "prices", "objective": objective, "parts": [part]});
            let bound = verdict(&instance, &json!({"proof": proof})).lower_bound;
            assert!(optimum.is_none_or(|optimum| bound <= optimum), "{case:?}\n{proof}");
            positive += u64::from(bound > 0 && objective != Objective::Day);
        }
    }
    assert!(positive > 100, "{positive}");
}

#[test]
fn explanations_name_the_fewest_options() {
    let explained =
        |book: &str| solved(&parse(book), &settings(|s| s.strict = true)).explanation().join("\n");
    assert_eq!(
        explained("quantity,Sunroof 1/3,Radio 1/2\n4,x,\n4,,x\n"),
        "Over capacity: 4 cars need Sunroof 1/3, and at most 3 fit on a line of 8."
    );
    // Each option fits alone, but a car with both can only stand beside cars with neither.
    let text = explained("quantity,Sunroof 1/2,Radio 1/2,Hook 2/3\n2,x,x,x\n1,x,,x\n1,,x,\n1,,,\n");
    assert!(text.starts_with("No order respects Sunroof 1/2 and Radio 1/2 together."), "{text}");
    assert!(text.contains("scores at most") && !text.contains("Hook"), "{text}");
}
