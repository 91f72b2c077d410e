//! Minimises a smooth function of a few numbers by the BFGS method.

use crate::bfgs;
use crate::stop::Stopped;
use crate::vectors::dot;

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
        bfgs::update(&mut inverse, &step, &turn);
        (point, (value, slope), share) = (next, lower, 1.0);
    }
    Ok(point)
}

fn times(matrix: &[Vec<f64>], vector: &[f64]) -> Vec<f64> {
    matrix.iter().map(|row| dot(row, vector)).collect()
}
