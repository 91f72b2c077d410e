//! Nothing is lost: not to a signal, a kill, a redirection or a name spelt twice.
#![cfg(unix)]

use std::io::{BufRead, BufReader};
use std::process::{Child, Command};

use super::{DAY, IMPOSSIBLE};
use crate::command::{Ran, Shell};
use crate::support::bundled;

/// Starts a line of `sh` in which `$0` is carseq and `$1` the bundled day.
pub fn script(shell: &Shell, line: &str) -> Child {
    let mut command = Command::new("sh");
    command.args(["-c", line, env!("CARGO_BIN_EXE_carseq")]).arg(bundled("day"));
    let piped = std::process::Stdio::piped;
    command.current_dir(shell.0.path()).stdout(piped()).stderr(piped()).spawn().unwrap()
}

fn signal(child: &Child, name: &str) {
    let kill = format!("kill -{name} {}", child.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
}

/// Local search alone proves nothing, so only a signal ends it.
const ENDLESS: &str = "solve \"$1\" --method local --threads 1 --time-limit none";

#[test]
fn a_hang_up_saves_the_best_plan() {
    let shell = Shell::new();
    // The tests themselves may run under nohup.
    if Ran::of(script(&shell, "sh -c 'kill -HUP $$; echo ignored'; true")).out == "ignored\n" {
        return;
    }
    let mut child = script(&shell, &format!("exec \"$0\" {ENDLESS} --json --output plan.csv -vv"));
    let mut log = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(log.any(|line| line.unwrap().contains("better sequence")));
    signal(&child, "HUP");
    log.for_each(drop);
    let ran = Ran::of(child);
    assert_eq!(ran.code, 0);
    assert_eq!(shell.run("check @day plan.csv --json", 0).json()["cost"], ran.json()["cost"]);
}

#[test]
fn periodic_saves_outlast_a_hang_up_under_nohup_and_survive_a_kill() {
    let shell = Shell::new();
    let line = format!("trap '' HUP; exec \"$0\" {ENDLESS} --output best.json --save-every 0.01");
    let mut child = script(&shell, &line);
    let path = shell.0.path().join("best.json");
    while !std::fs::read_to_string(&path).is_ok_and(|text| text.contains("\"sequence\": [")) {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    signal(&child, "HUP");
    // Whenever it is read, the file is a whole result.
    for _ in 0..5 {
        assert!(shell.run("check @day best.json", 0).out.starts_with("valid: score"));
    }
    assert!(child.try_wait().unwrap().is_none());
    child.kill().unwrap();
    assert_eq!(child.wait().unwrap().code(), None);
    shell.run("check @day best.json", 0);
}

#[test]
fn a_standard_stream_as_output_adds_to_a_log_and_loses_none_of_it() {
    let shell = Shell::new();
    shell.write("book.csv", "id,Roof 1/2\nA,x\n");
    for (redirection, kept) in [(">>", "earlier\n"), (">", "")] {
        for name in ["/dev/stdout", "/dev/fd/1"] {
            shell.write("log", "earlier\n");
            let line = format!("\"$0\" solve book.csv --output {name} {redirection} log");
            assert_eq!(Ran::of(script(&shell, &line)).code, 0);
            assert!(shell.read("log").starts_with(&format!("{kept}1;A\nfeasible")), "{line}");
        }
    }
    shell.write("log", "earlier\n");
    Ran::of(script(&shell, "\"$0\" solve book.csv --output /dev/fd/3 3>> log"));
    assert_eq!(shell.read("log"), "earlier\n1;A\n");
    let ran = Ran::of(script(&shell, "\"$0\" solve book.csv --output log >> log"));
    assert_eq!((ran.code, &shell.read("log")[..]), (2, "earlier\n1;A\n"), "{}", ran.err);
}

#[test]
fn no_output_replaces_an_input_or_another_output_however_it_is_spelt() {
    let (shell, plan) = (Shell::new(), "id,colour,model,Sunroof 1/2\nA,red,Van,x\n");
    let files = [("day.csv", DAY), ("rules.csv", IMPOSSIBLE), ("old.csv", plan), ("r.json", "[0]")];
    files.iter().for_each(|(name, text)| shell.write(name, text));
    let links = "mkdir d; ln -s . here; ln -s new.csv dangling.csv; ln day.csv hard.csv; \
                 ln -s rules.csv soft.csv; cp -R \"$1\" renault; ln renault/ratios.txt ratios.csv";
    assert_eq!(Ran::of(script(&shell, links)).err, "");
    let cases = [
        ("solve day.csv -o new.csv --report d/../new.csv", "the same file"),
        ("solve day.csv -o here/new.csv --report dangling.csv", "the same file"),
        ("solve renault -o day.csv --report hard.csv", "the same file"),
        ("solve day.csv -o /dev/stdout --report /dev/fd/1", "the same file"),
        ("solve day.csv -o hard.csv", "it is the input"),
        ("solve - -o day.csv < hard.csv", "it is the input"),
        ("solve day.csv -o /dev/stdout >> day.csv", "it is the input"),
        ("solve day.csv --rules rules.csv -o soft.csv", "it is the input"),
        ("solve day.csv --previous old.csv -o ./old.csv", "it is the input"),
        ("solve day.csv --replan old.csv --report old.csv", "it is the input"),
        ("solve renault -o renault/vehicles.txt", "it is the input"),
        ("solve renault/vehicles.txt -o ratios.csv", "it is the input"),
        ("check day.csv old.csv --report here/old.csv", "it is the input"),
        ("sweep day.csv --rules rules.csv --report soft.csv", "it is the input"),
        ("merge day.csv r.json -o r.json", "it is the input"),
        ("merge day.csv r.json -o rules.csv --solved-with --rules rules.csv", "it is the input"),
        ("solve day.csv --save-every 1", "needs --output"),
        ("solve day.csv --save-every 1 -o /dev/stdout", "a file that it can replace"),
        ("solve day.csv --save-every 0 -o new.csv", "above 0"),
    ];
    for (line, cause) in cases {
        let ran = Ran::of(script(&shell, &format!("\"$0\" {line}")));
        assert!(ran.code == 2 && ran.err.contains(cause), "{line}: {}", ran.err);
    }
    files.iter().for_each(|(name, text)| assert_eq!(shell.read(name), *text));

    shell.run("solve day.csv -o dangling.csv", 0);
    assert!(shell.0.path().join("dangling.csv").is_symlink());
    shell.run("solve day.csv --start new.csv -o new.csv", 0);
    shell.run("solve day.csv --replan new.csv -o new.csv", 0);
}

#[test]
fn a_run_that_finds_nothing_keeps_the_result_that_it_started_from() {
    let shell = Shell::new();
    shell.run("solve @conflict.txt --method local --work-limit 100000 -o best.json", 0);
    let cost = || shell.run("check @conflict.txt best.json --json", 0).json()["cost"].as_u64();
    let before = cost().unwrap();
    for flags in ["--strict", "--work-limit 0"] {
        Ran::of(
            shell.start(&format!("solve @conflict.txt --start best.json -o best.json {flags}")),
        );
        assert!(cost().is_some_and(|cost| cost <= before), "{flags}");
    }
}
