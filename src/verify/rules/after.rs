//! `after`: matching cars with an `other` car among the `size` before them.

use super::marks::{Broken, Marks};

pub(super) fn broken(marks: &Marks, other: &Marks, size: usize) -> impl Iterator<Item = Broken> {
    let others = other.running_counts();
    (marks.previous..marks.cars.len()).filter_map(move |car| {
        let follows = others[car] > others[car.saturating_sub(size)];
        marks.charge(car..car + 1, usize::from(marks.cars[car] && follows))
    })
}
