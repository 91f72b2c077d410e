//! Random days with every kind of rule, for tests.

use rand::seq::SliceRandom;

use crate::model::{
    Allowed, ClassId, Criterion, Instance, Kind, Objective, Ratio, Replan, Rule, Scope, Selection,
};
use crate::random::{Rng, below};
use crate::stop::unmetered;
use crate::{Recipe, verify};

/// The kinds that a table can hold.
pub(crate) const TABLE_KINDS: usize = 8;

/// A number that is mostly small, and now and then up to `most`.
fn size(rng: &mut Rng, most: usize) -> usize {
    let bound = [3, 3, 9, most][below(rng, 4)];
    below(rng, bound + 1)
}

fn selection(day: &Instance, rng: &mut Rng) -> Selection {
    let eighths = [1, 3, 4, 7, 8][below(rng, 5)];
    let mut some = |count| (0..count).filter(|_| below(rng, 8) < eighths).collect();
    Selection {
        text: String::new(),
        classes: some(day.classes.len()),
        previous: some(day.previous.len()),
    }
}

/// A rule of the kind numbered `kind`.
pub(crate) fn rule(day: &Instance, kind: usize, rng: &mut Rng) -> Rule {
    let len = day.cars;
    let stretch = |rng: &mut Rng| {
        let ends = [(); 2].map(|()| below(rng, len + 1));
        let (from, to) = (ends[0].min(ends[1]), ends[0].max(ends[1]));
        [0..len, 0..len, 0..to, from..len, from..to][below(rng, 5)].clone()
    };
    let (cars, other, seen) = (selection(day, rng), selection(day, rng), stretch(rng));
    let scope = Scope { cars, sees_previous: seen.start == 0 && below(rng, 4) > 0, stretch: seen };
    let min = below(rng, 2) * size(rng, len);
    let range = Allowed { min, max: (below(rng, 4) > 0).then(|| min + size(rng, len)) };
    let size = 1 + size(rng, len + 20);
    let kind = match kind {
        0 => Kind::Window { scope, range, size },
        1 => Kind::Block { scope, range, size },
        2 => Kind::Total { scope, range },
        3 => Kind::Run { scope, range },
        4 => Kind::After { scope, other, size },
        5 => Kind::Before { scope, other },
        6 => Kind::Spread { scope, tolerance: below(rng, 3) },
        _ => Kind::Position { allowed: day.classes.iter().map(|_| stretch(rng)).collect() },
    };
    let (criterion, weight) = (Criterion::ALL[below(rng, 4)], [1, 1, 3, 5000][below(rng, 4)]);
    Rule { weight, ..Rule::new("rule", criterion, kind) }
}

/// A day of `cars` with a rule of each of `kinds`, which may be `replanned`.
pub(crate) fn day(cars: usize, kinds: &[usize], replanned: bool, rng: &mut Rng) -> Instance {
    let ratio = |rng: &mut Rng| {
        let window = 1 + size(rng, 30);
        Ratio { max: below(rng, window + 1) as u32, window: window as u32 }
    };
    let ratios: Vec<_> = (0..1 + below(rng, 3)).map(|_| ratio(rng)).collect();
    let recipe = Recipe {
        cars,
        seed: below(rng, 1 << 30) as u64,
        colours: 2 + below(rng, 3),
        batch_limit: (below(rng, 2) == 0).then(|| 1 + below(rng, 6) as u32),
        low: below(rng, ratios.len()),
        previous: size(rng, 80),
        ratios,
        ..Recipe::default()
    };
    let plain = crate::generate(&recipe).unwrap();
    let mut day = plain.day().unwrap();
    day.ranking.shuffle(rng);
    day.table = Some(kinds.iter().map(|&kind| rule(&plain, kind, rng)).collect());
    day.replan = replanned.then(|| {
        let old = cars - size(rng, cars).min(cars);
        let mut places: Vec<_> = (0..cars).map(|car| (car < old).then_some(car as u32)).collect();
        places.shuffle(rng);
        let max_shift = (below(rng, 4) > 0).then(|| size(rng, cars));
        Replan {
            places,
            cancelled: 0,
            freeze: size(rng, old).min(old),
            max_shift,
            holes: (0..size(rng, cars)).map(|_| below(rng, old + 1) as u32).collect(),
        }
    });
    plain.with_day(day).unwrap()
}

/// The verifier's score, or `None` if the sequence is not valid.
pub(crate) fn score(
    instance: &Instance,
    objective: Objective,
    classes: &[ClassId],
) -> Option<verify::Score> {
    let sequence: Vec<_> = classes.iter().map(|class| Some(class.index())).collect();
    unmetered(|meter| verify::score(instance, objective, &sequence, meter)).ok()
}
