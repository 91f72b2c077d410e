//! Rule tables: their columns, their faults, and the formats that hold them.

use carseq::{Format, Instance, ReadSettings, Source};
use serde_json::json;

use super::{assert_noted, assert_refused, json, ruled, text, tidy, with};
use crate::formats::{CSPLIB, written};
use crate::support::{bundled, parse, read};

const BOOK: &str = "id,quantity,colour,previous,model,earliest,latest\nP,2,red,x,Van,,\n\
                    A,3,red,,SUV,,\nB,2,red,,Van,,4\nC,1,blue,,SUV,,\nD,2,red,,SUV,,\n";
const HEADER: &str = "name,kind,cars,min,max,size,from,to,other,priority,weight\n";
const RULES: &str = "Vans,window,model = Van,,1,3,,,,hard,\n,Block,model = SUV,1,,4,2,99,,low,3\n\
                     Batches,run,each colour,2,5,,,,,,\nEnd,total,colour = blue,1,,,-2,,,paint,\n\
                     ,after,colour = blue,,,,,,colour = red,,\n,before,id = B,,,,,-2,id = C,,\n\
                     Even,spread,model = Van,,1,,,,,,\n";

fn day() -> Instance {
    ruled(BOOK, &format!("{HEADER}{RULES}")).unwrap()
}

#[test]
fn a_table_becomes_its_rules() {
    let line = |rule: &carseq::RuleInfo| {
        let carseq::RuleInfo {
            name,
            kind,
            matching,
            min,
            max,
            size,
            from,
            to,
            priority,
            weight,
            ..
        } = rule;
        format!(
            "{name}: {kind} {matching} {min:?} {max:?} {size:?} {from}-{to} {priority} {weight}"
        )
    };
    assert_eq!(
        Vec::from_iter(day().info().rules.iter().map(line)),
        [
            "Vans: window 2 None Some(1) Some(3) 1-8 hard 1",
            "block model = SUV: block 6 Some(1) None Some(4) 2-8 low 3",
            "Batches (red): run 7 Some(2) Some(5) None 1-8 high 1",
            "Batches (blue): run 1 Some(2) Some(5) None 1-8 high 1",
            "End: total 1 Some(1) None None 7-8 paint 1",
            "after colour = blue: after 1 None None Some(1) 1-8 high 1",
            "before id = B: before 2 None None None 1-7 high 1",
            "Even: spread 2 None Some(1) None 1-8 high 1",
            "earliest and latest: position 2 None None None 1-8 hard 1",
        ]
    );
}

#[test]
fn classes_are_split_no_further_than_the_rules_need() {
    let demands =
        |instance: Instance| Vec::from_iter(instance.classes().iter().map(|c| c.demand()));
    assert_eq!(demands(day()), [5, 2, 1]);
    let plain = BOOK.replace(",4\n", ",\n");
    assert_eq!(demands(ruled(&plain, "kind,cars,max\nrun,each colour,3").unwrap()), [7, 1]);
    assert_eq!(demands(ruled(&plain, "kind,cars,max\nrun,id = D,3").unwrap()), [5, 1, 2]);
}

#[test]
fn selectors_and_positions_reach_the_score() {
    let hard = |ids: &str| {
        let day = ruled(BOOK, "kind,cars,max,size,priority\nwindow,model = Van,2,3,hard").unwrap();
        let plan: String = ids.chars().map(|id| format!("{id}\n")).collect();
        let claims = carseq::parse_result(&day, format!("id\n{plan}"), "plan").unwrap().claims;
        carseq::check(&day, &claims).unwrap().criteria.unwrap().hard
    };
    // A van first makes three with the previous ones, and each van behind position 4 is late.
    assert_eq!(["ABABADDC", "BAABADDC", "AAABBDDC", "AAACDDBB"].map(hard), [0, 1, 1, 2].map(Some));
}

#[test]
fn faults_name_the_row_the_cause_and_the_nearest_word() {
    let cases: [(&str, &[&str]); 16] = [
        (",windw,model = Van,,1,3", &["\"kind\"", "did you mean \"window\""]),
        (",,model = Van", &["\"kind\"", "empty"]),
        (",run,model = Van,,1,,,,,hrad", &["\"priority\"", "did you mean \"hard\""]),
        (",run,model = Van,3,2", &["min 3 is above max 2"]),
        (",window,model = Van,,1", &["needs a size"]),
        (",block,model = Van,,1,0", &["a size of 0"]),
        (",window,model = Van,,1,10001", &["past the limit"]),
        (",run,model = Van,,1.5", &["\"max\"", "not a whole number"]),
        (",run,model = Van,-1", &["\"min\"", "negative"]),
        (",total,model = Van,,1,,5,3", &["from 5 to 3 is empty"]),
        (",total,model = Van,,1,,9", &["is empty on a day of 8 cars"]),
        (",total,model = Van,,1,,0", &["\"from\"", "count from 1"]),
        (",after,model = Van", &["\"other\"", "needs the other cars"]),
        (",before,model = Van,,,,,,modl = SUV", &["\"other\"", "did you mean \"model\""]),
        (",run,model = Van,,1,,,,,,1000001", &["\"weight\"", "past the limit"]),
        (",run,model = Van,,1,,,,,,,7", &["no header"]),
    ];
    for (row, parts) in cases {
        let table = format!("{HEADER}# a comment\n{row}\n");
        assert_refused(ruled(BOOK, &table), &[parts, &["rules, row 3"]].concat());
    }
    assert_refused(ruled(BOOK, "kind,cars,prority\n"), &["row 1", "did you mean \"priority\""]);
    assert_refused(ruled(BOOK, "kind,max\nrun,1"), &["row 1", "needs the column cars"]);
    assert_refused(ruled(BOOK, "run,sunroof,1"), &["row 1", "needs a header"]);
    assert_refused(ruled(&BOOK.replace(",,4", ",5,4"), ""), &["f, row 4", "after the latest"]);
    assert_refused(ruled(&BOOK.replace(",,4", ",,noon"), ""), &["f, row 4, column \"latest\""]);
}

