//! Plans as input: `--previous` and `--replan`.

use carseq::{Instance, PlanFormat, Report, Source};
use serde_json::json;

use super::{assert_noted, assert_refused, json, text, tidy, with};
use crate::support::{parse, settings, solved};

const BOOK: &str =
    "id,quantity,colour,Roof 1/3,model\n01,2,red,x,SUV\n02,3,blue,,Van\n03,1,red,,Van\n";

/// A plan of `instance` in every form, and its ids.
fn plans(instance: &Instance) -> ([Source; 5], Vec<String>) {
    let outcome =
        solved(instance, &settings(|s| (s.threads, s.work_limit) = (Some(1), Some(200_000))));
    let report = Report::new(instance, &outcome);
    let formats =
        [PlanFormat::Csv, PlanFormat::Tsv, PlanFormat::Xlsx, PlanFormat::Text, PlanFormat::Json];
    let ids = report.idents().unwrap_or_default().into_iter().map(String::from).collect();
    (formats.map(|format| Source::Content(report.plan(format).unwrap())), ids)
}

fn replanned(plan: Option<Source>) -> serde_json::Value {
    json(&with(BOOK, |s| s.replan = plan).unwrap())["replan"].take()
}

fn previous_ids(instance: &Instance) -> Vec<String> {
    let cars = json(instance)["day"]["previous"].take();
    cars.as_array().unwrap().iter().map(|car| car["cells"][0].as_str().unwrap().into()).collect()
}

#[test]
fn every_form_of_a_plan_is_read_alike() {
    let (plans, ids) = plans(&parse(BOOK));
    let listed = replanned(text(&ids.join("\n")));
    for plan in plans {
        assert_eq!(replanned(Some(plan.clone())), listed);
        assert_eq!(previous_ids(&with(BOOK, |s| s.previous = Some(plan)).unwrap()), ids[4..]);
    }
}

#[test]
fn copies_match_in_order_and_the_line_closes_up() {
    let expected = json!({"old_places": [2, 4, 1, null, null, 3], "cancelled": 2, "holes": [2, 4], "freeze": 0, "max_shift": null});
    for plan in [
        "02\n01\n99\n03\n01\n01\n",
        "02,01,99,03,01,01",
        "02 01 99 03 01 01",
        "2\n1\n99\n3\n1\n1\n",
        "1;02\n2;01\n3;99\n4;03\n5;01\n6;01\n",
        "[\"02\", \"01\", \"99\", \"03\", \"01\", \"01\"]",
        "position,id\n,77\n2,01\n1,02\n3,99\n4,03\n5,01\n6,01\nheld,02\n",
        "id,quantity\n02,1\n01,1\n99,1\n03,1\n01,2\n",
    ] {
        assert_eq!(replanned(text(plan)), expected, "{plan}");
    }
}

#[test]
fn a_replan_needs_ids_in_common() {
    let replan = |book, plan| with(book, |s| s.replan = text(plan));
    assert_refused(replan(BOOK, "X\nY\n"), &["shares no id", "\"X\"", "\"01\""]);
    assert_refused(replan(BOOK, "position,id\n1,01\n1,02\n"), &["row 3", "position 1 too"]);
    assert_refused(replan(BOOK, "position,class\n1,0\n"), &["the plan has no \"id\""]);
    assert_refused(replan(BOOK, ""), &["no cars"]);
    assert_refused(replan("Roof 1/2\n1\n0\n", "A"), &["no id column"]);
    assert_refused(with(BOOK, |s| s.freeze = Some(1)), &["--replan"]);
    let line =
        with("id,Roof 1/2\nA,x\nB,\n", |s| (s.replan, s.freeze) = (text("B"), Some(9))).unwrap();
    assert!(line.ranking().is_some() && json(&line)["replan"]["freeze"] == 1);
    assert_noted(&line, "all are frozen");
}

#[test]
fn previous_cars_reach_as_far_back_as_the_rules() {
    let plan = "position;id;model;Roof 1/2;colour\n1;V;Van;;red\n2;W;SUV;;green\n3;X;Van;;red\n4;Y;Van;x;red\n5;Z;Van;;white\n";
    let after = |rule: &str| {
        let rules = format!("kind,cars,max,size,from,other\n{rule}");
        with(BOOK, |s| (s.previous, s.rules) = (text(plan), text(&rules))).unwrap()
    };
    assert!(tidy(&after("")).contains("Y,1,red,1,1,Van\nZ,1,white,1,0,Van\n01,"));
    assert_eq!(after("").info().colours, Some(3));
    let cases = [
        ("window,Roof,1,4", "XYZ"),
        ("window,Roof,1,4,1", "YZ"),
        ("run,model = Van,2", "WXYZ"),
        ("after,Roof,,3,,Roof", "XYZ"),
        ("window,Roof,1,40", "VWXYZ"),
    ];
    for (rule, ids) in cases {
        assert_eq!(previous_ids(&after(rule)).concat(), ids, "{rule}");
    }
}

#[test]
fn a_plan_that_does_not_describe_its_cars_must_name_todays() {
    let after = |plan| with(BOOK, |s| s.previous = text(plan));
    assert_eq!(previous_ids(&after("X\n03\n01\n").unwrap()), ["03", "01"]);
    assert_refused(after("03\nX\n01\n"), &["row 2", "\"X\"", "as CSV"]);
    assert_refused(after("id,colour,model\nX,red,Van\n"), &["no column \"Roof\""]);
    assert_refused(after("id,colour,Roof 1/3\nX,red,maybe\n"), &["row 2", "maybe"]);
    let own =
        with("id,previous,Roof 1/2\nP,x,x\nA,,\n", |s| s.previous = text("id,Roof 1/2\nQ,\n"))
            .unwrap();
    assert_eq!(previous_ids(&own), ["Q"]);
    assert_noted(&own, "in place of the book's 1");
}

#[test]
fn a_line_of_classes_can_follow_its_own_plan() {
    let line = "4 1 2\n1\n3\n0 2 1\n1 2 0\n";
    for plan in plans(&parse(line)).0 {
        let day = json(&with(line, |s| s.previous = Some(plan)).unwrap());
        assert_eq!(day["day"]["previous"], json!([{"options": []}, {"options": [0]}]));
    }
}
