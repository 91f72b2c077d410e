//! Values that no sequence's criteria pass. They tell when the least score is also the least
//! first criterion, then second, then third.

use crate::model::{Allowed, Criteria, Instance, Kind};

pub(super) fn ceilings(instance: &Instance) -> Criteria {
    let cars = instance.cars as u64;
    let line = cars + instance.previous.len() as u64;
    let mut ceilings = Criteria::default();
    for rule in &instance.rules {
        // Each of `spans` may miss its whole minimum, and each car be too many in `overlap` spans.
        let off = |range: &Allowed, spans: u64, overlap: u64| {
            let over = range.max.map_or(0, |_| line * overlap.min(line));
            spans.saturating_mul(range.min as u64).saturating_add(over)
        };
        let most = match &rule.kind {
            Kind::Ratio { option, ratio, .. } => {
                let previous = instance.previous.iter().filter(|car| car.options.has(*option));
                let fitted = u64::from(instance.option_demand(*option)) + previous.count() as u64;
                let too_many = fitted.saturating_sub(ratio.max.into());
                too_many * u64::from(ratio.window.saturating_sub(ratio.max))
            }
            Kind::Window { range, size, .. } => off(range, line, *size as u64),
            Kind::Block { range, size, .. } => off(range, cars / *size as u64, 1),
            Kind::Total { range, .. } => off(range, 1, 1),
            Kind::Run { range, .. } => off(range, cars.div_ceil(2), 1),
            Kind::Spread { .. } => cars * cars / 4,
            Kind::Changes
            | Kind::BatchLimit { .. }
            | Kind::After { .. }
            | Kind::Before { .. }
            | Kind::Position { .. } => cars,
        };
        let sum = &mut ceilings[rule.criterion];
        *sum = sum.saturating_add(most.saturating_mul(rule.weight));
    }
    ceilings
}
