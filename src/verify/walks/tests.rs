use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rand::RngExt;

use super::{Penalty, Station, greatest_total};
use crate::model::{Instance, OptionSet, Ratio};
use crate::random;

type Ratios = [(u32, u32)];

/// The checker's total, and the work that it reported.
fn checked(
    ratios: &Ratios,
    kinds: &[(OptionSet, i64)],
    len: usize,
    penalty: Penalty,
) -> (Option<i64>, u64) {
    let ratios = ratios.iter().map(|&(max, window)| Ratio::new(max, window).unwrap());
    let instance = Instance::new(ratios, [(1, [])]).unwrap();
    let stations = (0..instance.options.len()).map(|option| Station::new(&instance, option, len));
    let work = AtomicU64::new(0);
    let meter = |more| {
        work.fetch_add(more, Relaxed);
        Ok(())
    };
    let total = greatest_total(&Vec::from_iter(stations), kinds, len, penalty, &meter).unwrap();
    (total, work.into_inner())
}

/// The same total from the bits of each option's whole window, one car after another.
fn plain(ratios: &Ratios, kinds: &[(OptionSet, i64)], len: usize, penalty: Penalty) -> Option<i64> {
    let mut totals = BTreeMap::from([(0u64, 0)]);
    for cars in 1..=len {
        let mut next = BTreeMap::new();
        for ((recent, total), (has, price)) in
            totals.iter().flat_map(|old| kinds.iter().map(move |kind| (old, kind)))
        {
            let (mut after, mut total) = (0, Some(total + price));
            for (option, &(max, window)) in ratios.iter().enumerate() {
                let bits = (recent >> (8 * option) & 255) << 1 | u64::from(has.has(option));
                after |= (bits % (1 << (window - 1))) << (8 * option);
                let excess = i64::from(bits.count_ones().saturating_sub(max));
                total = match penalty {
                    Penalty::Forbidden => total.filter(|_| excess == 0),
                    _ if cars < len.min(window as usize) => total,
                    Penalty::PerCar(scale) => total.map(|total| total - scale * excess),
                    Penalty::PerWindow(scale) => total.map(|total| total - scale * excess.min(1)),
                };
            }
            if let Some(total) = total {
                next.entry(after).and_modify(|best| *best = total.max(*best)).or_insert(total);
            }
        }
        totals = next;
    }
    totals.into_values().max()
}

#[test]
fn totals_equal_those_of_whole_windows_in_both_widths() {
    let rng = &mut random::stream(1, 0);
    for case in 0..300 {
        let ratio = |_| (rng.random_range(0..3), rng.random_range(1..5));
        let ratios = Vec::from_iter((0..case % 5).map(ratio));
        let unit = [1, 1000, 1 << 32][case / 15 % 3];
        let kind = |_| {
            (
                OptionSet(rng.random_range(0..1 << ratios.len())),
                rng.random_range(-2 * unit..7 * unit),
            )
        };
        let kinds = Vec::from_iter(BTreeMap::from_iter((0..1 + case % 13).map(kind)));
        let (scale, len) = (rng.random_range(1..3 * unit), rng.random_range(1..[5, 40][case % 2]));
        let penalty =
            [Penalty::Forbidden, Penalty::PerCar(scale), Penalty::PerWindow(scale)][case % 3];
        let total = checked(&ratios, &kinds, len, penalty).0;
        assert_eq!(
            total,
            plain(&ratios, &kinds, len, penalty),
            "{ratios:?} {kinds:?} {len} {penalty:?}"
        );
    }
}

/// With every kind of car at the sum of its options' prices, each option can be done alone. The
/// table is large enough to be cut into slices, and the line is done in halves.
#[test]
fn a_large_table_gives_the_same_total_and_work_on_any_number_of_threads() {
    let (ratios, len, penalty) = ([(2, 6), (3, 6), (2, 5), (2, 7), (2, 4)], 9, Penalty::PerCar(3));
    let price = |option: usize| 2 + option as i64;
    let kinds =
        Vec::from_iter((0..32).map(|has| (OptionSet(has), OptionSet(has).iter().map(price).sum())));
    let alone = |option| {
        let kinds = [(OptionSet(0), 0), (OptionSet(1), price(option))];
        plain(&ratios[option..=option], &kinds, len, penalty)
    };
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| checked(&ratios, &kinds, len, penalty))
    };
    let one = on(1);
    assert_eq!(one.0, (0..5).map(alone).sum());
    assert_eq!(one, on(5));
}
