//! `before`: matching cars behind the first that is `other` and does not match.

use super::marks::{Broken, Marks};

pub(super) fn broken(marks: &Marks, other: &Marks) -> impl Iterator<Item = Broken> {
    (0..marks.cars.len())
        .skip_while(|&car| marks.cars[car] || !other.cars[car])
        .filter_map(|car| marks.charge(car..car + 1, usize::from(marks.cars[car])))
}
