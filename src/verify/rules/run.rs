//! `run`: the length of each unbroken run of matching cars.

use super::marks::{Broken, Marks, off};
use crate::model::Allowed;

pub(super) fn broken(marks: &Marks, range: Allowed) -> impl Iterator<Item = Broken> {
    let mut end = 0;
    marks.cars.chunk_by(|a, b| a == b).filter_map(move |run| {
        end += run.len();
        let cost = off(range, run.len(), end == marks.cars.len());
        marks.charge(end - run.len()..end, cost).filter(|_| run[0] && end > marks.previous)
    })
}
