//! Shards and their merging.

use carseq::{
    Heuristic, Instance, Method, Objective, Proof, Report, SavedResult, Settings, Shard, Status,
};

use crate::brute::{Case, any_settings, rng};
use crate::support::{generated, saved, seeds, settings, solved};

fn shard(instance: &Instance, settings: &Settings, index: u32, count: u32) -> SavedResult {
    let mut settings = settings.clone();
    settings.shard = Some(Shard::new(index, count).unwrap());
    let outcome = solved(instance, &settings);
    assert_ne!(outcome.proof(), Some(&Proof::Search), "one share says nothing about the whole");
    carseq::parse_result(
        instance,
        Report::new(instance, &outcome).json(),
        &format!("shard {index}"),
    )
    .unwrap()
}

#[test]
fn merged_shards_agree_with_brute_force() {
    for seed in seeds(600) {
        let rng = &mut rng(seed);
        let (day, count) = (seed % 5 == 0, 1 + seed as u32 % 4);
        let case = if day { Case::day(rng) } else { Case::line(rng) };
        let (instance, mut settings) = (case.instance(), any_settings(rng));
        (settings.method, settings.strict) = (Method::Rounds, day || seed % 2 == 0);
        if !settings.strict {
            settings.heuristic = Heuristic::Priced;
        }
        let results: Vec<_> =
            (0..count).map(|index| shard(&instance, &settings, index, count)).collect();
        let merged = carseq::merge(&instance, &results).unwrap();
        let optimum =
            if day { case.least_weighted([1, 1, 0]) } else { case.optimum(Objective::Excess) };
        let status = if optimum == Some(0) { Status::Feasible } else { Status::Infeasible };
        let context = format!("seed {seed}: {case:?}\n{settings:?}\n{merged:?}");
        assert_eq!(merged.outcome.status(), status, "{context}");
        if !settings.strict {
            assert_eq!(
                (merged.outcome.cost(), merged.outcome.is_optimal()),
                (optimum, true),
                "{context}"
            );
        }
        assert!(
            merged.missing.is_empty() && merged.foreign.is_empty() && merged.rejected.is_empty()
        );
        assert!(
            carseq::check(&instance, &saved(&instance, &merged.outcome)).unwrap().valid,
            "{context}"
        );
    }
}

#[test]
fn missing_foreign_and_false_shards_are_named_and_prove_nothing() {
    let crowded =
        |seed| generated(|r| (r.cars, r.utilisation, r.classes, r.seed) = (14, 1.5, 8, seed));
    let (instance, other) = (crowded(0), crowded(1));
    let plain = settings(|s| (s.method, s.heuristic) = (Method::Rounds, Heuristic::Input));
    let all: Vec<_> = (0..3).map(|index| shard(&instance, &plain, index, 3)).collect();
    assert!(all.iter().all(|result| result.claims.status == Some(Status::Unknown)));
    assert_eq!(carseq::merge(&instance, &all).unwrap().outcome.status(), Status::Infeasible);

    let in_place_of_1 = |result: SavedResult| {
        let merged = carseq::merge(&instance, &[all[0].clone(), result, all[2].clone()]).unwrap();
        assert_eq!((merged.outcome.status(), &merged.missing[..]), (Status::Unknown, &[1][..]));
        Report::merged(&instance, &merged).summary().join("\n")
    };
    assert!(in_place_of_1(all[0].clone()).contains("missing shards: 1"));
    assert!(
        in_place_of_1(shard(&other, &plain, 1, 3)).contains("shard 1: it is for another instance")
    );
    assert!(in_place_of_1(shard(&instance, &plain, 1, 4)).contains("it ran with 4 shards"));
    let mut longer = plain.clone();
    longer.prefix_length = 3;
    assert!(in_place_of_1(shard(&instance, &longer, 1, 3)).contains("prefix length 3"));
    let mut boastful = all[1].clone();
    boastful.claims.status = Some(Status::Infeasible);
    assert!(in_place_of_1(boastful).contains("rejected: shard 1"));
}
