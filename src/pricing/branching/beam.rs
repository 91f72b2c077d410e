//! Beam search: many prefixes grow side by side, and those go on that a random walk is likeliest to
//! start with and then to finish with exactly the cars that are left.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::network::{Car, STRETCH, Totals, stretches};
use super::odds::Odds;
use super::relaxation::Relaxation;
use super::spread::Spread;
use crate::model::{ClassId, Problem};
use crate::pool::Job;
use crate::random::{self, Rng, mix};
use crate::stop::Stopped;

/// Walks drawn to learn what is left after each position. More rank prefixes better.
const WALKS: usize = 1024;
/// The range of the noise on each car's log-chance. More makes tries differ, and each less sure.
const NOISE: f32 = 0.7;
/// Half of the tries have this width, a quarter twice that, and so on. Narrow tries find most
/// lines soonest.
const LEAST_WIDTH: usize = 128;
const MOST_DOUBLINGS: u32 = 4;
/// Tries that may run side by side.
const TRIES_AT_ONCE: u64 = 8;

#[derive(Clone, Copy, Default)]
struct Prefix {
    node: u32,
    /// Its place among the prefixes that are one shorter, and its last car.
    parent: u32,
    car: Car,
    /// The logarithm of the chance that a walk starts so; and that less the squared distance of
    /// the cars left from those that a walk goes on to place.
    chance: f32,
    merit: f32,
    /// The total gain that the rest must reach.
    needs: i64,
    /// A hash of the cars placed, whatever their order.
    cars: u64,
}

pub(crate) struct Beam {
    relaxation: Arc<Relaxation>,
    totals: Totals,
    odds: Odds,
    /// By position: what a walk places after it.
    spreads: Vec<Spread>,
    seed: u64,
    tries: u64,
}

impl Beam {
    /// The most memory that a beam for `problem` takes, besides what goes with the network's edges.
    pub fn bytes(problem: &Problem) -> usize {
        let size = problem.demands.len() + 1;
        let per_prefix = 8 * problem.len + size * (8 + 2 * size_of::<Prefix>());
        let tries = TRIES_AT_ONCE as usize * (LEAST_WIDTH << MOST_DOUBLINGS) / 2;
        let starts = 4 * problem.len.div_ceil(STRETCH) * WALKS * size;
        problem.len * (Spread::bytes(size) + 8 * WALKS) + starts + tries * per_prefix
    }

    pub fn new(relaxation: Arc<Relaxation>, seed: u64, job: &mut Job) -> Result<Self, Stopped> {
        let Relaxation { network, demand, prices, .. } = &*relaxation;
        let (totals, odds) = job.join(
            |job| network.pass(prices, Totals::new(), job),
            |job| Odds::fit(&relaxation, seed, job),
        )?;
        let (walks, size) = (odds.draw(network, WALKS, seed, job)?, demand.cars.len() + 1);
        let count = |counts: &mut [f32], positions: Range<usize>| {
            for (walk, counts) in walks.iter().zip(counts.chunks_mut(size)) {
                let cars = walk.iter().take(positions.end).skip(positions.start);
                cars.for_each(|car| car.count(counts, 1.0));
            }
        };
        // Each stretch starts from the counts of the cars after it.
        let (mut counts, mut starts) = (vec![0.0; walks.len() * size], Vec::new());
        for positions in stretches(network.layers.len()).rev() {
            job.charge((walks.len() * positions.len() / 8) as u64)?;
            starts.push((positions.clone(), counts.clone()));
            count(&mut counts, positions);
        }
        let spreads = job.map(starts, |(positions, mut counts), job| {
            let at = |position| {
                let spread = Spread::new(&counts, size, &mut job.meter());
                count(&mut counts, position..position + 1);
                spread
            };
            positions.rev().map(at).collect::<Result<Vec<_>, _>>()
        })?;
        let spreads = spreads.into_iter().flatten().rev().collect();
        Ok(Self { relaxation, totals, odds, spreads, seed, tries: 0 })
    }

