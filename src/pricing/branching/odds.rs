//! Chances under which a random walk of a network meets the demand and the allowance on average.
//! Nothing here need be exact.

use super::network::{Car, Edge, Network, stretches};
use super::relaxation::Relaxation;
use super::spread::Spread;
use crate::pool::Job;
use crate::random::{self, mix};
use crate::stop::Stopped;

/// At the start of the fit a unit of cost divides a weight by e to this.
const FIRST_SHARPNESS: f64 = 8.0;
/// The fit ends this near the demand, in squared standard deviations. The beam makes up the rest.
const TOLERANCE: f32 = 1.5;
const MOST_STEPS: u64 = 40;
/// Walks drawn for a step, for each class. Fewer make the steps erratic.
const WALKS_PER_CLASS: usize = 5;
/// Walks that one job draws.
const BATCH: usize = 16;

pub(super) struct Odds {
    /// By position and edge: the chance that a walk at its first node takes it.
    pub chances: Vec<Vec<f32>>,
}

impl Odds {
    /// `logs` has a log-weight for each class, and last one for a unit of cost.
    fn new(network: &Network, logs: &[f64], job: &mut Job) -> Result<Self, Stopped> {
        let (len, classes) = (network.layers.len(), logs.len() - 1);
        let weights: Vec<_> = logs.iter().map(|log| log.exp()).collect();
        let powers: [f64; 32] = std::array::from_fn(|cost| weights[classes].powi(cost as i32));
        let weight = |&Edge { to, car, .. }: &Edge, after: &[f64]| {
            let power = powers[usize::from(car.cost).min(powers.len() - 1)];
            weights[usize::from(car.class)] * power * after[to as usize]
        };
        // By position and node, the weight of the walks that finish the line, each layer scaled.
        let (mut sums, mut scales) = (vec![Vec::new(); len], vec![1.0; len]);
        sums.push(vec![1.0; network.nodes_at(len)]);
        for (position, layer) in network.layers.iter().enumerate().rev() {
            job.charge(layer.edges.len() as u64 / 8 + 1)?;
            let mut before = vec![f64::MIN_POSITIVE; network.nodes_at(position)];
            let after = &sums[position + 1][..];
            layer.edges.iter().for_each(|edge| before[edge.from as usize] += weight(edge, after));
            scales[position] = before.iter().copied().fold(0.0, f64::max).recip();
            before.iter_mut().for_each(|sum| *sum *= scales[position]);
            sums[position] = before;
        }
        let chances = job.map(stretches(len), |positions, job| {
            let at = |position: usize| {
                let (edges, after) = (&network.layers[position].edges, &sums[position + 1][..]);
                job.charge(edges.len() as u64 / 8 + 1)?;
                let (before, scale) = (&sums[position][..], scales[position]);
                let chance = |edge: &Edge| weight(edge, after) * scale / before[edge.from as usize];
                Ok(edges.iter().map(|edge| chance(edge) as f32).collect())
            };
            positions.map(at).collect::<Result<Vec<_>, _>>()
        })?;
        Ok(Self { chances: chances.into_iter().flatten().collect() })
    }

    /// Newton's method, with the mean and the covariance of drawn walks.
    pub fn fit(relaxation: &Relaxation, seed: u64, job: &mut Job) -> Result<Self, Stopped> {
        let Relaxation { network, demand, prices, .. } = relaxation;
        let (prices, wanted) = (prices.reals(), demand.counts());
        let log = |(price, &cars): (&f64, &u32)| {
            FIRST_SHARPNESS * (price - prices[0]) + f64::from(cars).ln()
        };
        let mut logs: Vec<_> = prices.iter().zip(&demand.cars).map(log).collect();
        logs.push(-FIRST_SHARPNESS);
        let (mut odds, size) = (Self::new(network, &logs, job)?, logs.len());
        for number in 0..MOST_STEPS {
            let walks = odds.draw(network, WALKS_PER_CLASS * size, mix(seed, number), job)?;
            let (mut counts, mut step) = (vec![0.0; walks.len() * size], vec![0.0; size]);
            for (walk, counts) in walks.iter().zip(counts.chunks_mut(size)) {
                walk.iter().for_each(|car| car.count(counts, 1.0));
            }
            let spread = Spread::new(&counts, size, &mut job.meter())?;
            if spread.pull(&wanted, &mut Vec::new(), &mut step) < TOLERANCE {
                break;
            }
            let longest = step.iter().fold(1f32, |longest, s| longest.max(s.abs()));
            logs.iter_mut().zip(&step).for_each(|(log, s)| *log += f64::from(s / longest));
            odds = Self::new(network, &logs, job)?;
        }
        Ok(odds)
    }

    /// At least `walks` random walks.
    pub fn draw(
        &self,
        network: &Network,
        walks: usize,
        seed: u64,
        job: &mut Job,
    ) -> Result<Vec<Vec<Car>>, Stopped> {
        let batch = |number: usize, job: &mut Job| {
            let mut rng = random::stream(seed, number as u64);
            let mut walks = vec![Vec::new(); BATCH];
            let mut nodes = [Some(0); BATCH];
            for (layer, chances) in network.layers.iter().zip(&self.chances) {
                job.charge(BATCH as u64)?;
                for (node, walk) in nodes.iter_mut().zip(&mut walks) {
                    let (mut left, leaving) =
                        (random::unit(&mut rng), node.map(|n| layer.leaving(n)));
                    let taken = leaving.and_then(|leaving| {
                        leaving.clone().find(|&index| {
                            left -= chances[index];
                            left <= 0.0 || index + 1 == leaving.end
                        })
                    });
                    *node = taken.map(|index| layer.edges[index].to);
                    walk.extend(taken.map(|index| layer.edges[index].car));
                }
            }
            Ok(walks)
        };
        Ok(job.map(0..walks.div_ceil(BATCH), batch)?.into_iter().flatten().collect())
    }
}
