use rand::seq::SliceRandom;

use super::samples::{self, TABLE_KINDS};
use super::{Automaton, automaton};
use crate::model::{ClassId, Criterion, Instance, Kind, Objective, Replan};
use crate::random::{self, below};

/// Reads `order`, and checks on the way what the automaton says of itself.
fn cost(automaton: &Automaton, order: &[ClassId]) -> u64 {
    let (mut state, mut total) = (automaton.start, automaton.carried);
    for (position, &class) in order.iter().enumerate() {
        assert!(state < automaton.states);
        let step = automaton.step(state, position, class);
        if automaton.steady.contains(&position) {
            let first = automaton.steady.start;
            let alike = first + (position - first) % automaton.period;
            assert_eq!(step, automaton.step(state, alike, class));
        }
        (state, total) = (step.0, total + step.1);
    }
    total
}

#[test]
fn every_automaton_adds_up_to_the_verified_cost() {
    let mut checked = 0;
    for seed in 0..3000 {
        let rng = &mut random::stream(seed, 2);
        let mut day = samples::day(1 + below(rng, 40), &[seed as usize % TABLE_KINDS], false, rng);
        let mut order = day.car_classes();
        for rule in &mut day.rules {
            rule.criterion = Criterion::Low;
            if let Kind::BatchLimit { yields, .. } = &mut rule.kind {
                *yields = true;
            }
        }
        for index in 0..day.rules.len() {
            let Some(automaton) = automaton(&day, &day.rules[index]) else { continue };
            order.shuffle(rng);
            day.rules[index].criterion = Criterion::High;
            let verified = samples::score(&day, Objective::Day, &order).unwrap().criteria.high;
            day.rules[index].criterion = Criterion::Low;
            assert_eq!(cost(&automaton, &order), verified, "{seed}: {:?}", day.rules[index]);
            checked += 1;
        }
    }
    assert!(checked > 12_000, "only {checked} rules had an automaton");
}

#[test]
fn a_line_counts_only_full_windows() {
    for (window, excess) in [(2, 2), (3, 3), (9, 2)] {
        let ratio = crate::Ratio::new(1, window).unwrap();
        let line = Instance::new([ratio], [(3, vec![0]), (1, vec![])]).unwrap();
        let automaton = automaton(&line, &line.rules[0]).unwrap();
        assert_eq!(cost(&automaton, &[1, 0, 0, 0].map(ClassId)), excess);
    }
}

/// The fewest old cars that any assignment of `cars` to `order` from `position` on moves.
fn fewest_moved(
    replan: &Replan,
    cars: &mut [Option<ClassId>],
    order: &[ClassId],
    position: usize,
) -> Option<usize> {
    let Some(&class) = order.get(position) else { return Some(0) };
    let with_car = |car: usize| {
        let place = replan.places[car].map_or(position, |place| place as usize);
        let most = if place < replan.freeze { 0 } else { replan.max_shift.unwrap_or(order.len()) };
        cars[car].take_if(|own| *own == class && place.abs_diff(position) <= most)?;
        let rest = fewest_moved(replan, cars, order, position + 1);
        cars[car] = Some(class);
        Some(rest? + usize::from(place != position))
    };
    (0..order.len()).filter_map(with_car).min()
}

#[test]
fn cars_are_seated_within_their_limits_and_few_move() {
    for seed in 0..500 {
        let rng = &mut random::stream(seed, 3);
        let day = samples::day(2 + below(rng, 8), &[], true, rng);
        let (replan, classes) = (day.replan.as_ref().unwrap(), day.car_classes());
        let mut order = day.old_order().unwrap();
        for _ in 0..40 {
            let mut next = order.clone();
            next.swap(below(rng, day.cars), below(rng, day.cars));
            order =
                if samples::score(&day, Objective::Day, &next).is_some() { next } else { order };
        }
        let sequence: Vec<_> = order.iter().map(|class| Some(class.index())).collect();
        let mut cars: Vec<_> = day.cars_at(&sequence).into_iter().flatten().collect();
        for (position, &car) in cars.iter().enumerate() {
            assert_eq!(classes[car as usize], order[position]);
            let place = replan.places[car as usize].map_or(position, |place| place as usize);
            assert!(place == position || place >= replan.freeze);
            assert!(replan.max_shift.is_none_or(|most| place.abs_diff(position) <= most));
        }
        cars.sort_unstable();
        assert!(cars.into_iter().eq(0..day.cars as u32));
        let mut stock: Vec<_> = classes.into_iter().map(Some).collect();
        assert_eq!(Some(day.moved(&sequence)), fewest_moved(replan, &mut stock, &order, 0));
    }
}
