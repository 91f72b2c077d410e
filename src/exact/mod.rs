//! Solves a small factory day exactly, position by position, keeping the cheapest way into each
//! state. No bound by prices covers paint and ratios together, so nothing else can finish such
//! days.

use rustc_hash::FxHashMap;

use crate::model::{ClassId, Criterion, Instance, Problem};
use crate::pricing::{Mode, Track};
use crate::stop::{Meter, Stopped};

/// The most states in all layers together, and the bytes that each takes at most.
const MOST_STATES: usize = 1_500_000;
const STATE_BYTES: usize = 160;
const MOST_CARS: usize = 64;

/// All that decides how a line can go on. The first two hold their parts as digits.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct DayState {
    left: u64,
    tracks: u64,
    colour: Option<u32>,
    batch: u32,
}

/// The value of each digit of a number with these bases, if it fits.
fn places(bases: impl Iterator<Item = u64>) -> Option<Vec<u64>> {
    let mut place = 1u64;
    bases
        .map(|base| place.checked_mul(base).map(|next| std::mem::replace(&mut place, next)))
        .collect()
}

pub(crate) struct Least {
    pub score: u64,
    /// An order with that score, unless one was known.
    pub order: Option<Vec<ClassId>>,
}

/// The least score of any order, given one that scores `known`. `None` where the day has too many
/// states for `bytes`.
pub(crate) fn least_score(
    problem: &Problem,
    instance: &Instance,
    known: u64,
    bytes: usize,
    meter: Meter,
) -> Result<Option<Least>, Stopped> {
    let Problem { ratios, demands, len, .. } = problem;
    if *len > MOST_CARS || ratios.iter().any(|ratio| Track::size(ratio, Mode::Excess) > 1e5) {
        return Ok(None);
    }
    let tracks = ratios.iter().map(|ratio| Track::new(ratio, Mode::Excess, meter));
    let tracks = tracks.collect::<Result<Vec<_>, _>>()?;
    let class_places = places(demands.iter().map(|&demand| u64::from(demand) + 1));
    let track_places = places(tracks.iter().map(|track| track.next.len() as u64));
    let Some((class_places, track_places)) = class_places.zip(track_places) else {
        return Ok(None);
    };
    let weight = |ratio: usize| instance.ranking.weight(ratios[ratio].criterion);

    let left =
        demands.iter().zip(&class_places).map(|(&cars, place)| u64::from(cars) * place).sum();
    let start = DayState {
        left,
        tracks: 0,
        colour: instance.previous.last().map(|car| car.colour),
        batch: 0,
    };
    let carried: u64 =
        (0..ratios.len()).map(|ratio| weight(ratio) * ratios[ratio].carried(*len) as u64).sum();
    let (mut layer, mut room) = (vec![(start, carried)], MOST_STATES.min(bytes / STATE_BYTES));
    // For each position and state: the state before it, and the class in between.
    let mut links: Vec<Vec<(usize, ClassId)>> = Vec::new();
    for position in 0..*len {
        let (mut next, mut back, mut numbers) = (Vec::new(), Vec::new(), FxHashMap::default());
        for (from, &(state, score)) in layer.iter().enumerate() {
            meter((demands.len() * (1 + ratios.len() / 3)) as u64)?;
            let cars = |class: &ClassId| {
                state.left / class_places[class.index()] % (u64::from(demands[class.index()]) + 1)
            };
            for class in problem.built().filter(|class| cars(class) > 0) {
                let (has, colour) =
                    (problem.has[class.index()], Some(problem.colours[class.index()]));
                let changes = state.colour.is_some() && state.colour != colour;
                let mut score =
                    score + u64::from(changes) * instance.ranking.weight(Criterion::Paint);
                let batch =
                    problem.batch_limit.map_or(0, |_| if changes { 1 } else { state.batch + 1 });
                let mut after = DayState {
                    left: state.left - class_places[class.index()],
                    tracks: 0,
                    colour,
                    batch,
                };
                for (ratio, (track, place)) in tracks.iter().zip(&track_places).enumerate() {
                    let digit = (state.tracks / place) as usize % track.next.len();
                    let (from, until) = if has.has(ratio) { track.charged[digit] } else { (0, 0) };
                    score += weight(ratio)
                        * ratios[ratio].windows_ending(position + from, position + until, *len)
                            as u64;
                    after.tracks +=
                        u64::from(track.next[digit][usize::from(has.has(ratio))]) * place;
                }
                if score >= known || problem.batch_limit.is_some_and(|limit| batch as usize > limit)
                {
                    continue;
                }
                let number = *numbers.entry(after).or_insert(next.len());
                if number == next.len() {
                    next.push((after, score));
                    back.push((from, class));
                } else if score < next[number].1 {
                    (next[number].1, back[number]) = (score, (from, class));
                }
            }
            if next.len() > room.min(MOST_STATES / 6) {
                return Ok(None);
            }
        }
        (room, layer) = (room - next.len(), next);
        links.push(back);
    }
    let Some(mut number) = (0..layer.len()).min_by_key(|&number| layer[number].1) else {
        return Ok(Some(Least { score: known, order: None }));
    };
    let (score, mut order) = (layer[number].1, vec![ClassId::default(); *len]);
    for (class, back) in order.iter_mut().zip(&links).rev() {
        (number, *class) = back[number];
    }
    Ok(Some(Least { score, order: Some(order) }))
}
