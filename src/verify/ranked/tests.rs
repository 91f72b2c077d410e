use rand::RngExt;

use super::Bounds;
use crate::model::{Cap, Criteria, Criterion, Day, Instance, Objective, Ratio};
use crate::random;

fn day(ranking: &[Criterion]) -> Instance {
    let line = Instance::new([Ratio::new(1, 2).unwrap()], [(3, [0])]).unwrap();
    line.with_day(Day { ranking: ranking.to_vec(), ..Day::default() }).unwrap()
}

/// Any facts at all, with values on both sides of 1,000, against every point that could be least.
#[test]
fn the_bound_on_the_score_is_the_least_that_the_facts_allow() {
    const VALUES: [u64; 7] = [0, 1, 2, 3, 1500, 1501, 2_000_000];
    let rng = &mut random::stream(1, 0);
    for case in 0..600 {
        let mut ranking = Criterion::RANKED;
        ranking.rotate_left(case % 3);
        ranking.swap(0, case % 2);
        let instance = day(&ranking[..1 + case / 6 % 3]);
        let (mut bounds, mut facts) = (Bounds::new(&instance, Objective::Day), Vec::new());
        for _ in 0..rng.random_range(0..7) {
            let capped = Criterion::ALL
                .map(|criterion| Cap { criterion, most: [0, 1, 2, 1500][rng.random_range(0..4)] });
            let caps = Vec::from_iter(capped.into_iter().filter(|_| rng.random_bool(0.4)));
            let (criterion, value) =
                (Criterion::RANKED[rng.random_range(0..3)], VALUES[rng.random_range(0..7)]);
            bounds.add_searched(criterion, &caps, value);
            facts.push((criterion, caps, value));
        }
        let points = (0..343).map(|i| {
            let [high, low, paint] = [i / 49, i / 7 % 7, i % 7].map(|digit| VALUES[digit]);
            Criteria { hard: None, high, low, paint }
        });
        let allowed = Vec::from_iter(points.filter(|point| {
            facts.iter().all(|(criterion, caps, value)| {
                point[*criterion] >= *value
                    || caps.iter().any(|cap| point[cap.criterion] > cap.most)
            })
        }));
        let least = allowed.iter().map(|&point| instance.ranking.score(point)).min();
        assert_eq!(Some(bounds.cost()), least, "{ranking:?} {facts:?}");
        for criterion in Criterion::RANKED {
            let least = allowed.iter().map(|point| point[criterion]).min();
            assert_eq!(Some(bounds.alone()[criterion]), least, "{facts:?}");
        }
    }
}

#[test]
fn a_bound_past_the_greatest_number_meets_no_cost() {
    let mut bounds = Bounds::new(&day(&Criterion::RANKED), Objective::Day);
    bounds.add_searched(
        Criterion::High,
        &[Cap { criterion: Criterion::Low, most: u64::MAX }],
        u64::MAX / 9,
    );
    assert_eq!(bounds.cost(), u64::MAX - 1);
}
