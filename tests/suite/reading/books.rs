//! Untidy order books in other words and layouts than the samples'.

use super::{assert_noted, assert_refused, tidy, with};
use crate::support::parse;

const ROWS: &str = "101,red,x,\n102,red,,x\n103,blue,x,x\n104,blue,,\n";
const CLEAN: &str =
    "id,colour,Roof 1/3,Bar 2/5\n101,red,1,0\n102,red,0,1\n103,blue,1,1\n104,blue,0,0\n";

fn headed(header: &str) -> String {
    format!("{header}\n{ROWS}")
}

/// The clean book with one more column.
fn widened(header: &str, cells: [&str; 4]) -> String {
    let cells = [header].into_iter().chain(cells);
    CLEAN.lines().zip(cells).map(|(row, cell)| format!("{row},{cell}\n")).collect()
}

#[test]
fn ratios_are_read_in_many_spellings() {
    let spellings = "Roof 1 out of 3|Roof (1 sur 3)|Roof 1 de cada 3|Roof 1 su 3|Roof 1 z 3|Roof 1 из 3|\
        Roof ⅓|Roof\u{a0}1⁄3|Roof（１：３）|Roof 3台中1台|Roof 每3辆最多1辆|1:3 Roof|(1/3) Roof|max. 1/3 Roof|\
        1/3 - Roof|Roof: at most 1 in 3|Roof 1 car in 3|Roof 1 in every 3 cars|Roof höchstens 1 aus 3|\
        Roof ≤1/3|Roof <= 1/3|Roof 1/3 max|\"Roof\n1/3\"|Roof 1/3 (high priority)";
    for spelling in spellings.split('|') {
        assert_eq!(
            tidy(&parse(headed(&format!("id,colour,{spelling},Bar 2/5")))),
            CLEAN,
            "{spelling}"
        );
    }
    let named = tidy(&parse(headed("id,colour,S-Max 1/3,V8 4x4 2 von 5 niedrig")));
    assert!(named.starts_with("id,colour,S-Max 1/3,V8 4x4 2/5 low\n"), "{named}");
}

#[test]
fn a_least_is_never_read_as_a_most() {
    let spellings = "EV at least 1 in 3|EV (min. 1/3)|EV ≥ 1/3|EV >= 1/3|EV mindestens 1 von 3|\
                     min 1/3 EV|EV 1/3 min|Minimum EV 1/3|EV 至少1/3|EV au moins 1 sur 3";
    for header in spellings.split('|') {
        assert_refused(with(widened(header, ["x", "", "", "x"]), |_| {}), &["row 1", "a least"]);
    }
}

#[test]
fn two_numbers_that_are_no_ratio_make_no_option() {
    let (marked, empty) = (["x", "", "", "x"], [""; 4]);
    let carried = [
        ("Semaine 7/2027", marked),
        ("MY 2027/1", marked),
        ("Tyre 205/55", marked),
        ("Seat 50/50", marked),
        ("24/7 support", marked),
        ("Lieferung bis 3/12", empty),
        ("Odeslat 4/11", empty),
        ("Due 1/2", ["Mon", "Tue", "", ""]),
        ("Start 06:30", empty),
    ];
    for (header, cells) in carried {
        let instance = parse(widened(header, cells));
        assert_eq!(instance.options().len(), 2, "{header}");
        assert_noted(&instance, header);
    }
    for header in ["Ship by 3/12", "Seat 40/60", "Shift 1/2", "Due 03/12"] {
        let book = widened(header, marked);
        assert_refused(with(&book[..], |_| {}), &["row 1", "--ratio", "carry="]);
        let carry = with(&book[..], |s| s.columns = vec![format!("carry={header}")]);
        let force = with(&book[..], |s| s.overrides = vec![format!("{header}=1/2")]);
        assert_eq!([carry, force].map(|read| read.unwrap().options().len()), [2, 3]);
    }
    assert_refused(with(widened("Hitch 1/3 station B", marked), |_| {}), &["other words follow"]);
}

#[test]
fn our_own_books_read_back_whatever_their_ratios() {
    let line = r#"{"format": "carseq", "version": 1, "classes": [{"demand": 2, "options": [0, 1, 2]}],
        "options": [{"name": "Seat", "max": 60, "window": 40}, {"name": "Due", "max": 3, "window": 12},
                    {"max": 5, "window": 4}]}"#;
    assert_eq!(parse(tidy(&parse(line))).options(), parse(line).options());
}

