//! `block`: the stretch cut into blocks of `size` cars from its start.

use super::marks::{Broken, Marks, off};
use crate::model::Allowed;

pub(super) fn broken(marks: &Marks, range: Allowed, size: usize) -> impl Iterator<Item = Broken> {
    marks.cars.chunks(size).enumerate().filter_map(move |(index, block)| {
        let count = block.iter().filter(|&&matches| matches).count();
        let start = index * size;
        marks.charge(start..start + block.len(), off(range, count, block.len() < size))
    })
}
