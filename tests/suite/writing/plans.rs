//! What a plan holds.

use std::io::{Cursor, Read};

use calamine::{Data, Reader, Xlsx};
use carseq::{Cell, PlanFormat, Report};
use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};

use super::{DAY, IMPOSSIBLE, QUICK, quickly, with_rules};
use crate::command::Shell;
use crate::support::parse;

fn plan(book: impl Into<Vec<u8>>, format: PlanFormat) -> Vec<u8> {
    let instance = parse(book);
    Report::new(&instance, &quickly(&instance)).plan(format).unwrap()
}

fn sheet(workbook: &[u8], name: &str) -> Vec<Vec<Data>> {
    let cells = Xlsx::new(Cursor::new(workbook)).unwrap().worksheet_range(name).unwrap();
    cells.rows().map(<[_]>::to_vec).collect()
}

fn part(workbook: &[u8], name: &str) -> String {
    let (mut parts, mut text) =
        (zip::ZipArchive::new(Cursor::new(workbook)).unwrap(), String::new());
    parts.by_name(name).unwrap().read_to_string(&mut text).unwrap();
    text
}

fn typed_book() -> Vec<u8> {
    let mut workbook = Workbook::new();
    let (sheet, shown) = (workbook.add_worksheet(), |code| Format::new().set_num_format(code));
    sheet.write_row(0, 0, ["id", "Roof 1/2", "weight", "due", "paid", "code", "note"]).unwrap();
    sheet.write_with_format(1, 0, 417, &shown("00000")).unwrap();
    sheet.write(1, 1, 1).unwrap().write(1, 2, 1830.5).unwrap();
    let due = ExcelDateTime::from_ymd(2027, 1, 15).unwrap();
    sheet.write_with_format(1, 3, &due, &shown("dd.mm.yyyy")).unwrap();
    sheet.write(1, 4, true).unwrap().write_row(1, 5, ["12", "=1+1"]).unwrap();
    workbook.save_to_buffer().unwrap()
}

#[test]
fn a_workbooks_cells_keep_their_types_and_formats() {
    let workbook = plan(typed_book(), PlanFormat::Xlsx);
    let row = &sheet(&workbook, "plan")[1];
    assert_eq!(row[..4], [1.0, 417.0, 1.0, 1830.5].map(Data::Float));
    assert!(matches!(row[4], Data::DateTime(day) if day.as_f64() == 46402.0), "{row:?}");
    assert_eq!(
        row[5..8],
        [Data::Bool(true), Data::String("12".into()), Data::String("=1+1".into())]
    );
    let styles = part(&workbook, "xl/styles.xml");
    assert!(styles.contains("\"00000\"") && styles.contains("\"dd.mm.yyyy\""), "{styles}");
    assert!(!part(&workbook, "xl/worksheets/sheet1.xml").contains("<f>"));
}

#[test]
fn records_are_the_plans_typed_rows() {
    let instance = parse(typed_book());
    let records = Report::new(&instance, &quickly(&instance)).records().unwrap();
    assert_eq!(
        records.header.join(","),
        "position,id,Roof 1/2,weight,due,paid,code,note,class,breaks"
    );
    let due = Cell::Date("2027-01-15".into());
    let book =
        ["00417".into(), 1.into(), 1830.5.into(), due, true.into(), "12".into(), "=1+1".into()];
    assert_eq!(records.rows, [[&[1.into()], &book[..], &[0.into(), Cell::Empty]].concat()]);
}

#[test]
fn a_text_books_numbers_and_dates_become_cells_and_its_zeros_stay() {
    let book = "id,Roof 1/2,weight,due,vin\n007,x,1830.5,2027-01-15,12345678901234567\n";
    let row = &sheet(&plan(book, PlanFormat::Xlsx), "plan")[1];
    assert_eq!((&row[1], &row[3]), (&Data::String("007".into()), &Data::Float(1830.5)));
    assert!(matches!((&row[4], &row[5]), (Data::DateTime(_), Data::String(_))), "{row:?}");
}

#[test]
fn any_text_comes_back_from_a_workbook_as_it_went_in() {
    let texts = ["<v>&amp;</is></c>", "a\u{7}b", "_x0041_", "a_x0041_x0042_", "two\nlines", "é🚗"];
    let rows = texts.map(|text| format!("\"{text}\",0\n")).concat();
    let cells = sheet(&plan(format!("id,Roof 1/2\n{rows}"), PlanFormat::Xlsx), "plan");
    assert_eq!(Vec::from_iter(cells[1..].iter().map(|row| row[1].to_string())), texts);
}

#[test]
fn a_csv_plan_keeps_the_books_separator_and_is_read_back() {
    for separator in [",", ";", "\t", "|"] {
        let book = "id,Roof 1/2,note\n1,x,a b\n2,,\n".replace(',', separator);
        let written = plan(&book[..], PlanFormat::Csv);
        let header = "position,id,Roof 1/2,note,class,breaks\n".replace(',', separator);
        assert!(written.starts_with(header.as_bytes()), "{separator:?}");
        let (instance, tabs) = (parse(&book[..]), plan(&book[..], PlanFormat::Tsv));
        assert!(tabs.starts_with(b"position\tid\t"));
        let claims = carseq::parse_result(&instance, written, "plan").unwrap().claims;
        assert_eq!(carseq::check(&instance, &claims).unwrap().cost, Some(0));
    }
}

