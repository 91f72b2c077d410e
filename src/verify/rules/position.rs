//! `earliest` and `latest`: each car outside its allowed positions.

use std::ops::Range;

use super::marks::Broken;

pub(super) fn broken(
    sequence: &[Option<usize>],
    allowed: &[Range<usize>],
) -> impl Iterator<Item = Broken> {
    (0..sequence.len())
        .filter(|at| sequence[*at].is_some_and(|class| !allowed[class].contains(at)))
        .map(Broken::car)
}
