//! The command line: fields, exit statuses, files and signals.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::formats::CSPLIB;
use crate::support::bundled;

/// A folder to run in. In a command, `@name` stands for a bundled instance.
pub struct Shell(pub TempDir);

pub struct Ran {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Ran {
    pub fn of(child: Child) -> Self {
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            code: output.status.code().unwrap(),
            out: text(output.stdout),
            err: text(output.stderr),
        }
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|_| panic!("{}{}", self.out, self.err))
    }
}

impl Shell {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn start(&self, line: &str) -> Child {
        let words = line.split(' ').map(|word| word.strip_prefix('@').map_or(word.into(), bundled));
        let mut command = Command::new(env!("CARGO_BIN_EXE_carseq"));
        command.args(words).current_dir(self.0.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    }

    pub fn run(&self, line: &str, code: i32) -> Ran {
        let ran = Ran::of(self.start(line));
        assert_eq!(ran.code, code, "{line}\n{}{}", ran.out, ran.err);
        ran
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::write(self.0.path().join(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }
}

#[test]
fn solve_prints_the_documented_fields_and_check_confirms_them() {
    let shell = Shell::new();
    let ran = shell.run("solve @conflict.txt --json --threads 2 --output result.json", 0);
    let result = ran.json();
    assert_eq!((&ran.err[..], shell.read("result.json")), ("", ran.out));
    assert_eq!((&result["status"], &result["objective"]), (&json!("infeasible"), &json!("excess")));
    assert_eq!((&result["cost"], &result["optimal"]), (&result["lower_bound"], &json!(true)));
    assert_eq!(
        (&result["proof"]["kind"], &result["stats"]["threads"]),
        (&json!("prices"), &json!(2))
    );
    for field in
        "seconds nodes backtracks filter_calls max_depth seconds_to_max_depth prefixes rounds"
            .split(' ')
    {
        assert!(result["stats"][field].is_number(), "{field}");
    }
    let verdict = shell.run("check @conflict.txt result.json --json", 0).json();
    assert_eq!((&verdict["valid"], &verdict["cost"]), (&json!(true), &result["cost"]));
    assert!(shell.run("check @example_a.txt result.json", 1).out.starts_with("invalid"));
    assert!(shell.run("solve @conflict.txt --start result.json", 0).out.starts_with("infeasible"));
}

#[test]
fn a_limit_before_any_answer_is_status_3() {
    let shell = Shell::new();
    let result = shell
        .run("solve @conflict.txt --method single --heuristic input --time-limit 0.1 --json", 3)
        .json();
    assert_eq!(
        [&result["status"], &result["sequence"], &result["cost"]],
        [&json!("unknown"), &Value::Null, &Value::Null]
    );

    // Standard input stays open and silent.
    let mut child = shell.start("solve - --time-limit 0.1 --json");
    let _open = child.stdin.take();
    let ran = Ran::of(child);
    assert_eq!((ran.code, &ran.json()["status"]), (3, &json!("unknown")));
    shell.write("unread.json", &ran.out);
    assert_eq!(shell.run("check @day unread.json", 0).out, "valid: nothing is confirmed\n");
}

#[test]
fn bad_usage_and_bad_input_are_status_2_and_spoil_no_file() {
    let shell = Shell::new();
    shell.write("line.txt", CSPLIB);
    shell.write("bad.txt", "4 2 3\n1 2\n");
    shell.write("plan.csv", "yesterday");
    let cases = [
        ("solve absent.txt", "absent.txt: "),
        ("solve bad.txt --output plan.csv", "bad.txt, line 1"),
        ("solve line.txt --output absent/plan.csv", "absent/plan.csv: cannot be written"),
        ("solve line.txt --output line.txt", "it is the input"),
        ("solve line.txt --output plan.pdf", "the extension must be"),
        ("solve line.txt --threads 0", "threads must be"),
        ("solve line.txt --time-limit -1", "give seconds"),
        ("solve line.txt --shard 2/2", "I counts from 0"),
        ("solve @day --objective slots", "factory day"),
        ("convert @orders.csv plan.csv --format csplib", "would drop the options' names"),
        ("generate --cars 0", "at least one car"),
    ];
    for (line, cause) in cases {
        let ran = shell.run(line, 2);
        assert!(ran.err.contains(cause) && ran.out.is_empty(), "{line}: {}", ran.err);
    }
    assert_eq!((&shell.read("plan.csv")[..], &shell.read("line.txt")[..]), ("yesterday", CSPLIB));
    assert_eq!(shell.0.path().read_dir().unwrap().count(), 3);
}

#[test]
fn a_planner_goes_from_orders_to_a_checked_plan_and_a_page() {
    let shell = Shell::new();
    let files = "--output plan.xlsx --report plan.html";
    let ran = shell.run(&format!("solve @orders.csv --batch-limit 4 {files}"), 0);
    assert!(ran.out.lines().next().unwrap().contains("scored as a factory day"), "{}", ran.out);
    assert!(shell.read("plan.html").contains("Tow bar 1/5 low"));
    assert!(
        shell.run("check @orders.csv plan.xlsx --batch-limit 4", 0).out.starts_with("valid: score")
    );
    assert!(
        shell.run("check @orders.csv plan.xlsx --batch-limit 1", 1).out.contains("batch limit")
    );

    let result = shell.run("solve @day --work-limit 500000 --output solution.txt --json", 0).json();
    assert!(
        shell
            .read("solution.txt")
            .starts_with(&format!("1;{}\n2;", result["idents"][0].as_str().unwrap()))
    );
    assert_eq!(
        shell.run("check @day solution.txt --json", 0).json()["criteria"],
        result["criteria"]
    );
}

#[test]
fn bundled_instances_are_what_their_commands_generate() {
    let (shell, mut checked) = (Shell::new(), 0);
    let listing = std::fs::read_to_string(bundled("README.md")).unwrap();
    for command in listing.split('`').filter_map(|code| code.strip_prefix("carseq generate ")) {
        shell.run(&format!("generate {command}"), 0);
        let name = command.rsplit(' ').next().unwrap();
        let as_json = |path: String| shell.run(&format!("convert {path} - --format json"), 0).out;
        assert_eq!(as_json(name.into()), as_json(format!("@{name}")), "{name}");
        checked += 1;
    }
    assert!(checked >= 4);
}

#[test]
fn files_of_several_instances_are_listed_picked_and_swept() {
    let shell = Shell::new();
    let lacking = CSPLIB.replace("1 2\n2 3\n", "");
    shell.write("all.txt", &format!("# Problem 4/72\n{lacking}\n# Problem 60-01\n{CSPLIB}"));
    assert!(shell.run("info all.txt", 0).out.contains("4/72: unusable"));
    assert!(shell.run("solve all.txt", 2).err.contains("--name"));
    let info = shell.run("info all.txt --name 4_72 --ratios 1/2,2/3 --json", 0).json();
    assert_eq!(
        (&info["cars"], &info["classes"], &info["options"][1]["slack"]),
        (&json!(4), &json!(3), &json!(-0.5))
    );

    let flags = "--threads 1,2 --heuristic ratio,slack --method rounds --json --report s.html";
    let sweep = shell.run(&format!("sweep all.txt {flags}"), 0).json();
    let lengths = ["rows", "runs", "skipped"].map(|list| sweep[list].as_array().unwrap().len());
    assert_eq!(lengths, [4, 12, 1]);
    assert_eq!(
        (&sweep["rows"][0]["speed_up"], &sweep["rows"][1]["threads"]),
        (&json!(1.0), &json!(2))
    );
    assert!(shell.read("s.html").contains("<svg"));
}

#[test]
fn shards_merge_and_a_lost_one_is_named() {
    let shell = Shell::new();
    shell.run("generate --cars 14 --utilisation 1.5 --classes 8 --output line.txt", 0);
    for index in 0..2 {
        let line = format!(
            "solve line.txt --method rounds --heuristic input --shard {index}/2 --output {index}.json"
        );
        assert!(shell.run(&line, 3).out.contains("this shard's share holds no sequence"));
    }
    assert_eq!(shell.run("merge line.txt 0.json 1.json --json", 0).json()["status"], "infeasible");
    shell.write("1.json", "{\"status\": \"unk");
    assert_eq!(shell.run("merge line.txt 0.json 1.json --json", 3).json()["missing"], json!([1]));
}

#[test]
fn users_text_cannot_steer_a_terminal_and_a_closed_pipe_is_no_failure() {
    let shell = Shell::new();
    let mut child = shell.start("solve -");
    child.stdin.take().unwrap().write_all(b"id,\x1b[2JRoof 1/2\n\x07a,x\nb,x\n").unwrap();
    let out = Ran::of(child).out;
    assert!(out.contains("\\u001b[2JRoof") && !out.contains(['\x1b', '\x07']), "{out}");

    let mut child = shell.start("solve - --json");
    drop(child.stdout.take());
    child.stdin.take().unwrap().write_all(CSPLIB.as_bytes()).unwrap();
    let ran = Ran::of(child);
    assert_eq!((ran.code, &ran.err[..]), (0, ""));
}

#[cfg(unix)]
#[test]
fn a_signal_ends_the_run_and_the_best_result_is_printed_and_written() {
    for signal in ["-INT", "-TERM"] {
        let shell = Shell::new();
        let mut child = shell.start("solve @day --time-limit none --json --output plan.txt -vv");
        let mut log = BufReader::new(child.stderr.take().unwrap()).lines();
        assert!(log.any(|line| line.unwrap().contains("better sequence")));
        let kill = format!("kill {signal} {}", child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        log.for_each(drop);
        let ran = Ran::of(child);
        assert_eq!(ran.code, 0);
        assert_eq!(shell.run("check @day plan.txt --json", 0).json()["cost"], ran.json()["cost"]);
    }
}

#[cfg(unix)]
#[test]
fn a_second_signal_ends_a_process_that_is_stuck() {
    let shell = Shell::new();
    shell.run("generate --cars 200000 --plant --output long.txt", 0);
    // Nobody reads past the first line, so the rest of the result blocks the pipe.
    let mut child = shell.start("solve long.txt --json");
    let mut out = BufReader::new(child.stdout.take().unwrap());
    out.read_line(&mut String::new()).unwrap();
    let kill = format!("kill -INT {0}; kill -TERM {0}", child.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    assert!(matches!(child.wait().unwrap().code(), Some(130 | 143)));
}

#[test]
fn rounds_are_traced_and_the_manuals_cover_the_flags() {
    let shell = Shell::new();
    let traced = shell
        .run("solve @conflict.txt --method rounds --heuristic ratio --work-limit 9000000 -v", 3);
    assert!(traced.err.contains("round=2 active="), "{}", traced.err);
    assert!(shell.run("solve --help", 0).out.contains("Examples:"));
    assert!(shell.run("completions bash", 0).out.contains("--time-limit"));
    assert!(shell.run("man", 0).out.contains("time\\-limit"));
}