#[test]
fn a_long_plan_has_every_row_once() {
    let written = plan("id,quantity,Roof 1/2\nA,5000,x\nB,5000,\n", PlanFormat::Csv);
    let positions = str::from_utf8(&written).unwrap().lines().skip(1);
    assert!(
        positions.map(|row| row.split(',').next().unwrap().parse().ok()).eq((1..=10_000).map(Some))
    );
}

#[test]
fn the_workbook_is_made_to_be_worked_in() {
    let instance = with_rules(DAY, IMPOSSIBLE);
    let outcome = quickly(&instance);
    let workbook = Report::new(&instance, &outcome).plan(PlanFormat::Xlsx).unwrap();
    let (rows, markup) = (sheet(&workbook, "plan"), part(&workbook, "xl/worksheets/sheet1.xml"));
    for feature in ["ySplit=\"1\"", "state=\"frozen\"", "<autoFilter ref=\"A1:G7\"", "customWidth"]
    {
        assert!(markup.contains(feature), "{feature}");
    }
    // Exactly the rows that name a breach have a format.
    let broken: Vec<_> = rows[1..].iter().map(|row| row[6] != Data::Empty).collect();
    let formatted = (2..=7).map(|row| markup.contains(&format!("<c r=\"A{row}\" s=")));
    assert!(broken.contains(&true) && broken.contains(&false) && formatted.eq(broken));

    let summary = sheet(&workbook, "summary");
    assert!(summary[0][0].to_string().starts_with("1 hard-rule breach, "), "{summary:?}");
    assert!(summary.iter().any(|row| row[0] == "hard" && row[1] == "Vans apart"), "{summary:?}");
}

#[test]
fn a_cell_too_long_for_a_workbook_is_refused_before_the_solve() {
    let instance = parse(format!("id,Roof 1/2,note\n1,x,{}\n", "n".repeat(40_000)));
    let refusal = PlanFormat::Xlsx.admits(&instance).unwrap_err().to_string();
    assert!(refusal.contains("too long") && PlanFormat::Csv.admits(&instance).is_ok(), "{refusal}");
}

#[test]
fn save_goes_by_the_extension_and_spoils_nothing_when_it_fails() {
    let (instance, shell) = (parse(DAY), Shell::new());
    let (outcome, nothing) = (quickly(&instance), carseq::Outcome::unknown(carseq::Objective::Day));
    let (report, path) = (Report::new(&instance, &outcome), |name| shell.0.path().join(name));
    report.save(path("plan.CSV")).unwrap();
    report.save(path("plan.html")).unwrap();
    assert!(Report::new(&instance, &nothing).save(path("plan.CSV")).is_err());
    assert!(report.save(path("plan.pdf")).is_err() && report.save(path("no/plan.csv")).is_err());
    assert_eq!(shell.read("plan.CSV").as_bytes(), report.plan(PlanFormat::Csv).unwrap());
    assert_eq!(
        (shell.read("plan.html"), path(".").read_dir().unwrap().count()),
        (report.html(), 2)
    );
}

#[test]
fn held_cars_are_named_everywhere_and_every_form_of_the_plan_checks() {
    let shell = Shell::new();
    shell.write("book.csv", "id,quantity,Roof 1/3\nA,1,x\nB,4,x\nC,2,\n");
    shell.write("line.txt", "7 1 2\n1\n3\n0 5 1\n1 2 0\n");
    let solve = |rest: &str| shell.run(&format!("solve {rest} --objective held {QUICK}"), 0);
    let result = solve("book.csv --json --report plan.html").json();
    assert_eq!(result["idents"], serde_json::json!(["A", "C", "C", "B"]));
    assert_eq!((result["held"].to_string(), &result["version"]), ("[0,0,0]".into(), &2.into()));
    assert_eq!(result["held_idents"], serde_json::json!(["B", "B", "B"]));
    assert!(shell.read("plan.html").contains("<tr><td>B</td><td>3</td></tr>"));
    assert!(solve("book.csv").out.contains("\nheld back: B (3 cars)\n"));
    for (book, form) in ["book.csv", "line.txt"]
        .into_iter()
        .flat_map(|book| ["csv", "xlsx", "json", "txt"].map(|form| (book, form)))
    {
        solve(&format!("{book} --output plan.{form}"));
        // Only the bare list has no place to say that cars are held.
        let flag = if form == "txt" { " --objective held" } else { "" };
        let verdict = shell.run(&format!("check {book} plan.{form} --json{flag}"), 0).json();
        assert_eq!((&verdict["objective"], &verdict["cost"]), (&"held".into(), &3.into()));
    }
    assert!(shell.read("plan.csv").ends_with("held,1,0,\n"));
    shell.run("check line.txt plan.txt", 1);
}
