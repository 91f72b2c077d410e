//! xlsx, xls and ods.

use std::io::{Cursor, Write};

use rust_xlsxwriter::{ExcelDateTime, Format, Formula, Workbook, Worksheet};

use super::{assert_noted, assert_refused, text, tidy, with};
use crate::support::{bundled, parse};

/// What the untidy workbook of each format holds.
const TIDY: &str = "id,colour,Sunroof 1/3,due\n00401,red,1,2027-01-14\n00402,red,0,2027-01-15\n\
                    00403,red,1,2027-01-16\n00404,blue,0,2027-01-17\n";

fn fill(sheet: &mut Worksheet, rows: &str) {
    for (row, number) in rows.lines().zip(0..) {
        sheet.write_row(number, 0, row.split(',')).unwrap();
    }
}

fn xlsx(sheets: &[(&str, &str)], change: impl FnOnce(&mut Worksheet)) -> Vec<u8> {
    let mut workbook = Workbook::new();
    for (name, rows) in sheets {
        fill(workbook.add_worksheet().set_name(*name).unwrap(), rows);
    }
    change(workbook.worksheet_from_index(0).unwrap());
    workbook.save_to_buffer().unwrap()
}

fn zipped(name: &str, content: &str) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
    zip.write_all(content.as_bytes()).unwrap();
    zip.finish().unwrap().into_inner()
}

/// An ods file from its tables in shorthand: `<R>` a row, `<C>` a cell, `<V/>` a covered cell.
fn ods(tables: &str) -> Vec<u8> {
    let words = [
        ("<R", "<table:table-row"),
        ("</R>", "</table:table-row>"),
        ("<V/>", "<table:covered-table-cell/>"),
        ("</C>", "</table:table-cell>"),
        ("<C", "<table:table-cell"),
        ("[", "><text:p>"),
        ("]", "</text:p></table:table-cell>"),
        (" down=", " table:number-rows-spanned="),
        (" type=", " office:value-type="),
    ];
    let tables =
        words.iter().fold(tables.to_string(), |text, (short, long)| text.replace(short, long));
    let hidden = r#"<style:style style:name="h"><style:table-properties table:display="false"/></style:style>"#;
    zipped(
        "content.xml",
        &format!("<office:document-content>{hidden}{tables}</office:document-content>"),
    )
}

fn untidy_xlsx() -> Vec<u8> {
    let sheets = [
        ("Today", "\n\n,,Sunroof\n,,1/3"),
        ("Old", "id,Sunroof 1/2\nA,x"),
        ("Rules", "kind,cars,max\nrun,due <= 2027-01-15,1"),
    ];
    let mut workbook = Workbook::new();
    for (name, rows) in sheets {
        fill(workbook.add_worksheet().set_name(name).unwrap().set_hidden(name == "Old"), rows);
    }
    let (sheet, plain) = (workbook.worksheet_from_index(0).unwrap(), Format::new());
    let merged = [
        (0, 0, 0, 3, "Plan for shift 1/2"),
        (2, 0, 3, 0, "id"),
        (2, 1, 3, 1, "colour"),
        (2, 3, 3, 3, "due"),
        (4, 1, 6, 1, "red"),
    ];
    for (top, left, bottom, right, text) in merged {
        sheet.merge_range(top, left, bottom, right, text, &plain).unwrap();
    }
    for car in 0..4 {
        let due = ExcelDateTime::from_ymd(2027, 1, 14 + car as u8).unwrap();
        sheet
            .write_with_format(4 + car, 0, 401 + car, &Format::new().set_num_format("00000"))
            .unwrap();
        sheet
            .write_with_format(4 + car, 3, &due, &Format::new().set_num_format("dd.mm.yyyy"))
            .unwrap();
        sheet.write(4 + car, 2, car % 2 == 0).unwrap();
    }
    sheet.write(7, 1, "blue").unwrap().set_row_hidden(5).unwrap();
    workbook.save_to_buffer().unwrap()
}

