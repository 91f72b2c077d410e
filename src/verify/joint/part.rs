//! The bound that one priced part proves.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::clock::Clock;
use super::counting::colour_counts;
use super::graph::{Charged, Graph};
use super::pass::{ByColour, Colour, Pass};
use super::readers::readers;
use super::terms::Terms;
use super::{PART_BYTES, overflow, require};
use crate::model::{Criterion, Instance, Kind, PricedPart};
use crate::stop::SharedMeter;
use crate::verify::Doubt;

/// A sum that remembers an overflow.
struct Sum(Option<i128>);

impl Sum {
    fn add(&mut self, price: impl Into<i128>, count: u64) {
        self.0 = self.0.and_then(|sum| sum.checked_add(price.into().checked_mul(count.into())?));
    }
}

/// For the sequences whose `batches`, by colour, are in range. Every rule of `part` must exist.
pub(super) fn check(
    instance: &Instance,
    terms: &Terms,
    part: &PricedPart,
    batches: &[RangeInclusive<usize>],
    meter: SharedMeter,
) -> Result<u64, Doubt> {
    check_shape(instance, terms, part)?;
    // What every sequence within the caps is worth at least, but for the bounded criterion.
    let mut worth = Sum(Some(0));
    instance
        .classes
        .iter()
        .zip(&part.prices)
        .for_each(|(c, &price)| worth.add(price, c.demand.into()));
    part.folds
        .iter()
        .for_each(|fold| worth.add(fold.price, fold.end.saturating_sub(fold.start) as u64));
    for (cap, &multiplier) in part.multipliers.iter().enumerate() {
        worth.add(-multiplier, terms.room(cap, &part.rules));
    }

    let (mut charged, mut change) = (Vec::new(), 0);
    for &index in &part.rules {
        let rule = &instance.rules[index];
        let unit = terms.cap_of(index).map_or(part.scale, |cap| part.multipliers[cap]);
        let price = i128::from(unit) * i128::from(rule.weight);
        if rule.kind == Kind::Changes {
            change = price;
        }
        let allowance = terms.allowance(index) / rule.weight;
        meter((instance.classes.len() + instance.previous.len()) as u64)?;
        let readers = readers(instance, &rule.kind, allowance == 0);
        let carried = readers.iter().map(|reader| reader.carried).fold(0, u64::saturating_add);
        worth.add(price, carried);
        let most = allowance.saturating_sub(carried);
        charged.extend(readers.into_iter().map(|reader| Charged { reader, price, most }));
        if charged.len() * instance.classes.len() * size_of::<usize>() > PART_BYTES / 4 {
            return Err(Doubt::TooLarge);
        }
    }
    for (&price, range) in part.batches.iter().flat_map(|all| &all.prices).zip(batches) {
        worth.add(price, *if price < 0 { range.end() } else { range.start() } as u64);
    }
    let colours = colours(instance, terms, part, change)?;
    let (patterns, prices) = patterns(instance, part, &charged);

    let clock = Clock::new(&part.folds, instance.cars, charged.iter().map(|c| &c.reader))?;
    let lanes = colours.last().map_or(0, |colour| colour.lanes.end);
    let graph = Graph::new(&charged, &clock, &patterns, (lanes + 4) * size_of::<i64>(), meter)?;
    let pass = Pass { graph: &graph, colours: &colours, prices: &prices };
    // Without any line no sequence is within the caps. That is for a bound on a cap to show.
    let Some(greatest) = pass.greatest_total(instance.cars, meter)? else { return Ok(0) };
    worth.add(-greatest, 1);
    let gap = worth.0.ok_or_else(overflow)?.max(0).unsigned_abs();
    let least = gap.div_ceil(part.scale as u128);
    let step = u128::from(common_weight(instance, &part.rules, terms.criterion));
    u64::try_from(least.next_multiple_of(step)).map_err(|_| overflow())
}

