//! Solves small random days, and holds all that the outcome says against every order.

use carseq::{Method, Outcome, ReadSettings, Report, Status};
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::day::{Costs, Day, order, values};
use super::rule::HARD;
use crate::brute::{any_settings, rng};
use crate::support::{seeds, settings, solved};

/// Nothing that `outcome` says may be false, however early its run ended.
pub fn assert_true(day: &Day, all: &[Costs], outcome: &Outcome, context: &str) {
    let sound = || all.iter().filter(|costs| costs.criteria[HARD] == 0);
    let best = all.iter().map(|costs| (costs.criteria[HARD], costs.score)).min();
    let plan = outcome.criteria().map(values);
    let reached = plan.map(|plan| plan[HARD]).zip(outcome.cost());
    assert!(sound().all(|costs| costs.score >= outcome.lower_bound()), "{context}");
    assert!(!outcome.is_final() || reached == best, "the best is {best:?}\n{context}");
    assert!(!outcome.is_optimal() || plan.unwrap()[HARD] == 0, "{context}");
    assert!(
        outcome.status() != Status::Infeasible || !all.iter().any(Costs::is_perfect),
        "{context}"
    );
    let (Some(alone), Some(given)) = (outcome.criteria_bounds(), outcome.criteria_bounds_given())
    else {
        return;
    };
    assert_eq!(alone.hard.is_some(), day.has_hard(), "{context}");
    let (alone, given) = (values(alone), values(given));
    assert!(all.iter().all(|costs| costs.criteria[HARD] >= alone[HARD]), "{context}");
    assert!(sound().all(|costs| (0..3).all(|c| costs.criteria[c] >= alone[c])), "{context}");

    let caps = plan.filter(|plan| plan[HARD] == 0).unwrap_or(given);
    for (rank, &criterion) in day.ranking.iter().enumerate() {
        let within =
            |costs: &&Costs| day.ranking[..rank].iter().all(|&c| costs.criteria[c] <= caps[c]);
        let least = sound().filter(within).map(|costs| costs.criteria[criterion]).min();
        assert!(least.is_none_or(|least| least >= given[criterion]), "rank {rank}\n{context}");
        if rank < outcome.criteria_proved().unwrap() {
            assert_eq!(least, plan.map(|plan| plan[criterion]), "rank {rank}\n{context}");
        }
    }
}

#[test]
fn days_with_rules_and_replans_are_solved_and_nothing_false_is_said() {
    let (mut past_1000, mut impossible) = (0, 0);
    for seed in seeds(300) {
        let rng = &mut rng(seed);
        let cars = rng.random_range(3..8);
        let day = match (Day::plain(rng, cars), seed % 4) {
            (day, 0) => day.with_replan(rng),
            (day, 1) => day.with_rules(rng, 0.3).with_replan(rng),
            (day, _) => day.with_rules(rng, 0.3),
        };
        let (instance, all, mut settings) = (day.instance(), day.all_costs(), any_settings(rng));
        settings.heuristic = Default::default();
        let is_whole = rng.random_bool(0.7);
        if is_whole {
            (settings.memory_limit, settings.work_limit) = (2 << 30, Some(20_000_000));
        } else {
            settings.work_limit = [300, 3000, 30_000].choose(rng).copied();
            settings.method = *[Method::Auto, Method::Local].choose(rng).unwrap();
        }
        let outcome = solved(&instance, &settings);
        let context = format!("seed {seed}:\n{day}\n{settings:?}\n{outcome:?}");
        assert_true(&day, &all, &outcome, &context);
        assert!(outcome.is_final() || !is_whole, "{context}");

        let report = Report::new(&instance, &outcome);
        let costs = day.costs(&order(&report.idents().expect(&context))).expect(&context);
        assert_eq!(outcome.criteria().map(values), Some(costs.criteria), "{context}");
        assert_eq!(outcome.cost(), Some(costs.score), "{context}");
        assert_eq!(outcome.status() == Status::Feasible, costs.is_perfect(), "{context}");
        past_1000 += u64::from(day.ranking.iter().any(|&c| costs.criteria[c] > 1000));
        impossible += u64::from(outcome.breaks_hard_rule());
    }
    assert!(past_1000 > 10 && impossible > 10, "{past_1000} {impossible}");
}

/// One colour change more saves an excess of over 1,000, so the ranked order is not the score's.
#[test]
fn the_score_decides_where_a_criterion_passes_1000() {
    let book = "id,quantity,colour,previous,Armour 1/1276\n\
                p,1280,black,yes,\na,2,black,,x\nb,1300,white,,\n";
    let mut reading = ReadSettings::default();
    reading.ranking = Some(vec![carseq::Criterion::Paint, carseq::Criterion::High]);
    let instance = carseq::parse(book, "orders.csv", &reading).unwrap();
    let outcome = solved(&instance, &settings(|s| s.work_limit = Some(20_000_000)));
    assert_eq!(outcome.cost(), Some(2_000_000));
    assert_eq!(outcome.criteria_proved(), Some(0), "one colour change would do");
}
