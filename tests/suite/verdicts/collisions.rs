//! Hard rules that collide by counting.

use carseq::{Claims, ReadSettings, Source, Status};
use rand::RngExt;

use super::day::Day;
use crate::brute::rng;
use crate::support::seeds;

#[test]
fn counting_never_finds_more_than_every_order_pays() {
    let (mut impossible, mut found, mut several) = (0, 0, 0);
    for seed in seeds(600) {
        let rng = &mut rng(seed);
        let cars = rng.random_range(3..7);
        let mut day = Day::plain(rng, cars).with_rules(rng, 1.0);
        if seed % 4 == 0 {
            day = day.with_replan(rng);
        }
        let verdict = carseq::check(&day.instance(), &Claims::default()).unwrap();
        let bound = verdict.criteria_bounds.unwrap().hard.unwrap();
        let least = day.all_costs().iter().map(|costs| costs.criteria[3]).min().unwrap();
        assert!(bound <= least, "seed {seed}: {least}\n{day}\n{verdict:?}");
        assert_eq!(bound > 0, !verdict.explanation.is_empty(), "seed {seed}");
        assert_eq!(bound > 0, verdict.status == Status::Infeasible, "seed {seed}");
        impossible += u64::from(least > 0);
        found += u64::from(bound > 0);
        several += u64::from(verdict.explanation.iter().any(|line| line.contains("collide")));
    }
    assert!(found * 4 > impossible * 3 && several > 5, "{found} of {impossible}, {several}");
}

/// The bound on `hard` and its explanation, for 40 SUVs, 50 vans and 10 cabs, and `more` rows.
fn collision(rules: &[&str], more: &str, batch_limit: Option<u32>) -> (u64, String) {
    let mut reading = ReadSettings::default();
    let rows: String = rules.iter().map(|row| format!("hard,{row}\n")).collect();
    let table = format!("priority,name,kind,cars,min,max,size,from,to,other\n{rows}");
    (reading.rules, reading.batch_limit) = (Some(Source::Content(table.into())), batch_limit);
    let book = format!(
        "quantity,model,colour,earliest,latest\n40,SUV,red,,\n50,Van,red,,\n10,Cab,blue,,\n{more}"
    );
    let instance = carseq::parse(book, "day.csv", &reading).unwrap();
    let verdict = carseq::check(&instance, &Claims::default()).unwrap();
    (verdict.criteria_bounds.unwrap().hard.unwrap(), verdict.explanation.join("\n"))
}

#[test]
fn each_kind_of_collision_names_its_few_rules_and_says_why() {
    let harmless = "Idle,run,model = Van,,20,,,,";
    let cases: [(&[&str], u64, &str); 7] = [
        (
            &["Gap,window,model = SUV,,1,3,,,"],
            6,
            r#"The hard rule "Gap" cannot hold: of the cars with "model = SUV", "Gap" allows at most 34 in the whole day and the orders have 40."#,
        ),
        (
            &["Early,total,model = SUV,,15,,1,50,", "Late,total,model = SUV,,20,,51,,"],
            5,
            r#"The hard rules "Early" and "Late" collide: of the cars with "model = SUV", "Early" allows at most 15 in positions 1 to 50, "Late" allows at most 20 in positions 51 to 100 and the orders have 40."#,
        ),
        (
            &["Gap,window,model != Van,,1,2,,,", "Rush,total,model = SUV,12,,,1,20,"],
            2,
            r#""Gap" allows at most 10 in positions 1 to 20"#,
        ),
        (
            &["A,total,model = SUV,12,,,1,20,", "B,total,model = Van,11,,,1,20,"],
            3,
            r#"The hard rules "A" and "B" collide: the 20 cars in positions 1 to 20 must include 12 with "model = SUV" and 11 with "model = Van", and no car is two of these."#,
        ),
        (
            &["A,block,model = SUV,,1,10,1,30,", "B,total,model = Van,,13,,1,30,"],
            4,
            "and the orders have 10 other cars.",
        ),
        (
            &["A,run,model = SUV,45,,,,,", "B,run,model = Cab,12,,,,,"],
            2,
            "only the day's last run may be short",
        ),
        (
            &["A,before,model = SUV,,,,,,model = Cab", "B,before,colour = blue,,,,,,model = SUV"],
            1,
            r#"one puts "model = SUV" before "model = Cab", the other"#,
        ),
    ];
    for (rules, least, words) in cases {
        let (bound, text) = collision(&[&[harmless], rules].concat(), "", None);
        assert!(bound == least && text.contains(words) && !text.contains("Idle"), "{bound} {text}");
    }
    assert_eq!(collision(&[harmless], "", None), (0, String::new()));

    let (bound, text) = collision(&[], "3,Cab,red,5,7\n3,Van,red,6,8\n1,Van,red,1,30", None);
    assert!(
        bound == 2 && text.ends_with("6 cars must be in positions 5 to 8, with room for 4."),
        "{text}"
    );
    let (bound, text) = collision(&[], "", Some(8));
    assert!(bound == 2 && text.contains("red has 90 cars, and the 10 others"), "{text}");
}
