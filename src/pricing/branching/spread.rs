//! A normal distribution fitted to the counts of drawn walks.

use std::ops::{AddAssign, Mul};

use super::network::Car;
use crate::stop::{Meter, Stopped};
use crate::vectors::widely;

/// Added to each variance, since what no drawn walk did is only rare. Less trusts the walks more.
const RIDGE: f64 = 0.02;
/// The share of a variance that is added too, to outweigh the rounding of the sums.
const ROUNDING: f64 = 1e-5;
const STRIP: usize = 32;

pub(super) struct Spread {
    mean: Vec<f32>,
    /// The inverse of the covariance.
    precision: Rows,
}

/// A matrix in strips of `STRIP` columns, whose sums stay in registers.
struct Rows {
    count: usize,
    /// By strip, then by row.
    strips: Vec<[f32; STRIP]>,
}

impl Rows {
    /// `entries` has `size` for each row.
    fn new(entries: &[f32], size: usize) -> Self {
        let count = entries.len() / size;
        let mut strips = vec![[0.0; STRIP]; count * size.div_ceil(STRIP)];
        for (row, entries) in entries.chunks(size).enumerate() {
            for (strip, entries) in entries.chunks(STRIP).enumerate() {
                strips[strip * count + row][..entries.len()].copy_from_slice(entries);
            }
        }
        Self { count, strips }
    }

    #[inline]
    fn at(&self, row: usize, column: usize) -> f32 {
        self.strips[column / STRIP * self.count + row][column % STRIP]
    }

    /// Sets `sums` to the sum of the rows, each taken `times` its own.
    fn combine(&self, times: &[f32], sums: &mut [f32]) {
        widely(
            #[inline(always)]
            || {
                for (strip, sums) in self.strips.chunks(self.count).zip(sums.chunks_mut(STRIP)) {
                    let mut all = [0.0; STRIP];
                    for (row, &times) in strip.iter().zip(times) {
                        add_times(&mut all, times, row);
                    }
                    sums.copy_from_slice(&all[..sums.len()]);
                }
            },
        )
    }
}

#[inline(always)]
fn add_times<T: Copy + AddAssign + Mul<Output = T>>(sums: &mut [T], times: T, row: &[T]) {
    sums.iter_mut().zip(row).for_each(|(sum, &entry)| *sum += times * entry);
}

impl Spread {
    /// The memory of one with `size` counts.
    pub fn bytes(size: usize) -> usize {
        4 * size * (size.next_multiple_of(STRIP) + 1)
    }

    /// `samples` has `size` counts for each walk.
    pub fn new(samples: &[f32], size: usize, meter: Meter) -> Result<Self, Stopped> {
        let share = size as f32 / samples.len() as f32;
        let (mut mean, mut off) = (vec![0.0; size], Vec::with_capacity(samples.len()));
        samples.chunks(size).for_each(|sample| add_times(&mut mean, share, sample));
        for sample in samples.chunks(size) {
            off.extend(sample.iter().zip(&mean).map(|(x, mean)| x - mean));
        }
        let (rows, mut sums) = (Rows::new(&off, size), vec![0.0; size]);
        let (mut column, mut matrix) = (Vec::new(), Vec::with_capacity(size * size));
        for index in 0..size {
            meter((samples.len() / 256) as u64 + 1)?;
            column.clear();
            column.extend(off[index..].iter().step_by(size));
            rows.combine(&column, &mut sums);
            matrix.extend(sums.iter().map(|sum| f64::from(sum * share)));
        }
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
        let precision: Vec<_> = matrix.iter().map(|&entry| entry as f32).collect();
        Ok(Self { mean, precision: Rows::new(&precision, size) })
    }

    /// Sets `way` to that from the mean to `point`, and `pull` to the precision times that. Returns
    /// the square of the way's length in standard deviations.
    pub fn pull(&self, point: &[f32], way: &mut Vec<f32>, pull: &mut [f32]) -> f32 {
        way.clear();
        way.extend(point.iter().zip(&self.mean).map(|(x, mean)| x - mean));
        self.precision.combine(way, pull);
        pull.iter().zip(way).map(|(pull, way)| pull * *way).sum()
    }

    /// What that square gains when `car` is taken off a point with `pull`.
    #[inline]
    pub fn change(&self, pull: &[f32], car: Car) -> f32 {
        let (class, cost) = (usize::from(car.class), f32::from(car.cost));
        let (last, at) = (pull.len() - 1, |row, column| self.precision.at(row, column));
        at(class, class) + cost * (2.0 * at(class, last) + cost * at(last, last))
            - 2.0 * (pull[class] + cost * pull[last])
    }
}