    /// A few more tries for a line within the allowance. Finding none proves nothing.
    pub fn search(&mut self, job: &mut Job) -> Result<Option<Vec<ClassId>>, Stopped> {
        let numbers: Vec<_> = (self.tries + 1..=self.tries + TRIES_AT_ONCE).collect();
        self.tries += TRIES_AT_ONCE;
        let found = job.first(&numbers, |&number, job| {
            let width = LEAST_WIDTH << number.trailing_zeros().min(MOST_DOUBLINGS);
            self.try_once(width, &mut random::stream(!self.seed, number), job)
        })?;
        Ok(found.map(|(_, line)| line))
    }

    fn try_once(
        &self,
        width: usize,
        rng: &mut Rng,
        job: &mut Job,
    ) -> Result<Option<Vec<ClassId>>, Stopped> {
        let Relaxation { network, demand, prices, .. } = &*self.relaxation;
        let mut prefixes = vec![Prefix { needs: demand.needs(prices), ..Prefix::default() }];
        // For each prefix, the cars left of each class and then the allowance left.
        let mut left = demand.counts();
        let (size, mut trail) = (left.len(), Vec::new());
        for position in 0..network.layers.len() {
            let longer = self.extend(&prefixes, &left, position, rng);
            job.charge((2 * longer.len() + prefixes.len() * (size * size / 128 + 2)) as u64)?;
            prefixes = best(longer, width);
            if prefixes.is_empty() {
                return Ok(None);
            }
            let before = std::mem::replace(&mut left, Vec::with_capacity(prefixes.len() * size));
            for (prefix, start) in prefixes.iter().zip((0..).step_by(size)) {
                left.extend(&before[prefix.parent as usize * size..][..size]);
                prefix.car.count(&mut left[start..], -1.0);
            }
            trail.push(Vec::from_iter(prefixes.iter().map(|prefix| (prefix.parent, prefix.car))));
        }
        let mut place = 0;
        let back = trail.iter().rev().map(|steps| {
            let (parent, car) = steps[place];
            place = parent as usize;
            ClassId::new(car.class.into())
        });
        let mut line: Vec<_> = back.collect();
        line.reverse();
        Ok(Some(line))
    }

    /// Each of `prefixes` with each car that may follow it.
    fn extend(&self, prefixes: &[Prefix], left: &[f32], at: usize, rng: &mut Rng) -> Vec<Prefix> {
        let Relaxation { network, demand, prices, .. } = &*self.relaxation;
        let (layer, spread, after) = (&network.layers[at], &self.spreads[at], &self.totals[at + 1]);
        let size = demand.cars.len() + 1;
        let (mut longer, mut way, mut pull) = (Vec::new(), Vec::new(), vec![0.0; size]);
        for ((prefix, left), parent) in prefixes.iter().zip(left.chunks(size)).zip(0..) {
            let distance = spread.pull(left, &mut way, &mut pull);
            for index in layer.leaving(prefix.node) {
                let (node, car) = (layer.edges[index].to, layer.edges[index].car);
                let needs = prefix.needs - car.gain(prices);
                let fits = left[usize::from(car.class)] > 0.0 && left[size - 1] >= car.cost.into();
                if fits && after[node as usize] >= needs {
                    let chance = self.odds.chances[at][index].max(f32::MIN_POSITIVE).ln();
                    let chance = prefix.chance + chance + NOISE * (random::unit(rng) - 0.5);
                    let merit = chance - distance - spread.change(&pull, car);
                    let cars = prefix.cars.wrapping_add(mix(mix(1, car.class.into()), 1));
                    longer.push(Prefix { node, parent, car, chance, merit, needs, cars });
                }
            }
        }
        longer
    }
}

/// The best `width` of `prefixes` that differ in their cars or their node.
fn best(mut prefixes: Vec<Prefix>, width: usize) -> Vec<Prefix> {
    let by_merit = |a: &Prefix, b: &Prefix| b.merit.total_cmp(&a.merit);
    if prefixes.len() > 2 * width {
        prefixes.select_nth_unstable_by(2 * width, by_merit);
        prefixes.truncate(2 * width);
    }
    prefixes.sort_unstable_by(by_merit);
    let mut seen = FxHashSet::with_capacity_and_hasher(prefixes.len(), Default::default());
    prefixes.retain(|prefix| seen.insert((prefix.cars, prefix.node)));
    prefixes.truncate(width);
    prefixes
}
