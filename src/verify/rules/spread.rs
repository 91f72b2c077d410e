//! `spread`: how far the count so far lies from its fair share, beyond a tolerance.

use super::marks::{Broken, Marks};

pub(super) fn broken(marks: &Marks, tolerance: usize) -> impl Iterator<Item = Broken> {
    let (counts, len) = (marks.running_counts(), marks.cars.len());
    (1..=len).filter_map(move |cars| {
        let (share, count) = (cars as u64 * counts[len] as u64, counts[cars] as u64);
        let (least, most) = (share / len as u64, share.div_ceil(len as u64));
        let outside = least.saturating_sub(count) + count.saturating_sub(most);
        marks.charge(cars - 1..cars, (outside as usize).saturating_sub(tolerance))
    })
}