fn untidy_ods() -> Vec<u8> {
    let car = |(car, colour): (usize, &str)| {
        let (id, day, has) = (401 + car, 14 + car, car % 2 == 0);
        let hidden = if car == 1 { r#" table:visibility="filter""# } else { "" };
        format!(
            r#"<R{hidden}><C type="float" office:value="{id}"[00{id}]{colour}<C type="boolean" office:boolean-value="{has}"/>
            <C type="date" office:date-value="2027-01-{day}"[{day}.01.2027]<C table:number-columns-repeated="16380"/></R>"#
        )
    };
    let blue = "<C><office:annotation><text:p>was red</text:p></office:annotation><text:p>blue]";
    let cars: String =
        [r#"<C down="3"[red]"#, "<V/>", "<V/>", blue].into_iter().enumerate().map(car).collect();
    ods(&format!(
        r#"<table:table table:name="Old" table:style-name="h"><R><C[id]<C[Sunroof 1/2]</R><R><C[A]<C[x]</R></table:table>
        <table:table table:name="Today"><R><C[Plan for shift 1/2]</R><R><C/></R>
        <R><C down="2"[id]<C down="2"[colour]<C[Sunroof]<C down="2"[due]</R><R><V/><V/><C[1/3]<V/></R>
        {cars}<R table:number-rows-repeated="1048000"><C/></R></table:table>
        <table:table table:name="Rules"><R><C[kind]<C[cars]<C[max]</R><R><C[run]<C[due<text:s/>&lt;= 2027-01-15]<C[1]</R></table:table>"#
    ))
}

#[test]
fn the_three_formats_read_one_untidy_workbook_alike() {
    let xls = std::fs::read(bundled("../tests/sheets/untidy.xls")).unwrap();
    for bytes in [untidy_xlsx(), xls, untidy_ods()] {
        let instance = parse(bytes.clone());
        assert_eq!((&tidy(&instance)[..], instance.info().rules[0].matching), (TIDY, 2));
        for part in
            ["\"Old\" (hidden)", "row 6: hidden", "merged", "row 1: set aside", "rows 3 and 4"]
        {
            assert_noted(&instance, part);
        }
        let old =
            with(bytes, |s| (s.name, s.rules) = (Some("old".into()), text("kind,cars"))).unwrap();
        assert_eq!(tidy(&old), "id,Sunroof 1/2\nA,1\n");
        assert_noted(&old, "set aside for those of --rules");
    }
}

#[test]
fn only_sheets_with_cars_are_instances() {
    let (book, notes) = ("id,Roof 1/2\nA,x\nB,", "Notes\nship 3/12\nask Kim");
    assert_noted(
        &parse(xlsx(&[("Notes", notes), ("Monday", book)], |_| {})),
        "set aside: \"Notes\"",
    );
    let two = xlsx(&[("Monday", book), ("Tuesday", book)], |_| {});
    assert_refused(with(two, |_| {}), &["2 instances", "Monday and Tuesday"]);
    let rules = xlsx(&[("Notes", notes), ("Limits", "cars,kind,max\nRoof,total,0")], |_| {});
    let ruled = with(book, |s| s.rules = Some(carseq::Source::Content(rules)));
    assert_eq!(ruled.unwrap().info().rules.len(), 1);
    let switched_on = xlsx(&[("Monday", "model,latest\nSUV,1\nVan,"), ("rules", "")], |_| {});
    assert_eq!(parse(switched_on).info().rules[0].kind, "position");
}

#[test]
fn merged_cells_neither_lose_nor_double_a_car() {
    let merged = |rows, ranges: &[(u32, u16, u32, u16, &str)]| {
        tidy(&parse(xlsx(&[("S", rows)], |sheet| {
            for &(top, left, bottom, right, text) in ranges {
                sheet.merge_range(top, left, bottom, right, text, &Format::new()).unwrap();
            }
        })))
    };
    assert_eq!(
        merged("colour,A 1/2\n,x", &[(1, 0, 3, 0, "red")]),
        "colour,A 1/2\nred,1\nred,0\nred,0\n"
    );
    assert_eq!(
        merged("id,A 1/2\n\n\n8", &[(1, 0, 2, 0, "7"), (1, 1, 2, 1, "x")]),
        "id,A 1/2\n7,1\n8,0\n"
    );
    assert_eq!(merged("id,A 1/2,B 1/3\n7", &[(1, 1, 1, 2, "x")]), "id,A 1/2,B 1/3\n7,1,1\n");
}

#[test]
fn a_formula_without_a_result_is_refused_only_where_it_counts() {
    let at = |column| {
        xlsx(&[("S", "id,Roof 1/2,price\nA,x")], |s| drop(s.write(1, column, Formula::new("=1+1"))))
    };
    assert_refused(with(at(1), |_| {}), &["cell B2", "never computed"]);
    assert_noted(&parse(at(2)), "\"price\"");
    let cell = |cell: &str| {
        ods(&format!("<table:table><R><C[id]<C[Roof 1/2]</R><R><C[A]{cell}</R></table:table>"))
    };
    assert_refused(
        with(cell(r#"<C table:formula="of:=1"/>"#), |_| {}),
        &["cell B2", "never computed"],
    );
    assert_refused(
        with(cell(r#"<C type="string" calcext:value-type="error"[Err:502]"#), |_| {}),
        &["Err:502"],
    );
    assert_eq!(parse(cell(r#"<C table:formula="of:=A1"[]"#)).cars(), 1);
}

#[test]
fn far_cells_are_read_and_endless_ones_refused() {
    let far = xlsx(&[("S", "id,Roof 1/2\nA,x")], |sheet| drop(sheet.write(1, 16_383, "far")));
    assert_eq!(tidy(&parse(far)), "id,Roof 1/2,\nA,1,far\n");
    let repeated = |cell: &str| {
        ods(&format!(
            r#"<table:table><R table:number-rows-repeated="1000000">{cell}</R></table:table>"#
        ))
    };
    let wide = repeated(r#"<C table:number-columns-repeated="16000"[x]"#);
    assert_refused(with(wide, |_| {}), &["cells is past the limit"]);
    assert_refused(
        with(repeated(&format!("<C[{}]", "n".repeat(300))), |_| {}),
        &["text", "past the limit"],
    );
}

#[test]
fn other_containers_are_named() {
    assert_refused(with(zipped("orders.csv", "id"), |_| {}), &["zip archive"]);
    assert_refused(with(zipped("xl/workbook.bin", ""), |_| {}), &["xlsb"]);
    assert_refused(with("<html><table><tr><td>Roof 1/2", |_| {}), &["HTML"]);
}

#[test]
fn damaged_workbooks_get_an_error_with_a_place() {
    let xls = std::fs::read(bundled("../tests/sheets/untidy.xls")).unwrap();
    for clean in [xls, untidy_ods()] {
        for at in (0..clean.len()).step_by(7) {
            let mut bytes = clean.clone();
            bytes[at] ^= 0x91;
            match with(bytes, |_| {}) {
                Ok(instance) => assert_eq!(parse(tidy(&instance)).cars(), instance.cars()),
                Err(error) => assert!(error.to_string().starts_with('f'), "{error}"),
            }
        }
    }
}

#[test]
fn a_struck_through_order_and_rules_under_another_name_get_notes() {
    let sheets = [("Mo", "id,Roof 1/3\nA,1\nB,0"), ("Regeln", "kind,cars,max\nrun,Roof,1")];
    let instance = parse(xlsx(&sheets, |sheet| {
        sheet.write_with_format(2, 0, "B", &Format::new().set_font_strikethrough()).unwrap();
    }));
    assert_eq!((instance.cars(), instance.ranking()), (2, None));
    assert_noted(&instance, "row 3: struck-through rows count as cars");
    assert_noted(&instance, "\"Regeln\" may hold rules");
}
