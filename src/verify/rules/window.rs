//! `window`: one window of `size` cars from each position.

use super::marks::{Broken, Marks, off};
use crate::model::Allowed;

pub(super) fn broken(marks: &Marks, range: Allowed, size: usize) -> impl Iterator<Item = Broken> {
    let (counts, len) = (marks.running_counts(), marks.cars.len());
    (0..len).filter_map(move |start| {
        let end = start.saturating_add(size).min(len);
        let cost = off(range, counts[end] - counts[start], end - start < size);
        marks.charge(start..end, cost).filter(|_| end > marks.previous)
    })
}
