//! The files in tests/sheets, against the list of what each must give.

use std::collections::HashMap;

use carseq::ReadSettings;

use super::{assert_noted, assert_refused, tidy};
use crate::support::bundled;

#[test]
fn every_sample_is_read_as_its_list_says() {
    let folder = bundled("../tests/sheets");
    let mut list = csv::Reader::from_path(folder.join("expected.csv")).unwrap();
    let rows: Vec<HashMap<String, String>> = list.deserialize().map(Result::unwrap).collect();
    assert_eq!(rows.len(), 45);
    for row in rows {
        let file = &row["file"][..];
        let instance = match (
            &row["outcome"][..],
            carseq::read(folder.join(file), &ReadSettings::default()),
        ) {
            ("read" | "tell" | "either", Ok(instance)) => instance,
            (outcome, read) => {
                assert!(!["read", "tell"].contains(&outcome), "{read:?}");
                let place = if outcome == "refuse" { file.into() } else { format!("{file}, row ") };
                assert_refused(read, &[&place, &row["names"]]);
                continue;
            }
        };
        let info = instance.info();
        let loads = info.options.iter().map(|o| format!("{}/{}:{}", o.max, o.window, o.demand));
        let found =
            [info.cars.to_string(), info.classes.to_string(), Vec::from_iter(loads).join(" ")];
        assert_eq!(found, ["cars", "classes", "options"].map(|field| &row[field][..]), "{file}");
        if row["outcome"] == "tell" {
            assert_noted(&instance, &row["names"]);
        }
        if !row["first_id"].is_empty() {
            assert!(
                tidy(&instance).starts_with("id,") && tidy(&instance).contains(&row["first_id"])
            );
        }
        if ![&info.options[0].name[..], ""].contains(&&row["first_option"][..]) {
            assert_noted(&instance, "--encoding");
        }
        if let Ok(colours) = row["colours"].parse() {
            assert_eq!(info.colours, Some(colours), "{file}");
        }
    }
}

#[test]
fn a_named_code_page_is_used_and_must_fit() {
    let read = |file: &str, encoding: &str| {
        let mut settings = ReadSettings::default();
        settings.encoding = Some(encoding.into());
        carseq::read(bundled("../tests/sheets").join(file), &settings)
    };
    for (file, encoding, name) in
        [("code-page-1.csv", "cp1250", "Střešní okno"), ("code-page-2.csv", "gbk", "天窗")]
    {
        let instance = read(file, encoding).unwrap();
        assert_eq!((&instance.info().options[0].name[..], instance.notes()), (name, &[][..]));
    }
    assert_refused(read("code-page-1.csv", "utf-8"), &["line 1", "not UTF-8"]);
    assert_refused(read("code-page-1.csv", "iso-8859-2"), &["line 1", "not ISO-8859-2"]);
    assert_refused(read("code-page-1.csv", "euc-jp"), &["line 1", "not EUC-JP"]);
    assert_refused(read("clean-1.csv", "utf-16le"), &["not UTF-16LE"]);
    assert_noted(&read("marks-4.csv", "gbk").unwrap(), "is UTF-8 text");
}
