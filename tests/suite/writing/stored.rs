//! Results that earlier runs left behind.

use carseq::{Objective, Proof, ReadSettings};

use crate::command::Shell;
use crate::support::bundled;

/// A book whose `Qty` and `Paint` the first release only carried along.
const BOOK: &str = "id,Qty,Paint,Roof 1/2\nA,2,red,x\nB,1,blue,\nC,3,red,\n";

/// A shell with `book.csv`, and with results as that release wrote them.
fn with_old_results(book: &str) -> Shell {
    let shell = Shell::new();
    shell.write("book.csv", book);
    shell.write("then.csv", &book.replace("Qty", "zz1").replace("Paint", "zz2"));
    for form in ["json", "csv", "txt"] {
        let flags = "--column quantity=none --column colour=none";
        shell.run(&format!("solve then.csv {flags} --output old.{form}"), 0);
    }
    shell
}

#[test]
fn a_result_from_before_a_column_was_guessed_still_checks() {
    let shell = with_old_results(BOOK);
    assert_eq!(shell.run("info book.csv --json", 0).json()["cars"], 6);
    let book = carseq::read(shell.0.path().join("book.csv"), &ReadSettings::default()).unwrap();
    for form in ["json", "csv", "txt"] {
        let ran = shell.run(&format!("check book.csv old.{form} --json --report old.html"), 0);
        assert_eq!((&ran.json()["objective"], &ran.json()["cost"]), (&"excess".into(), &0.into()));
        assert!(ran.err.contains("when no column is guessed"), "{}", ran.err);
        let saved = carseq::read_result(&book, shell.0.path().join(format!("old.{form}"))).unwrap();
        assert!(carseq::check(&book, &saved.claims).unwrap().valid);
    }
    let merged = shell.run("merge book.csv old.json --json", 0).json();
    assert_eq!((merged["idents"].as_array().unwrap().len(), &merged["cost"]), (3, &0.into()));
    assert!(shell.run("solve book.csv --start old.json", 2).err.contains("--column"));
}

#[test]
fn an_old_plan_that_fits_todays_reading_gets_that_and_an_old_result_can_be_continued() {
    let shell = with_old_results("id,Paint,Roof 1/2\nA,red,x\nB,blue,x\nC,red,\nD,blue,\n");
    let ran = shell.run("check book.csv old.csv", 0);
    assert!(ran.out.starts_with("valid: score") && ran.err.contains("stale"), "{}", ran.err);
    assert!(shell.run("check book.csv old.json", 0).out.starts_with("valid: cost 0"));
    shell.run("solve book.csv --start old.json", 0);
}

#[test]
fn an_old_result_checks_against_a_book_that_is_now_refused_as_ambiguous() {
    let shell = Shell::new();
    shell.write("book.csv", "id,Qty,Menge,Roof 1/2\nA,2,3,x\nB,1,4,\n");
    shell.write("old.txt", "1;A\n2;B\n");
    shell.write("other.txt", "1;A\n2;A\n3;B\n");
    let refusal = shell.run("info book.csv", 2).err;
    assert!(shell.run("check book.csv old.txt", 0).err.contains("when no column is guessed"));
    assert_eq!(shell.run("check book.csv other.txt", 2).err, refusal);
}

#[test]
fn an_objective_for_lines_switches_off_the_guess_of_a_colour() {
    let shell = Shell::new();
    shell.write("book.csv", BOOK);
    let result = shell.run("solve book.csv --objective windows --json -o result.json", 0).json();
    assert_eq!(result["idents"].as_array().unwrap().len(), 6);
    shell.run("merge book.csv result.json -o plan.csv", 0);
    let swept = shell.run("sweep book.csv --objective windows --threads 1 --seeds 1", 0);
    assert!(swept.err.contains("\"Qty\" is read as the quantity"), "{}", swept.err);
    for line in ["check book.csv result.json", "check book.csv plan.csv --objective windows"] {
        assert!(shell.run(line, 0).out.starts_with("valid: cost 0 (windows)"), "{line}");
    }
}

/// Results of format version 2, which every later release must open.
#[test]
fn stored_results_of_version_2_open_and_check() {
    let read = |instance: &str, result: &str| {
        let path = |name: &str| bundled("../tests/stored").join(name);
        let instance = crate::support::read(path(instance));
        let saved = carseq::read_result(&instance, path(result)).unwrap();
        let verdict = carseq::check(&instance, &saved.claims).unwrap();
        assert!(verdict.confirmed && verdict.lower_bound > 0, "{verdict:?}");
        assert!(std::fs::read_to_string(path(result)).unwrap().contains("\"version\": 2"));
        let merged = carseq::merge(&instance, std::slice::from_ref(&saved)).unwrap();
        assert_eq!((merged.foreign.len(), merged.outcome.cost()), (0, verdict.cost));
        (saved.claims, verdict)
    };
    let (_, rules) = read("ruled_day.json", "ruled_day_result.json");
    assert_eq!(rules.criteria.unwrap().hard, Some(0));
    assert!(rules.breaches.iter().flatten().any(|breach| breach.rule == "White after black"));
    let (_, replan) = read("replanned_day.json", "replanned_day_result.json");
    assert_eq!(replan.criteria.unwrap().hard, Some(0));
    let (joint, _) = read("joint_day.json", "joint_day_result.json");
    assert!(matches!(joint.proof, Some(Proof::Joint { .. })));
    let (_, held) = read("line.json", "line_held_result.json");
    assert!(held.objective == Objective::Held && held.optimal);
}

#[test]
fn a_result_of_a_later_version_is_refused_by_name() {
    let shell = Shell::new();
    shell.write("later.json", r#"{"status": "splendid", "fingerprint": "00", "version": 3}"#);
    assert!(shell.run("check @day later.json", 2).err.contains("version 3"));
}