#[test]
fn headers_of_several_rows_are_one() {
    let headers = [
        "id,colour,Roof,Bar\nRatio,,1/3,2/5",
        "id,colour,Roof,Bar\n,,max 1 of 3,2:5\nPriority,,high,high",
        ",,1/3,2/5\nid,colour,Roof,Bar",
        ",,Roof,Bar\nid,colour,1/3,2/5",
        "id,colour,1/3,2/5\n,,Roof,Bar",
        "id,colour,Options,\n,,Roof 1/3,Bar 2/5",
        "Vehicle,,Options,\nid,colour,Roof 1/3,Bar 2/5",
        "Plant,Leipzig,Line,A,Shift,1/2\nColour,mixed\n\nid,colour,Roof 1/3,Bar 2/5",
    ];
    for header in headers {
        let instance = parse(headed(header));
        assert_eq!(tidy(&instance), CLEAN, "{header}");
        assert_noted(&instance, "header");
    }
    assert!(tidy(&parse(headed("id,colour,Roof 1/3,Bar 2/5\n,,,low"))).contains("Bar 2/5 low\n"));
    let dated = headed("id,colour,Roof,Bar\n,,03-Jan,2/5");
    assert_refused(with(dated, |_| {}), &["Roof", "into a date"]);
}

#[test]
fn a_first_car_is_not_taken_for_a_header() {
    assert_eq!(parse("id,Roof 1/3,due\nA,,3/12\nB,x,\nC,,4/12\n").cars(), 3);
    assert_eq!(parse("id,Roof 1/3,urgency\nA,,high\nB,x,low\nC,,low\n").cars(), 3);
    assert_eq!(parse("Kunde,Roof 1/3\nTotal,\nShell,x\nAgip,\n").cars(), 3);
    assert_eq!(parse("Plant,Leipzig,Line,Main\nKunde,Roof 1/3\nShell,x\nAgip,\n").cars(), 2);
    for book in
        ["Plan for shift 1/2\nKunde,Roof\nA,x\nB,\n", "Nr,Roof,Info\nA,x,\nB,,bis 3/12\nC,x,\n"]
    {
        assert_refused(with(book, |_| {}), &["no option column"]);
    }
}

#[test]
fn roles_are_guessed_in_many_languages_and_told() {
    let rows = "101,red,x,2,\n102,blue,,3,\n100,red,,1,x\n";
    let clean = tidy(&parse(format!("id,colour,Roof 1/3,quantity,previous\n{rows}")));
    for header in [
        "Order No.,Exterior Color,Roof 1/3,Qty (pcs),Prev. day",
        "Auftragsnummer,Außenfarbe,Roof 1/3,Stückzahl,Vortag",
        "N° de commande,Couleur,Roof 1/3,Quantité,Veille",
        "Bastidor,Código de color,Roof 1/3,Cantidad,Día anterior",
        "订单号,车身颜色,Roof 1/3,数量,前一天",
        "job_id,PaintCode,Roof 1/3,number of cars,yesterday",
    ] {
        let instance = parse(format!("{header}\n{rows}"));
        assert_eq!((tidy(&instance), instance.notes().len()), (clean.clone(), 4), "{header}");
    }
}

#[test]
fn cells_can_speak_against_a_guess() {
    let book = "VIN,Paint,Roof 1/3,Amount,Interior colour,Previous owner\nA,x,x,25000,tan,\nA,,,31000,grey,x\n";
    let instance = parse(book);
    assert_eq!((instance.cars(), instance.ranking()), (2, None));
    for part in
        ["rows 2 and 3 both have", "it holds marks", "\"Interior colour\"", "\"Previous owner\""]
    {
        assert_noted(&instance, part);
    }
    assert_noted(&parse(widened("Lots", ["2", "1", "2", "5"])), "--column quantity=");
    assert_eq!(
        parse("Colour code,Colour name,Roof 1/2\nR,red,x\nB,blue,\nR,red,\n").info().colours,
        Some(2)
    );
    assert_refused(
        with("Qty,Menge,Roof 1/2\n1,2,x\n", |_| {}),
        &["\"Menge\"", "\"Qty\"", "--column quantity="],
    );
    assert_refused(with(widened("Qty", ["2", "", "2", "5"]), |_| {}), &["row 3", "quantity=none"]);
    assert_refused(with(CLEAN.replacen("blue", "#N/A", 1), |_| {}), &["row 4", "#N/A"]);
    assert_refused(with(CLEAN.replacen("blue", "〃", 1), |_| {}), &["row 4", "no colour"]);
}

