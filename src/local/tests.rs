use rand::seq::SliceRandom;

use super::aim::{Aim, MOVED, as_costs};
use super::sequence::Sequence;
use crate::Recipe;
use crate::model::{ClassId, Instance, Objective, Problem, Ratio};
use crate::random::{self, Rng, below};
use crate::rules::samples::{self, TABLE_KINDS};
use crate::rules::{Move, Piece, Sorted};
use crate::stop::unmetered;

/// The verifier's costs, or `None` if the sequence is not valid.
fn recount(instance: &Instance, objective: Objective, classes: &[ClassId]) -> Option<Vec<i64>> {
    let score = samples::score(instance, objective, classes)?;
    let mut costs = as_costs(score.criteria)[..MOVED].to_vec();
    if objective != Objective::Day {
        costs[0] = score.cost as i64;
    }
    Some(costs)
}

/// Any move of `N` pieces. Half of them touch the first or the last car.
fn draw<const N: usize>(len: usize, rng: &mut Rng) -> Move<N> {
    let mut cuts: Vec<_> = (0..=len).collect();
    cuts.shuffle(rng);
    cuts.truncate(N + 1);
    cuts.sort_unstable();
    match below(rng, 4) {
        0 => cuts[0] = 0,
        1 => cuts[N] = len,
        _ => {}
    }
    Move(std::array::from_fn(|i| Piece::new(cuts[N - 1 - i]..cuts[N - i], below(rng, 2) == 0)))
}

fn try_move<const N: usize>(instance: &Instance, line: &mut Sequence, rng: &mut Rng) {
    let (len, objective) = (line.classes.len(), line.problem.objective);
    let change = draw::<N>(len, rng);
    let after: Vec<_> = (0..len).map(|position| line.classes[change.source(position)]).collect();
    let verified = recount(instance, objective, &after);
    let rise = |costs: &[i64]| (0..MOVED).map(|i| costs[i] - line.costs[i]).sum::<i64>();
    // Half of the moves have little to spend, so that trackers stop counting early.
    let tolerance = if below(rng, 2) == 0 { 1e12 } else { below(rng, 4) as f32 + 0.5 };
    let affordable = verified.filter(|costs| rise(costs) as f32 <= tolerance);
    let deltas = line.evaluate(&change, tolerance);
    let costs = deltas.map(|deltas| (0..MOVED).map(|i| line.costs[i] + deltas[i]).collect());
    // A replan's cars may go too far although their classes could stand there.
    if deltas.is_some() || line.places.is_none() {
        assert_eq!(
            costs, affordable,
            "{change:?} on {:?} under {:?}",
            line.classes, instance.rules
        );
    }
    if let Some(deltas) = deltas {
        line.apply(&change, deltas);
        assert_eq!(line.classes, after);
    }
}

/// Tries moves of every shape, with gap tables if `bytes` has room for them.
fn try_moves(instance: &Instance, objective: Objective, bytes: usize, rng: &mut Rng) {
    let problem = Problem::new(instance, objective, 0);
    let order = super::paint_order(instance, &problem);
    let rules = Sorted::new(instance, problem, |criterion| criterion);
    let mut line = unmetered(|meter| Sequence::new(instance, rules, bytes, meter));
    unmetered(|meter| line.load(instance, &order, &[3, 0, 1, 2], meter));
    // No floor cuts a hope short, so every move that can be afforded must pass.
    line.aim_at(Aim { weights: [1.0, 1.0, 1.0, 1.0, 0.0], floors: [-1 << 40; _], hopeful: true });
    assert_eq!(Some(line.costs[..MOVED].to_vec()), recount(instance, objective, &order));
    for _ in 0..40 {
        try_move::<1>(instance, &mut line, rng);
        try_move::<2>(instance, &mut line, rng);
        try_move::<3>(instance, &mut line, rng);
    }
}

#[test]
fn every_delta_of_every_kind_of_rule_equals_the_verified_one() {
    for seed in 0..1200 {
        let rng = &mut random::stream(seed, 4);
        let mut kinds = vec![seed as usize % TABLE_KINDS];
        kinds.extend((0..[0, 0, 2, 5][below(rng, 4)]).map(|_| below(rng, TABLE_KINDS)));
        let cars = 4 + [below(rng, 12), below(rng, 40), below(rng, 200)][below(rng, 3)];
        let day = samples::day(cars, &kinds, seed % 7 == 0, rng);
        try_moves(&day, Objective::Day, if seed % 11 == 0 { 0 } else { usize::MAX }, rng);
    }
}

#[test]
fn every_delta_equals_a_full_recount() {
    for seed in 0..600 {
        let rng = &mut random::stream(seed, 1);
        let objective = [Objective::Excess, Objective::Windows, Objective::Day][seed as usize % 3];
        let ratio = |rng: &mut Rng| {
            let longest = [4, 9, 30][below(rng, 3)];
            let window = 1 + below(rng, longest) as u32;
            Ratio { max: below(rng, window as usize + 1) as u32, window }
        };
        let ratios: Vec<_> = (0..1 + below(rng, 12)).map(|_| ratio(rng)).collect();
        let mut recipe = Recipe {
            cars: 4 + below(rng, 40),
            utilisation: 1.1,
            seed,
            ratios,
            ..Recipe::default()
        };
        if objective == Objective::Day {
            (recipe.colours, recipe.batch_limit) =
                (2 + below(rng, 3), Some(1 + below(rng, 6) as u32));
            (recipe.low, recipe.previous) = (below(rng, recipe.ratios.len()), below(rng, 12));
        }
        let instance = crate::generate(&recipe).unwrap();
        // Without memory for gap tables, windows are counted.
        try_moves(&instance, objective, if seed % 5 == 0 { 0 } else { usize::MAX }, rng);
    }
}
