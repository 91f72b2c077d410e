//! What a price proof proves.

use std::collections::BTreeMap;

use super::doubt::{Doubt, require};
use super::walks::{Penalty, Station, greatest_total};
use crate::model::{Criterion, Instance, Objective, OptionSet, Part, Subject, limits};
use crate::stop::SharedMeter;

/// Totals stay below this, so that no sum in the pass can overflow.
const LARGEST_TOTAL: i128 = 1 << 60;

/// The bound that one part proves. For feasibility it is 1 if the part holds and else 0.
pub(crate) fn check_part(
    instance: &Instance,
    subject: Subject,
    part: &Part,
    meter: SharedMeter,
) -> Result<u64, Doubt> {
    let refutes = |(orders, best): (i64, Option<i64>)| best.is_none_or(|best| best < orders);
    match subject {
        Subject::Feasibility => Ok(refutes(conflict_totals(instance, part, meter)?).into()),
        Subject::Bound(Objective::Slots) => {
            let slots = part.slots.unwrap_or(0);
            let room = (limits::POSITIONS - instance.cars) as u64;
            require((1..=room).contains(&slots), || format!("slots must be 1 to {room}"))?;
            let line = Line::new(instance, part, instance.cars + slots as usize - 1, true)?;
            Ok(if refutes((line.orders, line.best_within_ratios(meter)?)) { slots } else { 0 })
        }
        Subject::Bound(Objective::Held) => held_bound(instance, part, meter),
        Subject::Bound(objective) => cost_bound(instance, objective, part, meter),
    }
}

/// The orders' total price, and the greatest of any line within the part's ratios.
pub(crate) fn conflict_totals(
    instance: &Instance,
    part: &Part,
    meter: SharedMeter,
) -> Result<(i64, Option<i64>), Doubt> {
    let line = Line::new(instance, part, instance.cars, false)?;
    Ok((line.orders, line.best_within_ratios(meter)?))
}

/// The start of a line within the ratios is such a line too. So if no `cars - held + 1` of the
/// cars make one, no greater number does, and at least `held` are held back.
fn held_bound(instance: &Instance, part: &Part, meter: SharedMeter) -> Result<u64, Doubt> {
    let (held, cars) = (part.held.unwrap_or(0), instance.cars);
    require((1..=cars as u64).contains(&held), || format!("held must be 1 to {cars}"))?;
    let line = Line::new(instance, part, cars - held as usize + 1, false)?;
    let binds = |&option: &usize| instance.rules[option].criterion == Criterion::High;
    require(part.options.iter().all(binds), || "no car is held for a low-priority option".into())?;

    let demands = instance.classes.iter().map(|class| i64::from(class.demand));
    let mut cheapest: Vec<_> = part.prices.iter().zip(demands).collect();
    cheapest.sort_unstable();
    let (mut least, mut wanted) = (0, line.len as i64);
    for (price, demand) in cheapest {
        least += price * demand.min(wanted);
        wanted -= demand.min(wanted);
    }
    Ok(if line.best_adding_none(meter)?.is_none_or(|best| best < least) { held } else { 0 })
}

fn cost_bound(
    instance: &Instance,
    objective: Objective,
    part: &Part,
    meter: SharedMeter,
) -> Result<u64, Doubt> {
    let line = Line::new(instance, part, instance.cars, false)?;
    let scale = part.scale;
    require(scale > 0, || "the scale must be positive".into())?;
    let priority = |index: usize| instance.options[part.options[index]].priority;
    let mixed = (1..part.options.len()).any(|index| priority(index) != priority(0));
    require(!mixed, || "it mixes high- and low-priority options".into())?;

    // Where one violation costs more than all prices can win back, the best line has none.
    let prohibitive = i128::from(scale) > part.spread() * line.len as i128;
    let clean = if prohibitive { line.best_within_ratios(meter)? } else { None };
    let best = match clean {
        Some(best) => best,
        None => {
            let windows: u32 = part.options.iter().map(|&o| instance.options[o].ratio.window).sum();
            let most =
                i128::from(scale) * i128::from(windows) * (line.len + windows as usize) as i128;
            require(most < LARGEST_TOTAL, || "its scale would overflow".into())?;
            let penalty = match objective {
                Objective::Windows => Penalty::PerWindow(scale),
                _ => Penalty::PerCar(scale),
            };
            let best = greatest_total(&line.stations, &line.kinds, line.len, penalty, meter)?;
            best.expect("with penalties every line is allowed") - scale * line.inherited()
        }
    };
    Ok(u64::try_from(line.orders - best).map_or(0, |gap| gap.div_ceil(scale as u64)))
}

/// A part, checked for shape and laid on a line of `len` positions.
struct Line {
    len: usize,
    stations: Vec<Station>,
    /// Classes that these options cannot tell apart, each at the best price among them.
    kinds: Vec<(OptionSet, i64)>,
    /// The total price of the demand.
    orders: i64,
}

impl Line {
    fn new(instance: &Instance, part: &Part, len: usize, gaps: bool) -> Result<Self, Doubt> {
        let (prices, classes) = (part.prices.len(), instance.classes.len());
        require(prices == classes, || format!("it has {prices} prices for {classes} classes"))?;
        for (index, option) in part.options.iter().enumerate() {
            require(*option < instance.options.len(), || format!("there is no option {option}"))?;
            require(!part.options[..index].contains(option), || {
                format!("option {option} repeats")
            })?;
        }
        let largest = part.prices.iter().map(|&price| i128::from(price).abs()).max().unwrap_or(0);
        require(largest * (len.max(instance.cars) as i128) < LARGEST_TOTAL, || {
            "its prices would overflow".into()
        })?;

        let mut kinds: BTreeMap<_, _> = gaps.then_some((OptionSet(0), 0)).into_iter().collect();
        let mut orders = 0;
        for (class, &price) in instance.classes.iter().zip(&part.prices) {
            let best = kinds.entry(class.options.project(&part.options)).or_insert(price);
            *best = price.max(*best);
            orders += price * i64::from(class.demand);
        }
        let stations = part.options.iter().map(|&o| Station::new(instance, o, len)).collect();
        Ok(Self { len, stations, kinds: kinds.into_iter().collect(), orders })
    }

    fn inherited(&self) -> i64 {
        self.stations.iter().map(Station::inherited).sum()
    }

    fn best_within_ratios(&self, meter: SharedMeter) -> Result<Option<i64>, Doubt> {
        if self.inherited() > 0 { Ok(None) } else { self.best_adding_none(meter) }
    }

    /// The greatest total of any line on which none of today's cars is one too many.
    fn best_adding_none(&self, meter: SharedMeter) -> Result<Option<i64>, Doubt> {
        let [station] = &self.stations[..] else {
            return greatest_total(
                &self.stations,
                &self.kinds,
                self.len,
                Penalty::Forbidden,
                meter,
            );
        };
        // One option needs no states, however long its window: only its number of cars matters.
        let price = |has: u128| self.kinds.iter().find(|kind| kind.0.0 == has).map(|kind| kind.1);
        let (len, most) = (self.len as i64, station.most_cars(self.len) as i64);
        Ok(match (price(0), price(1)) {
            (Some(plain), Some(fitted)) => Some(plain * len + (fitted - plain).max(0) * most),
            (Some(plain), None) => Some(plain * len),
            (None, fitted) => fitted.filter(|_| most == len).map(|fitted| fitted * len),
        })
    }
}
