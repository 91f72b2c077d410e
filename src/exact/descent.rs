//! Minimises a smooth function of a few numbers by the BFGS method.

use crate::stop::Stopped;

/// No number moves further in one step. Longer steps fail more often.
const LONGEST_STEP: f64 = 2.0;
/// The descent ends where the square of the slope is less than this.
const FLAT: f64 = 1e-4;

/// A function's value at a point, and its slope along each number.
pub(super) type Height = (f64, Vec<f64>);

/// The lowest point found from `point` in so many `tries`, or the first that is below `enough`.
/// `height` is `None` where it cannot be worked out.
pub(super) fn descend(
    mut point: Vec<f64>,
    tries: usize,
    enough: f64,
    mut height: impl FnMut(&[f64]) -> Result<Option<Height>, Stopped>,
) -> Result<Vec<f64>, Stopped> {
    let Some((mut value, mut slope)) = height(&point)? else { return Ok(point) };
    let len = point.len();
    let unit = |row| (0..len).map(|column| if row == column { 0.5 } else { 0.0 }).collect();
    let (mut inverse, mut share): (Vec<Vec<f64>>, _) = ((0..len).map(unit).collect(), 1.0);
    for _ in 0..tries {
        if value < enough || dot(&slope, &slope) < FLAT {
            break;
        }
        let mut step = times(&inverse, &slope);
        let longest = step.iter().fold(LONGEST_STEP, |longest, part| part.abs().max(longest));
        step.iter_mut().for_each(|part| *part *= -share * LONGEST_STEP / longest);
        let next: Vec<_> = point.iter().zip(&step).map(|(at, part)| at + part).collect();
        let Some(lower) = height(&next)?.filter(|lower| lower.0 < value) else {
            share /= 3.0;
            continue;
        };
        let turn: Vec<_> = lower.1.iter().zip(&slope).map(|(new, old)| new - old).collect();
        learn(&mut inverse, &step, &turn);
        (point, (value, slope), share) = (next, lower, 1.0);
    }
    Ok(point)
}

/// Updates the `inverse` of the curvature, given that the slope made `turn` over `step`.
fn learn(inverse: &mut [Vec<f64>], step: &[f64], turn: &[f64]) {
    let (curve, expected) = (dot(step, turn), times(inverse, turn));
    if curve < 1e-12 {
        return;
    }
    let stretch = 1.0 + dot(turn, &expected) / curve;
    for (i, row) in inverse.iter_mut().enumerate() {
        for (j, cell) in row.iter_mut().enumerate() {
            let crossed = step[i] * expected[j] + expected[i] * step[j];
            *cell += (stretch * step[i] * step[j] - crossed) / curve;
        }
    }
}

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn times(matrix: &[Vec<f64>], vector: &[f64]) -> Vec<f64> {
    matrix.iter().map(|row| dot(row, vector)).collect()
}