#[test]
fn flags_override_every_guess() {
    let book = "Paint,Qty,Lots,Roof 1/3,Vortag\nred,2,5,x,\nblue,1,7,,\nred,1,1,,x\n";
    let sizes = |change: fn(&mut carseq::ReadSettings)| {
        let info = with(book, change).unwrap().info();
        (info.cars, info.colours, info.previous_cars)
    };
    assert_eq!(sizes(|_| {}), (3, Some(2), Some(1)));
    assert_eq!(
        sizes(|s| s.columns = vec!["quantity=lots".into(), "color=none".into()]),
        (12, Some(0), Some(1))
    );
    assert_eq!(sizes(|s| s.as_line = true), (4, None, None));
    let asked = |column: &str| with(book, |s| s.columns = vec![column.into()]);
    assert_refused(asked("quantity=Lost"), &["no column's header", "did you mean \"Lots\""]);
    assert_refused(asked("quantiy=Lots"), &["did you mean \"quantity\""]);
    assert_refused(asked("id=Paint"), &["row 4", "repeated"]);
}

#[test]
fn marks_are_read_by_their_column() {
    let pairs = "sí/no Tak/Nie VRAI/FAUX да/нет ✔️/✘ ✅/❌ ○/× ●/○ ☑/☐ ✗/ ×/– O/N ｘ/ 有/無";
    for (yes, no) in pairs.split(' ').filter_map(|pair| pair.split_once('/')) {
        let book = format!("id,Roof 1/2\n1,{yes}\n2,{no}\n3,{no}\n");
        assert_eq!(tidy(&parse(book)), "id,Roof 1/2\n1,1\n2,0\n3,0\n", "{yes}");
    }
    for column in ["✓\n2,x", "✗\n2,✗", "O\n2,X"] {
        assert_refused(with(format!("id,Roof 1/2\n1,{column}\n"), |_| {}), &["Roof 1/2"]);
    }
}

#[test]
fn rows_that_are_no_cars_are_set_aside_or_refused() {
    let among = |book: &str, row: &str| {
        [book.replace("103,", &format!("{row}\n103,")), format!("{book}{row}\n")]
    };
    let book = headed("id,colour,Roof 1/3,Bar 2/5");
    for row in [
        "ID,Colour,Roof 1/3,Bar 2/5",
        "-----",
        "=====,===,=,=",
        "–,–,–,–",
        "Late shift",
        "Printed on 3 May,,,",
    ] {
        for instance in among(&book, row).map(parse) {
            assert_eq!(tidy(&instance), CLEAN, "{row}");
            assert_noted(&instance, "set aside");
        }
    }
    let plain = book.replace(",colour", "").replace(",red", "").replace(",blue", "");
    let totals =
        "Sous-total,1,1|Razem:,1,0|合计,1,1|Total red,1,|Kokku,1,1|Ранняя,,|Shift 2,,|2. Schicht,,";
    for book in totals.split('|').flat_map(|row| among(&plain, row)) {
        assert_refused(with(book, |_| {}), &["f, row ", "totals row"]);
    }
    assert_refused(with(among(&book, "Previous day")[0].clone(), |_| {}), &["row 4", "heading"]);
    for last in ["Összesen,6,", ",6,"] {
        let counted = format!("model,Qty,Roof 1/3\nSUV,1,x\nVan,2,\nSUV,3,\n{last}\n");
        assert_refused(with(counted, |_| {}), &["row 5", "totals row"]);
    }
    for row in ["SHOWCAR,0,", "Show car,x,", "A17,,"] {
        assert_eq!(among(&plain, row).map(|book| parse(book).cars()), [5, 5], "{row}");
    }
}

#[test]
fn a_last_row_with_a_short_word_is_never_a_car_in_silence() {
    let book = |last: &str| format!("id,Roof 1/3\n101,1\n102,0\n103,0\n104,0\n{last}\n");
    for last in ["Σ,1", "∑,1", "Tot.,1", "All,1", "END,", "Priority,1"] {
        assert_refused(with(book(last), |_| {}), &["row 6", "not a car"]);
    }
    assert_noted(&parse(book("Yht,1")), "row 6: read as a car, although other ids have digits");
}

#[test]
fn what_looks_like_a_slip_is_read_as_it_stands_with_a_note() {
    let slips = [
        ("id,colour,Roof 1/3\n1,dark blue,x\n2,Dark-Blue,\n", "are read as two colours"),
        ("id,colour,Roof 1/3\n1,red,x\n2,TBD,\n", "\"TBD\" is read as a colour"),
        ("id,quantity,Roof 1/3\n1,0,x\n2,２,\n", "row 2: no car, as the quantity is 0"),
        ("id,Roof 1/3\n1.23457E+11,x\n1.23458E+11,\n", "may have rounded the id"),
        ("id,status,Roof 1/3\n1,storniert,x\n2,offen,\n", "has cancelled orders"),
    ];
    for (book, note) in slips {
        let instance = parse(book);
        assert_eq!((instance.cars(), instance.notes().len()), (2, 1), "{:?}", instance.notes());
        assert_noted(&instance, note);
    }
}
