//! Reading and writing instances and plans.

use carseq::{Format, Instance, Objective, PlanFormat, ReadSettings, Report};

use crate::support::{bundled, parse, read, settings, solved};

pub const CSPLIB: &str = "4 2 3\n1 2\n2 3\n0 1 1 0\n1 2 0 1\n2 1 1 1\n";
pub const BOOK: &str = "id,colour,Toit ouvrant 1/3,Clim 2/3 low,client\n\
                        007,rouge,x,,Dépôt\n008,bleu,,oui,\"Sud, Est\"\n009,rouge,1,non,=1+1\n";
/// `CSPLIB` in each modelling tool's format.
pub const OTHERS: [&str; 6] = [
    "n_cars=4; n_options=2; n_classes=3; % sizes\noption_max_per_block=[1,2]; option_block_size=[2,3];\n\
     cars_in_class=[1,2,1]; class_option_need=[|1,0|0,1|1,1|];",
    "n_cars=4; n_options=2; n_confs=3; min_caps=[0,0]; max_caps=[1,2]; k=[2,3];\n\
     n_cars_by_confs=[1,2,1]; confs=array2d(1..3,1..2,[1,0,0,1,1,1]);",
    "language ESSENCE' 1.0\nletting numcars=4\nletting numoptions=2\nletting numclasses=3\n\
     letting optMax=[1,2]\nletting windowSize=[2,3]\nletting numberPerClass=[1,2,1]\n\
     letting optionsRequired=[[1,0],[0,1],[1,1]]",
    "letting n_cars be 4\nletting n_options be 2\nletting n_classes be 3\n\
     letting maxcars be function(1 --> 1, 2 --> 2)\nletting blksize be function(2 --> 3, 1 --> 2)\n\
     letting quantity be function(1 --> 1, 2 --> 2, 3 --> 1)\nletting usage be relation((1,1),(2,2),(3,1),(3,2))",
    r#"{"classes": [{"demand": 1, "options": [1,0]}, {"demand": 2, "options": [0,1]},
        {"demand": 1, "options": [1,1]}], "limits": [{"num": 1, "den": 2}, {"num": 2, "den": 3}]}"#,
    r#"[{"name": "small", "n_cars": 4, "n_options": 2, "n_classes": 3, "capacity": [1,2],
        "blocks": [2,3], "n_cars_p_class": [1,2,1], "options": [[1,0],[0,1],[1,1]]}]"#,
];

pub fn written(instance: &Instance, format: Format) -> String {
    carseq::convert(instance, format).unwrap().files.remove(0).1
}

fn fault(content: &str) -> String {
    carseq::parse(content, "f", &ReadSettings::default()).unwrap_err().to_string()
}

#[test]
fn every_format_gives_the_same_instance() {
    let formats = [Format::Csplib, Format::Json, Format::Minizinc, Format::Csv];
    let ours = formats.map(|format| written(&parse(CSPLIB), format));
    for text in OTHERS.iter().copied().chain(ours.iter().map(String::as_str)) {
        assert_eq!(written(&parse(text), Format::Csplib), CSPLIB, "{text}");
    }
}

#[test]
fn json_holds_everything_and_other_formats_say_what_they_drop() {
    let day = read(bundled("day"));
    for instance in [&day, &parse(BOOK)] {
        assert_eq!(&parse(written(instance, Format::Json)), instance);
        assert!(carseq::convert(instance, Format::Json).unwrap().lost.is_empty());
    }
    let lost = |format| carseq::convert(&day, format).unwrap().lost.join(", ");
    assert!(
        lost(Format::Csplib).contains("the priorities, the colours, the previous cars, the ids")
    );
    assert_eq!(lost(Format::Csv), "the batch limit (--batch-limit 8)");
}

