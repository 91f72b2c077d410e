//! `check` on random orders of random days.

use std::collections::HashSet;

use carseq::{Claims, Criterion, ReadSettings, Source, Status};
use rand::RngExt;
use rand::seq::SliceRandom;

use super::day::{CRITERIA, Day, plan, values};
use crate::brute::rng;
use crate::support::seeds;

#[test]
fn every_kind_of_rule_costs_what_the_manual_says() {
    let (mut perfect, mut past_1000) = (0, 0);
    for seed in seeds(500) {
        let rng = &mut rng(seed);
        let cars = rng.random_range(1..14);
        let day = Day::plain(rng, cars).with_rules(rng, 0.3);
        let (instance, mut order) = (day.instance(), Vec::from_iter(0..cars));
        order.shuffle(rng);
        let verdict = carseq::check(&instance, &plan(&instance, &order)).unwrap();
        let context = format!("seed {seed}: {order:?}\n{day}\n{verdict:?}");
        let Some(costs) = day.costs(&order) else {
            assert!(verdict.faults[0].contains("batch limit"), "{context}");
            continue;
        };
        assert_eq!(verdict.criteria.map(values), Some(costs.criteria), "{context}");
        assert_eq!(verdict.cost, Some(costs.score), "{context}");
        assert_eq!(verdict.status == Status::Feasible, costs.is_perfect(), "{context}");
        assert_eq!(verdict.breaks_hard_rule(), costs.criteria[3] > 0, "{context}");

        let breaches = verdict.breaches.unwrap();
        let of = |c: Criterion| {
            breaches.iter().filter(|b| b.criterion == c).map(|b| b.cost).sum::<u64>()
        };
        let mut sums = CRITERIA.map(of);
        sums[2] += costs.changes;
        assert_eq!(sums, costs.criteria, "{context}");
        assert!(
            breaches.iter().all(|b| 1 <= b.from && b.from <= b.to && b.to <= cars),
            "{context}"
        );
        assert!(breaches.is_sorted_by(|a, b| a.rule != b.rule || a.to + 1 < b.from), "{context}");
        perfect += u64::from(costs.is_perfect());
        past_1000 += u64::from(costs.criteria.iter().any(|&value| value > 1000));
    }
    assert!(perfect > 10 && past_1000 > 10, "{perfect} {past_1000}");
}

#[test]
fn breaches_name_their_rule_and_join_adjoining_places() {
    let mut reading = ReadSettings::default();
    let table = "name,kind,cars,max,size,priority,weight\nVans,window,van,1,2,low,3";
    reading.rules = Some(Source::Content(table.into()));
    let book = "id,van\ncar0,x\ncar1,x\ncar2,x\ncar3,\ncar4,x\ncar5,x\n";
    let instance = carseq::parse(book, "day.csv", &reading).unwrap();
    let verdict = carseq::check(&instance, &plan(&instance, &[0, 1, 2, 3, 4, 5])).unwrap();
    let expected = serde_json::json!([
        {"rule": "Vans", "from": 1, "to": 3, "cost": 6, "criterion": "low"},
        {"rule": "Vans", "from": 5, "to": 6, "cost": 3, "criterion": "low"},
    ]);
    assert_eq!(serde_json::to_value(&verdict).unwrap()["breaches"], expected);
}

/// A plan with ids is judged by its own cars; one of classes by the best cars that it could mean.
#[test]
fn a_replan_is_valid_exactly_when_its_cars_keep_their_places() {
    let mut only_by_class = 0;
    for seed in seeds(20) {
        let rng = &mut rng(seed);
        let day = Day::plain(rng, 5).with_replan(rng);
        let instance = day.instance();
        let mut plans = Vec::new();
        day.each_order(|order| plans.push((plan(&instance, order), day.keeps_places(order))));
        let kept = plans.iter().filter(|(_, kept)| *kept);
        let possible: HashSet<_> = kept.map(|(claims, _)| claims.sequence.clone()).collect();
        for (claims, kept) in &plans {
            let context = format!("seed {seed}: {claims:?}\n{day}");
            assert_eq!(carseq::check(&instance, claims).unwrap().valid, *kept, "{context}");
            let classes = Claims::from(claims.sequence.clone().unwrap());
            let valid = carseq::check(&instance, &classes).unwrap().valid;
            assert_eq!(valid, possible.contains(&claims.sequence), "{context}");
            only_by_class += u64::from(valid && !kept);
        }
    }
    assert!(only_by_class > 0);
}
