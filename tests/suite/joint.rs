//! `check` on joint bounds: it confirms the solver's, and no claim that an altered one has lost.

use carseq::{Criterion, Instance, ReadSettings, Report, Verdict};
use serde_json::{Value, json};

use crate::support::{settings, solved};

const BOOK: &str = "quantity,colour,Sunroof 1/3,Tow bar 2/5 low\n\
    90,red,x,\n30,red,,x\n40,blue,x,x\n120,blue,,\n20,white,x,\n70,white,,x\n90,grey,,\n";

fn day(book: &str) -> Instance {
    let mut reading = ReadSettings::default();
    reading.ranking = Some(vec![Criterion::Paint, Criterion::High]);
    reading.batch_limit = Some(80);
    carseq::parse(book, "day.csv", &reading).unwrap()
}

/// The day, and a result's bound on `high` given the fewest colour changes, without its plan.
fn bounded() -> (Instance, Value) {
    let instance = day(BOOK);
    let settings = settings(|s| (s.deterministic, s.work_limit) = (true, Some(15_000_000)));
    let outcome = solved(&instance, &settings);
    let result: Value = serde_json::from_str(&Report::new(&instance, &outcome).json()).unwrap();
    assert_eq!((&result["version"], &result["proof"]["kind"]), (&json!(2), &json!("joint")));
    assert!(result["criteria_bounds_given"]["high"].as_u64() > Some(50), "{result}");
    assert_eq!(result["criteria_bounds"]["high"], 0);
    (instance, json!({"lower_bound": result["lower_bound"], "proof": result["proof"]}))
}

fn verdict(instance: &Instance, claims: &Value) -> Verdict {
    carseq::check(instance, &serde_json::from_value(claims.clone()).unwrap()).unwrap()
}

#[test]
fn an_altered_proof_no_longer_supports_its_claim() {
    let (instance, claims) = bounded();
    assert!(verdict(&instance, &claims).confirmed);
    let bound = &claims["proof"]["bounds"][0];
    let (part, cap) = (&bound["parts"][0], bound["caps"][0]["most"].as_u64().unwrap());
    let scale = part["scale"].as_i64().unwrap();
    let raised = |pointer| json!(part.pointer(pointer).unwrap().as_i64().unwrap() + 5 * scale);
    let alterations = [
        ("/parts/0/prices/0", raised("/prices/0"), "is not proved"),
        ("/parts/0/multipliers/0", json!(0), "is not proved"),
        ("/parts/0/multipliers/0", json!(-1), "a multiplier is negative"),
        ("/parts/0/scale", json!(2 * scale), "is not proved"),
        ("/caps/0/most", json!(cap + 1), "is not proved"),
        ("/caps/0/most", json!(cap - 1), "is not proved"),
        ("/caps/0/criterion", json!("high"), "which it bounds"),
        ("/parts", json!([part, part]), "count Sunroof twice"),
        ("/parts/0/prices/0", json!(i64::MAX), "overflow"),
        ("/parts/0/multipliers/0", json!(i64::MAX), "overflow"),
    ];
    for (place, value, fault) in alterations {
        let mut altered = claims.clone();
        *altered["proof"]["bounds"][0].pointer_mut(place).unwrap() = value;
        let verdict = verdict(&instance, &altered);
        assert!(!verdict.valid && verdict.faults[0].contains(fault), "{place}: {verdict:?}");
    }

    let another = day(&BOOK.replace("90,red,x,\n30,red", "60,red,x,\n60,red"));
    assert!(verdict(&another, &claims).faults[0].contains("is not proved"));
}

/// No automaton holds a window of 43 with 36 cars, and the least excess is far from 0.
#[test]
fn counting_bounds_a_window_too_long_for_an_automaton() {
    let book = "quantity,colour,Trim 36/43\n400,red,x\n30,red,\n";
    let instance = carseq::parse(book, "day.csv", &ReadSettings::default()).unwrap();
    let outcome = solved(&instance, &settings(|s| s.work_limit = Some(5_000_000)));
    let (bound, found) =
        (outcome.criteria_bounds().unwrap().high, outcome.criteria().unwrap().high);
    // The tiling that starts at the first car alone shows 400 - 360.
    assert!((40 * 20..=found).contains(&bound), "{bound} {found}");
}
