//! `check` on the claims of a factory day: confirmed, unconfirmed, unsupported and contradicted.

use carseq::{Instance, Outcome, ReadSettings, Source, Status, Verdict};
use serde_json::{Value, json};

/// Two cars with a sunroof cannot be neighbours, so the red batch must be split or break the ratio.
fn day(rules: Option<&str>) -> Instance {
    let mut reading = ReadSettings::default();
    reading.rules = rules.map(|rules| Source::Content(rules.into()));
    carseq::parse("quantity,colour,Sunroof 1/2\n2,red,x\n1,blue,\n", "day.csv", &reading).unwrap()
}

fn verdict(instance: &Instance, claims: Value) -> Verdict {
    carseq::check(instance, &serde_json::from_value(claims).unwrap()).unwrap()
}

#[test]
fn each_claim_beyond_the_evidence_is_a_fault_unless_it_rests_on_a_search() {
    let (instance, counting) =
        (day(None), json!({"kind": "prices", "objective": "day", "parts": []}));
    let paint = |paint| json!({"high": 0, "low": 0, "paint": paint});
    let beyond = [
        ("lower_bound", json!(2), Some(json!(3))),
        ("optimal", json!(true), None),
        ("criteria_bounds", paint(2), Some(paint(3))),
        ("criteria_bounds_given", paint(2), Some(paint(3))),
        ("criteria_proved", json!(3), Some(json!(4))),
    ];
    for (field, unproved, impossible) in beyond {
        let with = |value, proof: &Value| {
            verdict(&instance, json!({"sequence": [0, 1, 0], field: value, "proof": proof}))
        };
        assert!(with(&unproved, &counting).faults[0].contains("is not proved"), "{field}");
        let search = json!({"kind": "search"});
        let searched = with(&unproved, &search);
        assert!(searched.valid && !searched.confirmed && searched.unchecked.len() == 1, "{field}");
        assert_eq!((searched.lower_bound, searched.criteria_proved), (1, Some(2)));
        if let Some(impossible) = impossible {
            assert!(with(&impossible, &search).faults[0].contains("contradicted"), "{field}");
        }
    }
    let modest =
        verdict(&instance, json!({"sequence": [0, 1, 0], "criteria_proved": 2, "proof": counting}));
    assert!(modest.confirmed);
    assert_eq!(modest.reasons, ["The colours force at least 1 colour change."]);
}

#[test]
fn the_checkable_part_beside_a_search_is_confirmed_or_refused() {
    let instance = crate::support::parse("quantity,Sunroof 1/2\n4,x\n1,\n");
    let result = |scale| {
        let part = json!({"options": [0], "scale": scale, "prices": [2, 0]});
        json!({"lower_bound": 3, "proof": {"kind": "search"},
            "partial_proof": {"kind": "prices", "objective": "excess", "parts": [part]}})
    };
    let partly = verdict(&instance, result(2));
    assert_eq!((partly.valid, partly.confirmed), (true, false));
    assert_eq!((partly.status, partly.lower_bound), (Status::Infeasible, 1));
    assert!(!verdict(&instance, result(0)).valid);
}

#[test]
fn a_plan_that_breaks_a_hard_rule_is_never_optimal_and_contradicts_no_bound() {
    let instance =
        day(Some("kind,cars,max,priority\nrun,colour = red,1,hard\nrun,colour = red,1,low"));
    let with = |field: &str, value: Value| {
        verdict(
            &instance,
            json!({"sequence": [0, 0, 1], field: value, "proof": {"kind": "search"}}),
        )
    };
    let bounded = with("lower_bound", json!(5_000_000));
    assert!(bounded.valid && bounded.breaks_hard_rule() && !bounded.optimal);
    assert_eq!(bounded.criteria_proved, Some(0));
    assert!(!with("optimal", json!(true)).valid && !with("criteria_proved", json!(1)).valid);
    let hard = |hard| json!({"hard": hard, "high": 0, "low": 0, "paint": 0});
    assert!(with("criteria_bounds", hard(1)).unchecked[0].contains("1 on hard"));
    assert!(with("criteria_bounds", hard(2)).faults[0].contains("contradicted"));
}

#[test]
fn a_checked_outcome_has_only_what_was_confirmed() {
    let instance = day(None);
    let claims = json!({"sequence": [0, 1, 0], "lower_bound": 2, "optimal": true, "proof": {"kind": "search"}});
    let claims = serde_json::from_value(claims).unwrap();
    let outcome = Outcome::checked(&instance, &claims, &carseq::check(&instance, &claims).unwrap());
    assert_eq!((outcome.cost(), outcome.lower_bound(), outcome.is_optimal()), (Some(2), 1, false));
    assert!(carseq::check(&instance, &outcome.claims()).unwrap().confirmed);
}
