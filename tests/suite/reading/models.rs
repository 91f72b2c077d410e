//! Hexaly's layout, MiniZinc's rarer forms, other tools' files, and the Renault names.

use carseq::{Criterion, Format};

use super::{assert_refused, tidy, with};
use crate::formats::{CSPLIB, OTHERS, written};
use crate::support::{bundled, parse, read};

const HEXALY: &str = "5 2 3 2 3 1\n1 2 1\n2 3 0\n7 2 1 0\n4 2 0 1\n9 1 1 1\n2\n0\n1\n1\n0\n";

#[test]
fn hexalys_layout_is_a_day() {
    let day = parse(HEXALY);
    let book = "colour,previous,option 0 (1/2),option 1 (2/3) low\n9,1,1,1\n7,0,1,0\n4,0,0,1\n4,0,0,1\n7,0,1,0\n";
    assert_eq!((&tidy(&day)[..], day.info().batch_limit), (book, Some(2)));
    assert_eq!(day.ranking().unwrap(), [Criterion::Paint, Criterion::High]);
    let cases = [
        (HEXALY.replace("2 3 1\n", "2 5 1\n"), "line 1: in Hexaly's layout, the ranking code is 5"),
        (
            HEXALY.replace("1\n1\n0\n", "1\n0\n0\n"),
            "line 11: in Hexaly's layout, the given order has too many",
        ),
        (HEXALY.replace("7 2", "7 3"), "too few cars of class 0"),
        (HEXALY.replace("1\n1\n0\n", "1\n1\n"), "is missing"),
        (format!("{HEXALY}0\n"), "line 12"),
    ];
    for (text, cause) in cases {
        assert_refused(with(text, |_| {}), &[cause]);
    }
}

#[test]
fn indices_named_sizes_and_deltas_are_read() {
    let texts = [
        OTHERS[0].replace("[1,2,1]", "[3: 1, 1: 1, 2: 2]").replace("[2,3]", "[1: 2, 3]"),
        OTHERS[1].replace("1..3,1..2", "1..n_confs,1..n_options"),
        format!("/* from OPL */ {}", OTHERS[0].replace('\n', " ").replace("% sizes", "")),
        OTHERS[3].replace(
            "blksize be function(2 --> 3, 1 --> 2)",
            "blksize_delta be function(1 --> 1, 2 --> 1)",
        ),
    ];
    for text in texts {
        assert_eq!(written(&parse(&text[..]), Format::Csplib), CSPLIB, "{text}");
    }
    assert_refused(with(OTHERS[0].replace("[1,2,1]", "[1: 1, 3: 2, 1]"), |_| {}), &["break off"]);
    let both = format!("{}\nletting blksize_delta be [1, 1]", OTHERS[3]);
    assert_refused(with(both, |_| {}), &["given the windows already"]);
}

#[test]
fn other_tools_files_are_refused_by_name() {
    let xcsp = "<?xml version=\"1.0\"?>\n<!-- cars -->\n<instance type=\"COP\" format=\"XCSP3\"></instance>";
    assert_refused(with(xcsp, |_| {}), &["XCSP3", "JSON"]);
    for opl in [
        "nbConfs = 2;\ndemand = [1, 2];\ncapacity = [<1,2>, <2,3>];",
        "Autos = 3;\nBedarf = [1, 2];",
    ] {
        assert_refused(with(opl, |_| {}), &["OPL", "CSPLib"]);
    }
}

#[test]
fn a_renault_folder_has_the_challenges_names_and_the_old_one_still_reads() {
    let (day, folder) = (read(bundled("day")), tempfile::tempdir().unwrap());
    let files = carseq::convert(&day, Format::Renault).unwrap().files;
    let high = "high_priority_level_and_difficult_to_satisfy_ratio_constraints";
    let names =
        format!("1;{high}\n2;low_priority_level_ratio_constraints\n3;paint_color_batches\n");
    assert!(files[3].1.ends_with(&names), "{}", files[3].1);
    for (name, text) in files {
        let old = text.replace(high, "high_priority_level_ratio_constraints");
        std::fs::write(folder.path().join(name), old).unwrap();
    }
    assert_eq!(read(folder.path()).ranking(), day.ranking());
}
