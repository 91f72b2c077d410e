//! What a person reads, and the fields that say the same to a program.

use serde_json::json;

use super::{DAY, IMPOSSIBLE, QUICK};
use crate::command::Shell;

#[test]
fn a_day_is_summed_up_in_words_and_its_breaches_are_listed() {
    let shell = Shell::new();
    shell.write("day.csv", DAY);
    let out = shell.run("solve day.csv --threads 1", 0).out;
    let words = "1 high-priority breach, 2 colour changes; no plan is better";
    assert!(out.starts_with(&format!("{words} (6 cars scored as a factory day)\n")), "{out}");

    shell.write("plan.txt", "1;A\n2;B\n3;C\n4;E\n5;D\n6;F\n");
    let verdict = shell.run("check day.csv plan.txt --json", 0).json();
    let breach = json!({"rule": "Sunroof", "from": 1, "to": 3, "cost": 2, "criterion": "high"});
    assert_eq!(verdict["breaches"], json!([breach]));
    let out = shell.run("check day.csv plan.txt", 0).out;
    let row = out.lines().last().unwrap().split("  ").map(str::trim).filter(|it| !it.is_empty());
    assert!(
        row.eq(["high", "Sunroof", "at most 1 of any 2 cars", "1 to 3", "A, B, C", "2"]),
        "{out}"
    );
    assert!(out.contains("\n2 high-priority breaches, 1 colour change"), "{out}");
}

#[test]
fn a_broken_hard_rule_is_status_5_everywhere_and_the_plan_is_written() {
    let shell = Shell::new();
    shell.write("day.csv", DAY);
    shell.write("rules.csv", IMPOSSIBLE);
    let run = |line: &str| shell.run(&format!("{line} --rules rules.csv"), 5);
    let result = run(&format!("solve day.csv {QUICK} --json -o result.json")).json();
    let fields = [&result["criteria"]["hard"], &result["optimal"], &result["version"]];
    assert_eq!(fields, [&json!(1), &json!(false), &json!(2)]);
    let merged = run("merge day.csv result.json -o plan.csv --report plan.html").out;
    assert!(merged.starts_with("1 hard-rule breach, "), "{merged}");
    assert!(shell.read("plan.csv").contains("Vans apart"));
    assert!(
        shell.read("plan.html").contains("<tr class=\"hard\"><td>hard</td><td>Vans apart</td>")
    );
    assert_eq!(run("check day.csv plan.csv --json").json()["breaches"], result["breaches"]);
    assert!(run("check day.csv plan.csv").out.starts_with("valid: score"));
}

#[test]
fn a_result_that_needs_nothing_new_is_version_1() {
    let result = Shell::new().run("solve @example_a.txt --json", 0).json();
    assert_eq!((&result["version"], &result["breaches"]), (&json!(1), &json!([])));
    for field in ["held", "added", "criteria", "criteria_proved", "notes"] {
        assert!(result.get(field).is_none(), "{field}");
    }
}

#[test]
fn a_replan_counts_its_changes_and_the_plan_has_the_old_positions() {
    let shell = Shell::new();
    shell.write("old.csv", "position,id\n1,A\n2,B\n3,gone\n4,C\n");
    shell.write("book.csv", "id,Roof 1/2\nA,x\nB,x\nC,x\nN,\nO,\n");
    let line = format!("solve book.csv --replan old.csv --freeze 1 {QUICK} -o plan.csv");
    let result = shell.run(&format!("{line} --json"), 0).json();
    assert_eq!(["added", "cancelled", "moved"].map(|it| result[it].as_u64()), [2, 1, 1].map(Some));
    assert!(shell.run(&line, 0).out.contains("replanned: 2 cars added, 1 cancelled, 1 moved"));
    let plan = shell.read("plan.csv");
    let old = plan.lines().map(|row| row.rsplit(',').next().unwrap());
    assert!(old.eq(["old position", "1", "new", "3", "new", "2"]), "{plan}");
}

#[test]
fn a_claim_that_rests_on_a_search_is_unconfirmed() {
    let shell = Shell::new();
    shell.write("claim.json", r#"{"status": "infeasible", "proof": {"kind": "search"}}"#);
    for (flag, code) in [("", 0), (" --require-proof", 1)] {
        let out = shell.run(&format!("check @example_a.txt claim.json{flag}"), code).out;
        assert!(out.starts_with("unconfirmed: ") && out.contains("\nunchecked: "), "{out}");
    }
    shell.run("solve @example_a.txt -o result.json", 0);
    shell.run("check @example_a.txt result.json --require-proof", 0);
}

#[test]
fn a_flag_with_an_optional_value_works_before_the_file() {
    let shell = Shell::new();
    let forms =
        ["--nogoods @", "--nogoods shared @", "--nogoods=off @", "@ --nogoods", "@ --nogoods off"];
    for form in forms {
        shell.run(&format!("solve {}", form.replace('@', "@example_b.txt")), 0);
    }
    shell.run("sweep --threads 1 --seeds 1 --nogoods @example_b.txt", 0);
    assert!(shell.run("solve @example_b.txt --nogoods shard", 2).err.contains("possible values"));
    assert!(shell.run("solve --nogoods @example_b.txt --seed x", 2).err.contains("--seed"));
}

#[test]
fn help_has_the_planners_flags_first() {
    let help = Shell::new().run("solve --help", 0).out;
    let order = [
        "--output <",
        "--time-limit <",
        "--rules <",
        "For researchers:",
        "--method <",
        "Examples:",
    ];
    assert!(order.map(|part| help.find(part).unwrap()).is_sorted(), "{help}");
}
