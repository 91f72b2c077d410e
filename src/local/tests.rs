use rand::seq::SliceRandom;

use super::moves::{Move, Piece};
use super::sequence::{Aim, Sequence};
use crate::model::{ClassId, Instance, Objective, Problem, Ratio};
use crate::random::{self, Rng, below};
use crate::stop::unmetered;
use crate::{Recipe, verify};

/// The verifier's costs, or `None` if the sequence is not valid.
fn recount(instance: &Instance, objective: Objective, classes: &[ClassId]) -> Option<[i64; 3]> {
    let sequence: Vec<_> = classes.iter().map(|class| Some(class.index())).collect();
    let score = unmetered(|meter| verify::score(instance, objective, &sequence, meter)).ok()?;
    let first = if objective == Objective::Day { score.criteria.high } else { score.cost };
    Some([first, score.criteria.low, score.criteria.paint].map(|cost| cost as i64))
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
    let deltas = line.evaluate(&change, f32::MAX);
    let costs = deltas.map(|deltas| std::array::from_fn(|i| line.costs[i] + deltas[i]));
    assert_eq!(costs, recount(instance, objective, &after), "{change:?} on {:?}", line.classes);
    if let Some(deltas) = deltas {
        line.apply(&change, deltas);
        assert_eq!(line.classes, after);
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
        let problem = Problem::new(&instance, objective, 0);
        let order = super::paint_order(&instance, &problem);
        let previous = instance.previous.last().map(|car| car.colour);
        // Without memory for gap tables, windows are counted.
        let bytes = if seed % 5 == 0 { 0 } else { usize::MAX };
        let mut line = unmetered(|meter| Sequence::new(problem, previous, bytes, meter));
        unmetered(|meter| line.load(&order, Aim { weights: [1.0; 3], ..Aim::default() }, meter));
        assert_eq!(Some(line.costs), recount(&instance, objective, &order), "seed {seed}");
        for _ in 0..40 {
            try_move::<1>(&instance, &mut line, rng);
            try_move::<2>(&instance, &mut line, rng);
            try_move::<3>(&instance, &mut line, rng);
        }
    }
}
