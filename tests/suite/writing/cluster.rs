//! The Slurm script, with an `sbatch` that notes its flags and runs the job at once.
#![cfg(target_os = "linux")]

use super::files::script;
use super::{DAY, IMPOSSIBLE, QUICK};
use crate::command::{Ran, Shell};

/// Runs each of an array's two shards twice, as a requeue would.
const SBATCH: &str = r#"#!/bin/bash
flags=()
while [[ $1 == -* ]]; do flags+=("$1") && shift; done
(IFS='|' && echo "${flags[*]}|") >>"$SLURM_SUBMIT_DIR/submitted"
cd /
if [[ $2 == --as-shard ]]; then
    for task in 0 1 0 1; do SLURM_ARRAY_JOB_ID=7 SLURM_ARRAY_TASK_ID=$task bash "$@" >&2 || exit; done
    echo 7
else
    bash "$@" >"$6/merged.log" 2>&1
fi
"#;

fn submit(shell: &Shell, arguments: &str) -> Ran {
    shell.write("sbatch", SBATCH);
    shell.write("scancel", "#!/bin/sh\n");
    let carseq = env!("CARGO_BIN_EXE_carseq");
    shell.write("noting", &format!("#!/bin/sh\necho \"$*\" >> ran\nexec '{carseq}' \"$@\"\n"));
    let line = format!(
        "chmod +x sbatch scancel noting; PATH=\"$PWD:$PATH\" SLURM_SUBMIT_DIR=\"$PWD\" CARSEQ=noting \
         SBATCH_FLAGS=\"--account=plant --comment='a b' --array=0-1%1\" \
         bash \"$1/../../scripts/slurm_shards.sh\" {arguments}"
    );
    Ran::of(script(shell, &line))
}

#[test]
fn every_job_gets_its_flags_and_the_merge_reads_as_the_shards_did() {
    let shell = Shell::new();
    shell.write("day.csv", DAY);
    shell.write("rules.csv", IMPOSSIBLE);
    let ran = submit(&shell, &format!("day.csv 2 100%a {QUICK} --nogoods --rules rules.csv"));
    assert!(ran.code == 5 && ran.out.starts_with("1 hard-rule breach"), "{}{}", ran.out, ran.err);
    let submitted = shell.read("submitted");
    let (shards, merge) = submitted.split_once('\n').unwrap();
    for job in [shards, merge] {
        assert!(
            job.contains("|--account=plant|--comment=a b|") && job.contains("/100%%a/"),
            "{job}"
        );
    }
    assert!(shards.contains("|--cpus-per-task=1|") && shards.contains("|--open-mode=append|"));
    assert!(!merge.contains("--array"), "{merge}");
}

#[test]
fn a_requeued_shard_keeps_its_first_result_and_goes_on_from_it() {
    let shell = Shell::new();
    let ran = submit(&shell, "\"$1\" 2 out --method local --work-limit 20000");
    assert_eq!(ran.code, 0, "{}", ran.err);
    let cost =
        |name| shell.run(&format!("check @day out/{name}.json --json"), 0).json()["cost"].as_u64();
    assert!(cost("merged") <= cost("shard-0") && cost("shard-0") <= cost("shard-0.run-1"));
    let starts = shell.read("ran").lines().map(|line| line.contains("--start")).collect::<Vec<_>>();
    assert_eq!(starts, [false, false, false, true, true, false]);
}

#[test]
fn a_slip_in_the_flags_is_refused_before_anything_is_submitted() {
    let shell = Shell::new();
    for (flags, cause) in [("--rules absent.csv", "absent.csv"), ("--tiem-limit 5", "--tiem-limit")]
    {
        let ran = submit(&shell, &format!("\"$1\" 2 out {flags}"));
        assert!(ran.code == 2 && ran.err.contains(cause), "{}", ran.err);
    }
    assert!(!shell.0.path().join("submitted").exists());
}
