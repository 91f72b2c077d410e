//! The step that the fits of prices and of the guide share.

use crate::vectors::dot;

/// The BFGS update of an inverse Hessian after `step` changed the gradient by `change`.
pub(crate) fn update(inverse: &mut [Vec<f64>], step: &[f64], change: &[f64]) {
    let curvature = dot(step, change);
    if curvature < 1e-12 {
        return;
    }
    let pushed: Vec<_> = inverse.iter().map(|row| dot(row, change)).collect();
    let stretch = 1.0 + dot(change, &pushed) / curvature;
    for (i, row) in inverse.iter_mut().enumerate() {
        for (j, entry) in row.iter_mut().enumerate() {
            let cross = pushed[i] * step[j] + step[i] * pushed[j];
            *entry += (stretch * step[i] * step[j] - cross) / curvature;
        }
    }
}
