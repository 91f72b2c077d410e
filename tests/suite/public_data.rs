//! Tests on the public instances, in `CARSEQ_DATA` or `../shared/data`. They are not part of the
//! repository, so these run only with `cargo test -- --include-ignored`, and fail without them.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use carseq::{Format, Objective, Proof, ReadSettings, Report, Status};

use crate::support::{read, settings, solved};

fn data(part: &str) -> PathBuf {
    let usual = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/data");
    let path = std::env::var_os("CARSEQ_DATA").map_or_else(usual, PathBuf::from).join(part);
    assert!(path.exists(), "there is no {}; set CARSEQ_DATA", path.display());
    path
}

/// Each row of a reference table, with the path of its instance.
fn rows(table: &Path, extension: &str) -> Vec<(PathBuf, HashMap<String, String>)> {
    let placed = |row: HashMap<String, String>| {
        (table.with_file_name(&row["set"]).join(row["instance"].clone() + extension), row)
    };
    csv::Reader::from_path(table).unwrap().deserialize().map(|row| placed(row.unwrap())).collect()
}

#[test]
#[ignore = "needs the public data"]
fn csplib_statuses_and_prefix_counts_are_the_known_ones() {
    let table = data("csplib/expected.csv");
    let rows = rows(&table, ".txt");
    assert_eq!(rows.len(), 109);
    for (path, row) in rows {
        let instance = read(&path);
        assert_eq!(instance.info().prefixes.to_string(), row["prefixes"], "{path:?}");
        let outcome = solved(&instance, &settings(|s| s.strict = true));
        assert_eq!(outcome.status().to_string(), row["status"], "{path:?}");
        let priced = matches!(outcome.proof(), Some(Proof::Prices { .. }));
        assert_eq!(priced, outcome.status() == Status::Infeasible, "{path:?}");
    }
}

#[test]
#[ignore = "needs the public data"]
fn the_hard_files_have_their_known_optima() {
    let table = data("csplib/expected.csv");
    for (path, row) in rows(&table, ".txt").into_iter().filter(|(_, row)| row["set"] == "hard") {
        for objective in [Objective::Excess, Objective::Windows, Objective::Slots] {
            let outcome = solved(&read(&path), &settings(|s| s.objective = Some(objective)));
            assert!(outcome.is_optimal(), "{path:?} {objective}");
            assert_eq!(outcome.lower_bound().to_string(), row[&objective.to_string()], "{path:?}");
        }
    }
}

#[test]
#[ignore = "needs the public data"]
fn renault_given_orders_have_the_known_scores() {
    let table = data("renault/targets.csv");
    for (path, row) in rows(&table, "") {
        let instance = read(&path);
        let outcome = solved(&instance, &settings(|s| s.work_limit = Some(200_000)));
        let result: serde_json::Value =
            serde_json::from_str(&Report::new(&instance, &outcome).json()).unwrap();
        assert_eq!(result["given_order"]["cost"].to_string(), row["given_order"], "{path:?}");
        assert!(outcome.cost() <= row["given_order"].parse().ok());
    }
}

#[test]
#[ignore = "needs the public data"]
fn the_published_file_of_79_instances_is_read_without_guessing() {
    let path = data("csplib/data.txt");
    let entries = carseq::read_all(&path, &ReadSettings::default()).unwrap();
    let faults: Vec<_> = entries.iter().filter_map(|entry| entry.instance.as_ref().err()).collect();
    assert_eq!((entries.len(), faults.len()), (79, 9));
    assert!(faults.iter().all(|fault| fault.to_string().contains("--ratios")), "{faults:?}");
    for name in ["4/72", "4_72", "4-72"] {
        let mut reading = ReadSettings::default();
        reading.name = Some(name.into());
        reading.ratios =
            ["1/2", "2/3", "1/3", "2/5", "1/5"].map(|ratio| ratio.parse().unwrap()).into();
        let (picked, alone) =
            (carseq::read(&path, &reading).unwrap(), read(path.with_file_name("hard/4_72.txt")));
        assert_eq!((picked.classes(), picked.options()), (alone.classes(), alone.options()));
    }
}

#[test]
#[ignore = "needs the public data"]
fn other_tools_formats_are_read() {
    let folder = data("formats");
    let layout = |path: PathBuf| carseq::convert(&read(path), Format::Csplib).unwrap().files;
    assert_eq!(
        layout(folder.join("minizinc_cars_10_93.dzn")),
        layout(folder.join("../csplib/hard/10_93.txt"))
    );
    for file in folder.read_dir().unwrap() {
        let entries = carseq::read_all(file.unwrap().path(), &ReadSettings::default()).unwrap();
        let usable: Vec<_> =
            entries.iter().filter_map(|entry| entry.instance.as_ref().ok()).collect();
        assert_eq!(entries.len() - usable.len(), if entries.len() > 1 { 5 } else { 0 });
        assert!(
            usable.iter().all(|instance| instance.cars() >= 6 && instance.options().len() == 5)
        );
    }
}
