use super::line::{Line, members, remove};
use super::order::Order;
use super::*;
use crate::model::{Instance, Objective, Problem};
use crate::stop::unmetered;
use crate::tally::SearchCounts;
use crate::{ReadSettings, Recipe, random};

fn example_a() -> Instance {
    let text = include_str!("../../instances/example_a.txt");
    crate::parse(text, "a", &ReadSettings::default()).unwrap()
}

fn with_setup<T>(instance: &Instance, heuristic: Heuristic, test: impl FnOnce(&Setup) -> T) -> T {
    let problem = Problem::new(instance, Objective::Excess, 0);
    test(&unmetered(|meter| Setup::new(instance, &problem, heuristic, None, meter)))
}

/// The order in which Example A's classes, numbered from 1, are picked at the first position.
fn first_order(heuristic: Heuristic) -> Vec<u32> {
    with_setup(&example_a(), heuristic, |setup| {
        let mut line = Line::new(setup);
        line.domain_mut()[0] = (1 << 12) - 1;
        let mut order = Order::new(&line);
        let next = || {
            let rank = order.pick(&mut line)?;
            remove(line.domain_mut(), rank);
            Some(setup.classes[rank].0 + 1)
        };
        std::iter::from_fn(next).collect()
    })
}

#[test]
fn example_a_has_the_published_value_orders() {
    assert_eq!(first_order(Heuristic::Input), [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]);
    assert_eq!(first_order(Heuristic::MaxUtilisation), [5, 4, 7, 2, 11, 6, 3, 10, 12, 9, 1, 8]);
    assert_eq!(first_order(Heuristic::MostOptions), [2, 7, 12, 3, 4, 5, 8, 9, 11, 1, 6, 10]);
    assert_eq!(first_order(Heuristic::Ratio), [2, 5, 7, 12, 9, 8, 11, 4, 3, 10, 6, 1]);
    assert_eq!(first_order(Heuristic::MostDemand), [4, 1, 5, 6, 3, 7, 10, 11, 2, 8, 9, 12]);
}

#[test]
fn the_reverse_orders_still_give_ties_to_the_earlier_class() {
    assert_eq!(first_order(Heuristic::FewestOptions), [1, 6, 10, 3, 4, 5, 8, 9, 11, 2, 7, 12]);
    assert_eq!(first_order(Heuristic::LeastDemand), [2, 8, 9, 12, 3, 7, 10, 11, 1, 5, 6, 4]);
    assert_eq!(first_order(Heuristic::MinUtilisation)[..2], [1, 8]);
}

#[test]
fn example_a_cannot_begin_with_class_8_or_any_other_without_option_2() {
    with_setup(&example_a(), Heuristic::Input, |setup| {
        let mut line = Line::new(setup);
        line.filter();
        let first: Vec<_> = members(line.domain()).map(|rank| rank + 1).collect();
        assert_eq!(first, [1, 3, 4, 5, 7, 11, 12]);
    });
}

/// A whole search in turns of `budget`, and its nodes.
fn search(setup: &Setup, memory: &Memory, budget: u64) -> (Halt, u64) {
    let (mut engine, mut branch, mut nodes) = (Engine::new(setup, memory), Branch::default(), 0);
    loop {
        let (orders, mut counts) =
            (Orders { budget, rng: random::stream(0, 0), stamp: 0 }, SearchCounts::default());
        let halt = unmetered(|meter| {
            engine.run(&mut branch, orders, memory, &|| false, &mut counts, meter)
        });
        nodes += counts.nodes;
        if halt != Halt::Paused {
            return (halt, nodes);
        }
    }
}

#[test]
fn pauses_and_nogoods_change_the_nodes_visited_but_never_the_first_solution() {
    let (mut plain, mut patterns, mut shared) = (0, 0, 0);
    for seed in 0..60 {
        let recipe = Recipe { cars: 16, utilisation: 1.0, classes: 7, seed, ..Recipe::default() };
        with_setup(&crate::generate(&recipe).unwrap(), Heuristic::MostOptions, |setup| {
            let (halt, nodes) = search(setup, &Memory::default(), u64::MAX);
            let paused = search(setup, &Memory::default(), 1);
            let listed = search(setup, &Memory::new(setup, Nogoods::Patterns, 0), 7);
            // A table this small is full of collisions.
            let recorded = search(setup, &Memory::new(setup, Nogoods::Shared, 2048), 7);
            assert_eq!([&paused.0, &listed.0, &recorded.0], [&halt; 3], "seed {seed}");
            assert_eq!(paused.1, nodes, "seed {seed}");
            (plain, patterns, shared) = (plain + nodes, patterns + listed.1, shared + recorded.1);
        });
    }
    assert!(patterns < plain && shared < plain, "{plain} {patterns} {shared}");
}
