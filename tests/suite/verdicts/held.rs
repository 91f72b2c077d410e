//! The objective `held` against every way to leave cars out.

use carseq::{Claims, Objective, Report, Status};
use rand::RngExt;
use serde_json::json;

use super::day::{Day, order};
use crate::brute::{Case, any_settings, rng};
use crate::support::{parse, seeds, solved};

/// Any line within the ratios is the start of an order of all cars.
fn fewest_held(day: &Day) -> u64 {
    let mut most = 0;
    day.each_order(|order| {
        let builds = |cars: &[usize]| day.keeps_high_ratios(cars) && day.costs(cars).is_some();
        while most < order.len() && builds(&order[..=most]) {
            most += 1;
        }
    });
    (day.cars.len() - most) as u64
}

#[test]
fn lines_and_days_hold_back_the_fewest_cars() {
    let mut positive = 0;
    for seed in seeds(200) {
        let rng = &mut rng(seed);
        let (line, day) = (Case::line(rng), Day::plain(rng, 6));
        let (instance, fewest) = match seed % 2 {
            0 => (line.instance(), line.optimum(Objective::Held).unwrap()),
            _ => (day.instance(), fewest_held(&day)),
        };
        let mut settings = any_settings(rng);
        (settings.objective, settings.heuristic) = (Some(Objective::Held), Default::default());
        settings.work_limit = Some(3_000_000);
        let outcome = solved(&instance, &settings);
        let context = format!("seed {seed}: {line:?}\n{day}\n{settings:?}\n{outcome:?}");
        assert_eq!((outcome.cost(), outcome.lower_bound()), (Some(fewest), fewest), "{context}");
        assert_eq!(outcome.sequence().unwrap().len() as u64 + fewest, instance.cars() as u64);
        assert!(fewest == 0 || outcome.status() == Status::Infeasible, "{context}");
        if let Some(built) = Report::new(&instance, &outcome).idents() {
            assert!(day.keeps_high_ratios(&order(&built)), "{context}");
        }
        positive += u64::from(fewest > 1);
    }
    assert!(positive > 10, "{positive}");
}

#[test]
fn no_prices_prove_more_cars_held_than_the_fewest() {
    let mut tight = 0;
    for seed in seeds(200) {
        let rng = &mut rng(seed);
        let (line, day) = (Case::line(rng), Day::plain(rng, 6));
        let (instance, fewest) = match seed % 2 {
            0 => (line.instance(), line.optimum(Objective::Held).unwrap()),
            _ => (day.instance(), fewest_held(&day)),
        };
        for _ in 0..40 {
            let options =
                Vec::from_iter((0..instance.options().len()).filter(|_| rng.random_bool(0.7)));
            let price = |class: &carseq::Class| {
                class.options().count() as i64 * 3 + rng.random_range(-3..2)
            };
            let prices = Vec::from_iter(instance.classes().iter().map(price));
            let part = json!({"options": options, "prices": prices, "held": fewest + rng.random_range(0..2)});
            let proof = json!({"kind": "prices", "objective": "held", "parts": [part]});
            let claims: Claims = serde_json::from_value(json!({"proof": proof})).unwrap();
            let bound = carseq::check(&instance, &claims).unwrap().lower_bound;
            assert!(bound <= fewest, "seed {seed}: {line:?}\n{day}\n{proof}");
            tight += u64::from(bound > 0);
        }
    }
    assert!(tight > 100, "{tight}");
}

#[test]
fn the_cars_built_must_be_ordered_and_keep_the_ratios() {
    let instance = parse("quantity,Sunroof 1/2\n3,x\n1,\n");
    let verdict = |sequence: &[usize]| {
        let claims = serde_json::from_value(json!({"objective": "held", "sequence": sequence}));
        carseq::check(&instance, &claims.unwrap()).unwrap()
    };
    assert_eq!((verdict(&[0, 1, 0]).cost, verdict(&[]).cost), (Some(1), Some(4)));
    assert_eq!(verdict(&[0, 1, 0]).status, Status::Unknown);
    assert!(verdict(&[0, 1, 0, 0]).faults[0].contains("Sunroof 1/2 is broken from position 3"));
    assert!(verdict(&[0, 1, 0, 1, 0]).faults[0].contains("class 1 has 2 cars"));
}