#[test]
fn too_many_rules_are_refused() {
    let table = |rows| format!("kind,cars,max\n{}", "run,model = Van,1\n".repeat(rows));
    assert!(ruled(BOOK, &table(1_000)).unwrap().info().rules.len() > 1_000);
    assert_refused(ruled(BOOK, &table(carseq::limits::RULES + 1)), &["past the limit"]);
    let book: String = (0..100).map(|car| format!("{car},m{car}\n")).collect();
    let crossed = ruled(&format!("id,model\n{book}"), "kind,cars,other\nafter,each id,each model");
    assert_refused(crossed, &["row 2", "10000 rules"]);
}

#[test]
fn what_a_table_leaves_unused_is_told() {
    let table = "kind;cars;size;max;weight;priority;comment\nrun;model = Van;3;1;;low;why\ntotal;model = SUV\nrun;model = Van;;1;0";
    let instance =
        with(BOOK, |s| (s.rules, s.ranking) = (text(table), Some(vec![carseq::Criterion::High])))
            .unwrap();
    for part in ["has no size", "neither min nor max", "weight is 0", "ranking leaves"] {
        assert_noted(&instance, part);
    }
    let unruled = parse("id,Roof 1/2,latest\nA,x,1\nB,,\n");
    assert_noted(&unruled, "--rules");
    assert!(unruled.ranking().is_none() && unruled.info().rules.is_empty());
}

#[test]
fn formats_without_columns_select_by_option() {
    assert_eq!(
        ruled(CSPLIB, "kind,cars,max\nrun,option 1 and not option 0,1").unwrap().info().rules[0]
            .matching,
        2
    );
    let mut settings = ReadSettings::default();
    settings.rules = Some(Source::rows([
        ["kind", "cars", "max"],
        ["run", "HPRC1", "1"],
        ["run", "each Paint Color", "5"],
    ]));
    let info = carseq::read(bundled("day"), &settings).unwrap().info();
    assert_eq!(
        (info.rules[0].matching, info.batch_limit),
        (info.options[0].demand as usize, Some(8))
    );
    let stored =
        carseq::parse(written(&read(bundled("day")), Format::Json), "f", &settings).unwrap();
    assert_eq!(json!(stored.info()), json!(info));
}

#[test]
fn json_holds_rules_and_replans_as_version_2() {
    let replanned =
        with(BOOK, |s| (s.rules, s.replan, s.freeze) = (text(HEADER), text("B\nA\nX\n"), Some(1)));
    for instance in [day(), replanned.unwrap()] {
        let again = parse(written(&instance, Format::Json));
        assert_eq!((&again, json(&again)), (&instance, json(&instance)));
        assert_eq!(json(&instance)["version"], 2);
    }
    assert_eq!(json(&read(bundled("day")))["version"], 1);
    assert_eq!(ruled(BOOK, &json(&day())["rules"].to_string()).unwrap(), day());
    let faulty = written(&day(), Format::Json).replace("\"spread\"", "\"sprad\"");
    assert_refused(with(faulty, |_| {}), &["f, rules[6]", "did you mean \"spread\""]);
}

#[test]
fn other_formats_say_that_they_drop_the_rules() {
    for format in [Format::Csplib, Format::Minizinc, Format::Csv, Format::Renault] {
        assert!(carseq::convert(&day(), format).unwrap().lost.contains(&"the rules".into()));
    }
    let conversion = carseq::convert(&day(), Format::Csv).unwrap();
    assert_eq!(conversion.lost, ["the rules"]);
    let again = ruled(&tidy(&day()), &conversion.rules.unwrap()).unwrap();
    assert_eq!(json!(again.info().rules), json!(day().info().rules));
}

#[test]
fn stored_instances_of_version_2_open() {
    let stored = |name: &str| read(bundled("../tests/stored").join(name));
    assert_eq!(json!(stored("rules.json").info().rules), json!(day().info().rules));
    let replan = json!({"old_places": [2, 4, null, 1, null, 3, null, null], "cancelled": 1, "holes": [2], "freeze": 1, "max_shift": 3});
    assert_eq!(json(&stored("replan.json"))["replan"], replan);
}
