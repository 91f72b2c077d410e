//! Replans keep their limits under every method, and new cars take the places of cancelled ones.

use carseq::{Instance, Method, ReadSettings, Report, Source};

use crate::support::{settings, solved};

const RULES: &str = "kind,cars,min,size,priority\nblock,hybrid,1,4,hard";
const CANCELLED: [usize; 3] = [21, 46, 71];

/// Batches of twelve, with a hybrid at the start of each block of four. Three cars are cancelled
/// and three like them added, so closing up puts the later hybrids in the wrong blocks.
fn changed_day() -> Instance {
    let row = |id: String, at: usize| {
        format!("{id},c{},{}\n", at / 12, if at.is_multiple_of(4) { "x" } else { "" })
    };
    let id = |at| if CANCELLED.contains(&at) { format!("new{at}") } else { format!("car{at}") };
    let book: String = (0..96).rev().map(|at| row(id(at), at)).collect();
    let plan: String = (0..96).map(|at| format!("car{at}\n")).collect();
    let mut reading = ReadSettings::default();
    reading.rules = Some(Source::Content(RULES.into()));
    reading.replan = Some(Source::Content(format!("id\n{plan}").into()));
    (reading.freeze, reading.max_shift) = (Some(10), Some(3));
    carseq::parse(format!("id,colour,hybrid\n{book}"), "day.csv", &reading).unwrap()
}

#[test]
fn new_cars_take_the_places_of_cancelled_ones() {
    let outcome = solved(&changed_day(), &settings(|s| s.work_limit = Some(3_000_000)));
    let criteria = outcome.criteria().unwrap();
    assert_eq!((criteria.hard, criteria.paint), (Some(0), 7));
}

#[test]
fn frozen_cars_and_the_shift_limit_hold_under_every_method() {
    let old: Vec<_> = (0..96).filter(|at| !CANCELLED.contains(at)).collect();
    let methods = [Method::Auto, Method::Local, Method::Rounds, Method::Single];
    for (method, strict) in methods.into_iter().flat_map(|m| [(m, false), (m, true)]) {
        let instance = changed_day();
        let change = |s: &mut carseq::Settings| {
            (s.method, s.strict, s.work_limit) = (method, strict, Some(2_000_000));
        };
        let outcome = solved(&instance, &settings(change));
        let report = Report::new(&instance, &outcome);
        let ids = report.idents().unwrap_or_else(|| panic!("{method:?}, strict {strict}"));
        for (place, car) in old.iter().enumerate() {
            let position = ids.iter().position(|id| *id == format!("car{car}")).unwrap();
            let limit = if place < 10 { 0 } else { 3 };
            assert!(position.abs_diff(place) <= limit, "{method:?} moved car{car}");
        }
    }
}
