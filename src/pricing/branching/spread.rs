//! A normal distribution fitted to the counts of drawn walks.

use std::ops::{AddAssign, Mul};

use super::network::Car;
use crate::stop::{Meter, Stopped};

/// Added to each variance, since what no drawn walk did is only rare. Less trusts the walks more.
const RIDGE: f64 = 0.02;
/// The share of a variance that is added too, to outweigh the rounding of the sums.
const ROUNDING: f64 = 1e-5;

pub(super) struct Spread {
    mean: Vec<f32>,
    /// The inverse of the covariance, row by row.
    precision: Vec<f32>,
}

fn add_times<T: Copy + AddAssign + Mul<Output = T>>(sums: &mut [T], times: T, row: &[T]) {
    sums.iter_mut().zip(row).for_each(|(sum, &entry)| *sum += times * entry);
}

impl Spread {
    /// `samples` has `size` counts for each walk.
    pub fn new(samples: &[f32], size: usize, meter: Meter) -> Result<Self, Stopped> {
        let share = size as f32 / samples.len() as f32;
        let (mut mean, mut sums) = (vec![0.0; size], vec![0.0; size * size]);
        samples.chunks(size).for_each(|sample| add_times(&mut mean, share, sample));
        let mut off = vec![0.0; size];
        for sample in samples.chunks(size) {
            meter((size * size / 64) as u64 + 1)?;
            off.iter_mut()
                .zip(sample.iter().zip(&mean))
                .for_each(|(off, (x, mean))| *off = x - mean);
            sums.chunks_mut(size).zip(&off).for_each(|(row, &times)| add_times(row, times, &off));
        }
        let mut matrix: Vec<_> = sums.iter().map(|sum| f64::from(sum * share)).collect();
        matrix
            .iter_mut()
            .step_by(size + 1)
            .for_each(|variance| *variance += RIDGE + ROUNDING * *variance);
        // Gauss-Jordan elimination in place. A positive definite matrix needs no pivoting.
        for index in 0..size {
            meter((size * size / 32) as u64 + 1)?;
            let pivot = std::mem::replace(&mut matrix[index * size + index], 1.0);
            let scaled: Vec<_> = matrix[index * size..][..size].iter().map(|e| e / pivot).collect();
            for row in matrix.chunks_mut(size) {
                let times = -std::mem::take(&mut row[index]);
                add_times(row, times, &scaled);
            }
            matrix[index * size..][..size].copy_from_slice(&scaled);
        }
        Ok(Self { mean, precision: matrix.iter().map(|&entry| entry as f32).collect() })
    }

    /// Sets `pull` to the precision times the way from the mean to `point`, and returns the square
    /// of that way's length in standard deviations.
    pub fn pull(&self, point: &[f32], pull: &mut [f32]) -> f32 {
        let off = || point.iter().zip(&self.mean).map(|(x, mean)| x - mean);
        pull.fill(0.0);
        self.precision
            .chunks(pull.len())
            .zip(off())
            .for_each(|(row, off)| add_times(pull, off, row));
        pull.iter().zip(off()).map(|(pull, off)| pull * off).sum()
    }

    /// What that square gains when `car` is taken off a point with `pull`.
    #[inline]
    pub fn change(&self, pull: &[f32], car: Car) -> f32 {
        let (class, cost) = (usize::from(car.class), f32::from(car.cost));
        let (size, last) = (pull.len(), pull.len() - 1);
        let at = |row: usize, column: usize| self.precision[row * size + column];
        at(class, class) + cost * (2.0 * at(class, last) + cost * at(last, last))
            - 2.0 * (pull[class] + cost * pull[last])
    }
}