#[test]
fn files_as_people_save_them_read_like_clean_ones() {
    let utf16 =
        |text: &str| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for clean in [CSPLIB, BOOK, OTHERS[0], OTHERS[4]] {
        let saved: [Vec<u8>; 6] = [
            format!("\u{feff}{clean}").into(),
            utf16(clean),
            encoding_rs::WINDOWS_1252.encode(clean).0.into(),
            clean.replace('\n', "\r\n").into(),
            clean.replace('\n', "\r").trim_end().into(),
            format!("\n% a comment\n{}", clean.replace('\n', "\n\n")).into(),
        ];
        saved.into_iter().for_each(|bytes| assert_eq!(parse(bytes), parse(clean), "{clean}"));
    }
    assert_eq!(parse(CSPLIB.replace(' ', ".0\t")), parse(CSPLIB));
    let untidy = "Orders for Monday;;\n;;\n;CLIENT;Clim (2 in 3) LOW;ID;\"Toit ouvrant 1:3\";Color\n\
                  ;Dépôt;0.0;007;TRUE;rouge\n;Sud, Est;1.0;008;-;bleu\n;=1+1;nein;009;Ja;Rouge";
    let (untidy, clean) = (parse(untidy).info(), parse(BOOK).info());
    assert_eq!((untidy.cars, untidy.colours, untidy.prefixes), (3, Some(2), clean.prefixes));
    let loads = untidy.options.iter().map(|option| (&option.name[..], option.max, option.demand));
    assert_eq!(Vec::from_iter(loads), [("Clim", 2, 1), ("Toit ouvrant", 1, 2)]);
}

