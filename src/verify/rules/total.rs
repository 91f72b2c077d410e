//! `total`: the whole stretch. An empty one still pays for its minimum.

use super::marks::{Broken, Marks, off};
use crate::model::Allowed;

pub(super) fn broken(marks: &Marks, range: Allowed) -> Option<Broken> {
    let count = marks.cars.iter().filter(|&&matches| matches).count();
    marks.charge(0..marks.cars.len(), off(range, count, false))
}
