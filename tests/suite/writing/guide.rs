//! The planner's guide, command by command.

use crate::command::Shell;
use crate::support::bundled;

/// A line with its numbers and its padding left out: those of a search vary from run to run.
fn shape(line: &str) -> String {
    line.chars().filter(|c| !c.is_ascii_digit() && *c != ' ').collect()
}

#[test]
fn the_guides_commands_run_and_print_what_it_shows() {
    let shell = Shell::new();
    for file in bundled("plant").read_dir().unwrap().map(Result::unwrap) {
        std::fs::copy(file.path(), shell.0.path().join(file.file_name())).unwrap();
    }
    let guide = std::fs::read_to_string(bundled("../docs/planner.md")).unwrap();
    let blocks = guide.split("```console\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    let mut commands = 0;
    for block in blocks {
        let (command, shown) = block.strip_prefix("$ carseq ").unwrap().split_once('\n').unwrap();
        // Work ends a test's run in place of the clock.
        let effort = "--threads 1 --deterministic --work-limit 10000000";
        let out = shell.run(&command.replace("--time-limit 5", effort), 0).out;
        let printed: Vec<_> = out.lines().map(shape).collect();
        let is_steady = |line: &&str| {
            !command.starts_with("solve") && !command.starts_with("check")
                || ["wrote", "replanned", "  criterion"].iter().any(|it| line.starts_with(it))
        };
        for line in shown.lines().filter(is_steady) {
            assert!(printed.contains(&shape(line)), "{command}: {line}\n{out}");
        }
        commands += 1;
    }
    assert!(commands >= 4);

    let flags = "--rules rules.csv --replan plan.xlsx --freeze 10 --max-shift 8 --json";
    let replan = shell.run(&format!("check orders_changed.csv replan.xlsx {flags}"), 0).json();
    assert_eq!([&replan["added"], &replan["cancelled"], &replan["criteria"]["hard"]], [1, 2, 0]);
}