#[test]
fn spellings_of_one_colour_or_number_are_one() {
    let book = parse("colour,Roof 1/2\nCr\u{e8}me,1E+00\ncre\u{300}me,1\n");
    assert_eq!((book.info().colours, book.classes().len()), (Some(1), 1));
    let result = carseq::parse_result(&book, r#"{"sequence": [0.0, 0.0]}"#, "result").unwrap();
    assert_eq!(result.claims.sequence, Some(vec![Some(0); 2]));
}

#[test]
fn a_workbook_keeps_formatted_zeros_and_takes_formulas_by_their_results() {
    let mut workbook = rust_xlsxwriter::Workbook::new();
    let sheet = workbook.add_worksheet();
    sheet.write(0, 1, "Orders").unwrap().write_row(2, 1, ["ID", "Roof 1/2"]).unwrap();
    for (row, result) in [(3, "x"), (4, "0")] {
        sheet
            .write_with_format(
                row,
                1,
                414 + row,
                &rust_xlsxwriter::Format::new().set_num_format("00000"),
            )
            .unwrap();
        sheet.write(row, 2, rust_xlsxwriter::Formula::new("=A1").set_result(result)).unwrap();
    }
    assert_eq!(
        written(&parse(workbook.save_to_buffer().unwrap()), Format::Csv),
        "id,Roof 1/2\n00417,1\n00418,0\n"
    );
}

#[test]
fn errors_name_the_place_and_the_cause() {
    let cases = [
        (CSPLIB.replace("4 2 3", "5 2 3"), "f, line 1: the demands add up to 4"),
        (CSPLIB.replace("2 1 1 1\n", ""), "f, line 5: a class row is missing"),
        (CSPLIB.replace("\n2 3\n", "\n2 0\n"), "f, line 3: option 1: a window of 0"),
        (CSPLIB.replace("1 2 0 1", "1 2 0 7"), "f, line 5: option 1 is marked 7"),
        (CSPLIB.replace("1 2\n2 3\n", ""), "f, line 1: f lacks its ratios"),
        ("99999999999 2 3\n".into(), "f, line 1: 99999999999 cars is past the limit"),
        ("4 129 3\n".into(), "f, line 1: 129 options is past the limit"),
        (
            OTHERS[1].replace("min_caps=[0,0]", "min_caps=[0,1]"),
            "f, line 1: min_caps: it is not zero",
        ),
        (BOOK.replace("009", "007"), "f, row 4, column \"id\": the id \"007\" is repeated"),
        (BOOK.replace("oui", "maybe"), "f, row 3, column \"Clim 2/3 low\": \"maybe\""),
        (format!("{BOOK}Total,,2,1,\n"), "f, row 5: this is a totals row"),
        ("id,colour\n1,red\n".into(), "f, row 1: no option column"),
        (String::new(), "f: the file is empty"),
    ];
    for (text, start) in cases {
        assert!(fault(&text).starts_with(start), "{} is not {start}", fault(&text));
    }
}

#[test]
fn a_renault_ratio_that_became_a_date_is_named_as_that() {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in carseq::convert(&read(bundled("day")), Format::Renault).unwrap().files {
        std::fs::write(folder.path().join(name), text.replace("1/3;", "03-Jan;")).unwrap();
    }
    let fault = carseq::read(folder.path(), &ReadSettings::default()).unwrap_err().to_string();
    assert!(fault.contains("ratios.txt, row 4") && fault.contains("into a date"), "{fault}");
}

#[test]
fn every_plan_is_read_back_as_the_same_sequence() {
    let quantities = parse("id,quantity,class,Sunroof 1/3\nA,4,first,x\nB,2,second,\n");
    let (line, day) = (read(bundled("conflict.txt")), read(bundled("day")));
    let slots = Some(Objective::Slots);
    let cases =
        [(&line, None), (&line, slots), (&day, None), (&parse(BOOK), None), (&quantities, slots)];
    for (instance, objective) in cases {
        let outcome = solved(
            instance,
            &settings(|s| (s.objective, s.work_limit) = (objective, Some(200_000))),
        );
        for format in
            [PlanFormat::Text, PlanFormat::Json, PlanFormat::Csv, PlanFormat::Tsv, PlanFormat::Xlsx]
        {
            let plan = Report::new(instance, &outcome).plan(format).unwrap();
            let claims = carseq::parse_result(instance, plan, "plan").unwrap().claims;
            assert_eq!(claims.sequence.as_deref(), outcome.sequence(), "{format:?} {objective:?}");
            assert_eq!(carseq::check(instance, &claims).unwrap().cost, outcome.cost());
        }
    }
}

#[test]
fn a_plan_keeps_the_rows_marks_breaches_and_runs_no_formula() {
    let instance = parse("id,Sunroof 1/2,note\n01,x,=SUM(A1)\n02,x,<script>\n");
    let outcome = solved(&instance, &settings(|_| {}));
    let report = Report::new(&instance, &outcome);
    assert_eq!(
        String::from_utf8(report.plan(PlanFormat::Csv).unwrap()).unwrap(),
        "position,id,Sunroof 1/2,note,class,breaks\n\
         1,01,x,'=SUM(A1),0,Sunroof 1/2\n2,02,x,<script>,0,Sunroof 1/2\n"
    );
    let workbook = parse(report.plan(PlanFormat::Xlsx).unwrap());
    assert!(
        written(&workbook, Format::Json).contains(r#"["1","01","x","=SUM(A1)","0","Sunroof 1/2"]"#)
    );
}

#[test]
fn the_page_escapes_users_text_and_needs_no_other_file() {
    let instance = parse("id,colour,<b>Roof</b> 1/2\n<script>,\"\"\"><img>\",x\n2,red,x\n");
    let page = Report::new(&instance, &solved(&instance, &settings(|_| {}))).html();
    assert!(page.contains("&lt;b&gt;Roof") && page.contains("&lt;script&gt;"));
    for forbidden in ["<script", "<img", "<b>Roof", "http", "src=", "NaN"] {
        assert!(!page.replace("http-equiv", "").contains(forbidden), "{forbidden}");
    }
    assert!(
        ["The line", "Utilisation", "over time", "Over capacity"]
            .iter()
            .all(|part| page.contains(part))
    );
}

/// Files of the first released format version, which every later release must open.
#[test]
fn stored_files_of_version_1_open() {
    let stored = bundled("../tests/stored");
    for name in ["line", "day"] {
        let instance = read(stored.join(format!("{name}.json")));
        let result =
            carseq::read_result(&instance, stored.join(format!("{name}_result.json"))).unwrap();
        let verdict = carseq::check(&instance, &result.claims).unwrap();
        assert!(verdict.valid && verdict.cost.is_some() && verdict.lower_bound > 0, "{verdict:?}");
        assert!(carseq::merge(&instance, &[result]).unwrap().foreign.is_empty());
    }
}