/// The greatest number that divides the weight of each of `rules` that feeds `criterion`, and so
/// divides their cost.
pub(crate) fn common_weight(instance: &Instance, rules: &[usize], criterion: Criterion) -> u64 {
    fn divisor(a: u64, b: u64) -> u64 {
        if b == 0 { a } else { divisor(b, a % b) }
    }
    let own = rules.iter().map(|&rule| &instance.rules[rule]).filter(|r| r.criterion == criterion);
    own.map(|rule| rule.weight).fold(0, divisor).max(1)
}

fn check_shape(instance: &Instance, terms: &Terms, part: &PricedPart) -> Result<(), Doubt> {
    let one_each = |numbers: &[i64], what: &str, count: usize, of: &str| {
        require(numbers.len() == count, || {
            format!("it has {} {what} for {count} {of}", numbers.len())
        })
    };
    let rising = |list: &[usize]| list.is_sorted_by(|a, b| a < b);
    require(part.scale > 0, || "the scale must be positive".into())?;
    one_each(&part.prices, "prices", instance.classes.len(), "classes")?;
    one_each(&part.multipliers, "multipliers", terms.caps.len(), "caps")?;
    require(part.multipliers.iter().all(|&m| m >= 0), || "a multiplier is negative".into())?;
    require(rising(&part.rules), || "its rules must be in rising order".into())?;
    for &index in &part.rules {
        let rule = &instance.rules[index];
        require(rule.criterion == terms.criterion || terms.cap_of(index).is_some(), || {
            format!("{} feeds {}, which has no cap", rule.name, rule.criterion)
        })?;
        require(rule.kind != Kind::Changes || part.batches.is_some(), || {
            "it counts colour changes, but has no batches".into()
        })?;
    }
    let Some(batches) = &part.batches else { return Ok(()) };
    let colours = instance.colours.len();
    require(colours > 0, || "it has batches, but the cars have no colour".into())?;
    one_each(&batches.prices, "batch prices", colours, "colours")?;
    let known = batches.exact.last().is_none_or(|&last| last < colours);
    require(rising(&batches.exact) && known, || "its exact colours are out of order".into())
}

/// The colours as the pass sees them. A part without batches has one, that of all cars.
fn colours(
    instance: &Instance,
    terms: &Terms,
    part: &PricedPart,
    change: i128,
) -> Result<Vec<Colour>, Doubt> {
    let Some(batches) = &part.batches else {
        return Ok(vec![Colour { lanes: 0..1, exact: false, opening: 0, first_opening: 0 }]);
    };
    let (mut colours, mut lanes) = (Vec::new(), 0);
    for (index, (cars, _)) in colour_counts(instance, terms.batch_limit).into_iter().enumerate() {
        let price = batches.prices[index];
        let opening = i64::try_from(i128::from(price) - change).map_err(|_| overflow())?;
        let is_free = instance.previous.last().is_none_or(|car| car.colour as usize == index);
        let exact = batches.exact.binary_search(&index).is_ok();
        let longest = terms.batch_limit.map_or(cars, |limit| limit.min(cars)).max(1);
        let first = lanes;
        lanes += if exact { longest } else { 1 };
        let first_opening = if is_free { price } else { opening };
        colours.push(Colour { lanes: first..lanes, exact, opening, first_opening });
    }
    Ok(colours)
}

/// The classes that have cars, by their letters. Of those that the pass cannot tell apart, the
/// best line takes the dearest.
fn patterns(
    instance: &Instance,
    part: &PricedPart,
    readers: &[Charged],
) -> (Vec<Vec<usize>>, Vec<ByColour>) {
    let mut patterns = BTreeMap::<Vec<usize>, BTreeMap<usize, i64>>::new();
    for (index, class) in instance.classes.iter().enumerate().filter(|(_, c)| c.demand > 0) {
        let letters = readers.iter().map(|charged| charged.reader.letters[index]).collect();
        let colour = if part.batches.is_some() { class.colour as usize } else { 0 };
        let best = patterns.entry(letters).or_default().entry(colour).or_insert(i64::MIN);
        *best = part.prices[index].max(*best);
    }
    patterns.into_iter().map(|(letters, prices)| (letters, Vec::from_iter(prices))).unzip()
}
