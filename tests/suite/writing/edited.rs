//! Plans that a person has changed.

use carseq::{Instance, SavedResult};

use super::DAY;
use crate::command::Shell;
use crate::support::parse;

const BOOK: &str = "id,Roof 1/2\nA,x\nB,\nC,x\n";

fn read(instance: &Instance, plan: impl Into<Vec<u8>>) -> (Vec<usize>, Vec<String>) {
    let SavedResult { claims, notes, .. } = carseq::parse_result(instance, plan, "plan").unwrap();
    assert_eq!(carseq::check(instance, &claims).unwrap().faults, [""; 0]);
    (claims.sequence.unwrap().into_iter().flatten().collect(), notes)
}

#[test]
fn positions_decide_and_rows_in_another_order_get_a_warning() {
    let instance = parse(BOOK);
    assert_eq!(read(&instance, "position,id\n1,A\n2,B\n3,C\n"), (vec![0, 1, 0], vec![]));
    for (plan, row) in [("position,id\n1,A\n3,C\n2,B\n", 3), ("1;A\n3;C\n2;B\n", 2)] {
        let (sequence, notes) = read(&instance, plan);
        let start = format!("plan, row {row}: the rows stand in another order");
        assert!(
            notes[0].starts_with(&start) && notes[0].contains("first at position 2"),
            "{notes:?}"
        );
        assert_eq!((sequence, notes.len()), (vec![0, 1, 0], 1));
    }
}

#[test]
fn ids_beat_a_stale_class_column_but_the_books_own_is_no_such_column() {
    let (sequence, notes) = read(&parse(BOOK), "position,id,class\n1,A,0\n2,C,1\n3,B,0\n");
    assert_eq!(sequence, [0, 0, 1]);
    assert_eq!(
        notes,
        ["plan, row 3: the class column is stale, first at position 2. The ids decide"]
    );
    let book = "id,class,Roof 1/2\nA,7,x\nB,9,\n";
    assert_eq!(read(&parse(book), book), (vec![0, 1], vec![]));
}

#[test]
fn without_ids_a_cars_own_cells_beat_a_stale_class_column() {
    let edited = "position,option 0 (1/2),class\n1,1,0\n2,1,1\n3,0,0\n";
    for instance in [parse("3 1 2\n1\n2\n0 2 1\n1 1 0\n"), parse("option 0 (1/2)\nx\n0\nyes\n")] {
        let (sequence, notes) = read(&instance, edited);
        assert!(sequence == [0, 0, 1] && notes[0].contains("own cells decide"), "{notes:?}");
    }
}

#[test]
fn an_edited_copy_of_the_plans_sheet_is_pointed_out() {
    let mut workbook = rust_xlsxwriter::Workbook::new();
    for (name, ids) in [("mine", ["id", "A", "C", "B"]), ("plan", ["id", "A", "B", "C"])] {
        workbook.add_worksheet().set_name(name).unwrap().write_column(0, 0, ids).unwrap();
    }
    let (sequence, notes) = read(&parse(BOOK), workbook.save_to_buffer().unwrap());
    assert!(sequence == [0, 1, 0] && notes[0].contains("\"mine\""), "{notes:?}");
}

#[test]
fn rows_that_a_filter_hides_are_still_in_the_plan() {
    let mut workbook = rust_xlsxwriter::Workbook::new();
    let sheet = workbook.add_worksheet().write_column(0, 0, ["id", "A", "B", "C"]).unwrap();
    sheet.set_row_hidden(2).unwrap();
    assert_eq!(read(&parse(BOOK), workbook.save_to_buffer().unwrap()).0, [0, 1, 0]);
}

#[test]
fn zeros_that_a_spreadsheet_dropped_are_named_as_the_cause() {
    let instance = parse("id,Roof 1/2\n007,x\n008,\n");
    let claims = carseq::parse_result(&instance, "position,id\n1,7\n2,8\n", "plan").unwrap().claims;
    let faults = carseq::check(&instance, &claims).unwrap().faults;
    assert!(faults[0].ends_with("dropped the zeros of \"007\""), "{faults:?}");
}

#[test]
fn check_and_start_print_the_warning_and_the_page_shows_the_plans_own_cars() {
    let shell = Shell::new();
    shell.write("day.csv", DAY);
    shell.write("plan.csv", "position,id\n2,B\n1,C\n3,A\n4,E\n5,D\n6,F\n");
    for line in ["check day.csv plan.csv --report plan.html", "solve day.csv --start plan.csv"] {
        assert!(shell.run(line, 0).err.contains("first at position 1"), "{line}");
    }
    assert!(
        shell.read("plan.html").contains("<title>1: C, class 0, colour red, breaks Sunroof 1/2")
    );

    // A plan that is not valid is drawn too, and swapping two like cars breaks a freeze.
    shell.run("check day.csv plan.csv --batch-limit 2 --report plan.html", 1);
    let page = shell.read("plan.html");
    assert!(page.contains("invalid") && page.contains("<td>batch limit</td>"), "{page}");
    let ran = shell.run("check day.csv plan.csv --replan day.csv --freeze 2", 1);
    assert!(ran.out.contains("car A is frozen at position 1"), "{}", ran.out);
}
