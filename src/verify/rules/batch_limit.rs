//! The batch limit: the cars too many in each run of one colour. Previous cars do not count.

use super::marks::Broken;
use crate::model::Instance;

pub(super) fn broken(
    instance: &Instance,
    sequence: &[Option<usize>],
    limit: usize,
) -> impl Iterator<Item = Broken> {
    let colour = |class: &Option<usize>| class.map(|class| instance.classes[class].colour);
    let mut end = 0;
    sequence.chunk_by(move |a, b| colour(a) == colour(b)).filter_map(move |batch| {
        end += batch.len();
        let excess = batch.len().saturating_sub(limit) as u64;
        (excess > 0).then(|| Broken { positions: end - batch.len()..end, excess })
    })
}
