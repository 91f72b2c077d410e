//! Days from code and from rows in memory are the days of the same files.

use carseq::{Car, Cell, Criterion, DayBuilder, PlantRule, Priority, ReadSettings};

use super::{assert_refused, text, tidy, with};

fn monday() -> DayBuilder {
    DayBuilder::new("f")
        .option("Roof", "1/3".parse().unwrap(), Priority::Low)
        .car(Car::new("A").quantity(3).colour("red").option("roof").cell("kg", 2100))
        .car(Car::new("B").colour("blue").cell("latest", 2))
}

#[test]
fn the_builder_makes_the_day_of_its_book() {
    let rules = [
        PlantRule::window("Roof", 3).max(2).name("Roofs").priority(Criterion::Hard),
        PlantRule::block("kg > 2000", 2).min(1).weight(5),
        PlantRule::total("colour = blue").max(0).from(-2).to(3),
        PlantRule::run("each colour").max(2),
        PlantRule::after("Roof", "id = B", 2),
        PlantRule::before("Roof", "id = B"),
        PlantRule::spread("Roof"),
    ];
    let built = monday().previous(Car::new("P").colour("red")).rules(rules).batch_limit(2);
    let built = built.ranking([Criterion::Paint, Criterion::High]).replan(["B", "A"], 1, Some(2));
    let book = "id,quantity,colour,previous,Roof 1/3 low,kg,latest\nP,1,red,1,0,,\nA,3,red,0,1,2100,\nB,1,blue,0,0,,2\n";
    let table = "kind,cars,min,max,size,from,to,other,name,priority,weight\nwindow,Roof,,2,3,,,,Roofs,hard\n\
                 block,kg > 2000,1,,2,,,,,,5\ntotal,colour = blue,,0,,-2,3\nrun,each colour,,2\n\
                 after,Roof,,,2,,,id = B\nbefore,Roof,,,,,,id = B\nspread,Roof\n";
    let read = with(book, |s| {
        (s.rules, s.replan, s.freeze, s.max_shift) = (text(table), text("B\nA"), Some(1), Some(2));
        (s.batch_limit, s.ranking) = (Some(2), Some(vec![Criterion::Paint, Criterion::High]));
    });
    assert_eq!(built.build().unwrap(), read.unwrap());
    assert!(DayBuilder::new("f").car(Car::new("A")).build().unwrap().ranking().is_some());
}

#[test]
fn the_builder_refuses_what_a_book_would() {
    let car = |id| Car::new(id).colour("red");
    assert_refused(
        monday().car(car("C").option("Rof")).build(),
        &["car \"C\"", "did you mean \"Roof\""],
    );
    assert_refused(monday().car(car("A")).build(), &["repeated"]);
    assert_refused(monday().car(car("")).build(), &["the id is empty"]);
    assert_refused(monday().car(Car::new("C")).build(), &["the colour is empty"]);
    assert_refused(monday().car(car("C").cell("Colour", "x")).build(), &["taken"]);
    assert_refused(
        monday().rule(PlantRule::run("Roof").min(3).max(2)).build(),
        &["rule 1", "above max"],
    );
    assert_refused(DayBuilder::new("f").build(), &["no cars"]);
    assert_refused(DayBuilder::new("f").previous(Car::new("")).build(), &["the id is empty"]);
}

#[test]
fn typed_cells_read_as_a_sheet_would() {
    let date = |text: &str| Cell::Date(text.into());
    let rows: [[Cell; 4]; 4] = [
        ["VIN".into(), "Menge".into(), "Roof 1/2".into(), "due".into()],
        [401.0.into(), 2.0.into(), true.into(), date("2027-01-15T00:00:00")],
        [402.into(), 1.into(), f64::NAN.into(), date("2027-01-15T06:30:00.000")],
        [" 007 ".into(), "3".into(), None::<bool>.into(), 1.5.into()],
    ];
    let read = |rows: &[[Cell; 4]]| carseq::from_rows(rows, "frame", &ReadSettings::default());
    let expected =
        "id,quantity,Roof 1/2,due\n401,2,1,2027-01-15\n402,1,0,2027-01-15 06:30:00\n007,3,0,1.5\n";
    assert_eq!(tidy(&read(&rows).unwrap()), expected);
    let mut faulty = rows.clone();
    faulty[2][1] = 1.5.into();
    assert_refused(read(&faulty), &["frame, row 3, column \"Menge\"", "not a whole number"]);
    assert_refused(read(&[]), &["frame", "no header"]);
}
