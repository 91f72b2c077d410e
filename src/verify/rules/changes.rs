//! Colour changes: each car whose colour is not that of the car before it.

use super::marks::Broken;
use crate::model::Instance;

pub(super) fn broken(
    instance: &Instance,
    sequence: &[Option<usize>],
) -> impl Iterator<Item = Broken> {
    let mut last = instance.previous.last().map(|car| car.colour);
    sequence.iter().enumerate().filter_map(move |(position, class)| {
        let colour = instance.classes[(*class)?].colour;
        last.replace(colour).is_some_and(|last| last != colour).then(|| Broken::car(position))
    })
}
