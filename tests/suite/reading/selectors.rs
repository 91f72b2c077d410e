//! Which cars a selector matches.

use super::{assert_noted, assert_refused, ruled};

/// Each order has its own bit of quantity, so that the matching cars tell which orders match.
const BOOK: &str = "\
id;quantity;Farbe;Sunroof 1/3;model;weight;due;codes;tow and hitch;trim
A;1;red;x;SUV;2100,5;15.01.2027;1AT 3FB;yes;007
B;2;Red;;Van;1900;2027-01-16 06:30;3FBX, 9ZE;;7
C;4;blue;;suv;2 000;2027-01-14;9ZE/3FB;x;7.0
D;8;white;x;Black  and White;;;;no;OR
";

fn table(selector: &str) -> String {
    format!("kind,cars,max\ntotal,\"{}\",0\n", selector.replace('"', "\"\""))
}

/// The orders that each of the selector's rules matches.
fn matches(selector: &str) -> String {
    let rules = ruled(BOOK, &table(selector)).unwrap().info().rules;
    let orders =
        |bits: usize| "ABCD".chars().enumerate().filter(move |(bit, _)| bits >> bit & 1 == 1);
    let each =
        rules.iter().map(|rule| orders(rule.matching).map(|order| order.1).collect::<String>());
    Vec::from_iter(each).join(" ")
}

#[test]
fn every_form_selects_its_cars() {
    let cases = [
        ("sunroof", "AD"),
        ("  NOT  Sunroof 1/3", "BC"),
        ("sunroof = no", "BC"),
        ("model = SUV", "AC"),
        ("Model!=suv", "BD"),
        ("model = SUV or Van", "ABC"),
        ("model != SUV or Van", "D"),
        ("model = \"black and white\"", "D"),
        ("colour = red", "AB"),
        ("Farbe = BLUE", "C"),
        ("id = B or D", "BD"),
        ("weight > 2000", "A"),
        ("weight >= 2000", "AC"),
        ("weight < 2100.5", "BC"),
        ("weight = 2000", "C"),
        ("weight = \"\"", "D"),
        ("due <= 2027-01-15", "AC"),
        ("due = 2027-01-16", "B"),
        ("due > 2027-01-16 06:00", "B"),
        ("codes has 3fb", "AC"),
        ("codes has 1AT or 9ZE", "ABC"),
        ("not codes has 9ZE", "AD"),
        ("model = SUV and sunroof", "A"),
        ("tow and hitch", "AC"),
        ("tow_and_hitch = x and not sunroof", "C"),
        ("trim = 007", "A"),
        ("trim = 7", "BC"),
        ("trim = OR", "D"),
        ("each colour", "AB C D"),
        ("each model", "AC B D"),
        ("each weight", "A B C"),
        ("each tow and hitch", "AC BD"),
        ("sunroof and each colour", "A  D"),
    ];
    for (selector, orders) in cases {
        assert_eq!(matches(selector), orders, "{selector}");
    }
}

#[test]
fn a_selector_that_does_not_parse_is_refused_with_the_cause() {
    let cases = [
        ("modle = SUV", "did you mean \"model\""),
        ("not sunrof", "did you mean \"Sunroof\""),
        ("each color code", "must be followed by"),
        ("model", "neither yes"),
        ("model =", "a value is missing"),
        ("model = SUV or", "a value is missing"),
        ("model = SUV and", "name is missing"),
        ("= SUV", "name is missing"),
        ("model == SUV", "did you mean \"=\""),
        ("model <> SUV", "\"!=\""),
        ("model is SUV", "must be followed by"),
        ("model = SUV or model = Van", "out of place"),
        ("sunroof or model = Van", "joins the values"),
        ("model = black and white", "needs quotes"),
        ("model = \"SUV", "not closed"),
        ("weight > heavy", "neither a number"),
        ("model > 3", "f, row 2"),
        ("due < 5", "do not mix"),
        ("due < 2027-02-30", "calendar"),
        ("due < 01/02/2027", "day or the month"),
        ("weight > 2,000", "thousands"),
        ("each colour = red", "out of place"),
        ("", "it is empty"),
    ];
    for (selector, cause) in cases {
        assert_refused(ruled(BOOK, &table(selector)), &["rules, row 2, column \"cars\"", cause]);
    }
}

#[test]
fn a_column_settles_its_own_ambiguous_cells() {
    let count = |cells: &str, selector| {
        let read = ruled(&format!("id;x\n{cells}"), &table(selector));
        read.map(|instance| instance.info().rules[0].matching).map_err(|error| error.to_string())
    };
    assert_eq!(count("A;01/02/2027\nB;13/02/2027", "x >= 2027-02-01"), Ok(2));
    assert_eq!(count("A;01/02/2027\nB;02/13/2027", "x >= 2027-02-01"), Ok(1));
    assert_eq!(count("A;2.100\nB;1.950,5", "x > 2000"), Ok(1));
    assert_eq!(count("A;2.100\nB;1.5", "x > 2000"), Ok(0));
    assert!(count("A;2.100\nB;1.950", "x > 2000").unwrap_err().contains("f, row 2"));
}

#[test]
fn a_rule_that_matches_no_car_gets_a_note() {
    let instance = ruled(BOOK, &table("model = SVU")).unwrap();
    assert_noted(&instance, "matches no car");
    assert_noted(&instance, "did you mean \"SUV\"");
    assert_noted(&ruled(BOOK, &table("model != Vann")).unwrap(), "did you mean \"Van\"");
}
