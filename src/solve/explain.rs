//! Says in plain lines why the ratios cannot all be respected.

use std::collections::BTreeMap;

use crate::model::{Instance, Objective, OptionSet, Part};
use crate::stop::SharedMeter;
use crate::verify::{Doubt, conflict_totals};
use crate::words::{MOST_LISTED, listed};

/// What a search says that found every sequence to have a violation.
pub(super) fn searched(instance: &Instance) -> String {
    let rules = if instance.table().is_empty() { "" } else { " and rules" };
    format!("A search of every order found none that respects all ratios{rules}.")
}

/// A verified proof that some of the ratios cannot be respected together.
#[derive(Clone, Debug)]
pub(crate) struct Conflict {
    pub part: Part,
    /// The total price of the demand.
    orders: i64,
    /// The greatest total of a line within the ratios, if there is such a line.
    best: Option<i64>,
}

impl Conflict {
    /// `None` if the verifier finds that `part` proves nothing.
    pub fn verified(
        instance: &Instance,
        part: &Part,
        meter: SharedMeter,
    ) -> Result<Option<Self>, Doubt> {
        let (orders, best) = conflict_totals(instance, part, meter)?;
        Ok(best.is_none_or(|best| best < orders).then(|| Self {
            part: Part::new(part.options.clone(), 1, part.prices.clone()),
            orders,
            best,
        }))
    }

    /// The same proof as a bound of 1: a violation or an empty slot is made to cost more than all
    /// prices can win back.
    pub fn as_bound(&self, objective: Objective, cars: usize) -> Part {
        if objective == Objective::Held {
            return Part { held: Some(1), ..self.part.clone() };
        }
        let prohibitive = self.part.spread() as i64 * cars as i64 + 1;
        if objective != Objective::Slots {
            return Part { scale: prohibitive, ..self.part.clone() };
        }
        let lowest = self.part.prices.iter().min().copied().unwrap_or(0);
        let prices = self.part.prices.iter().map(|price| price - lowest + prohibitive).collect();
        Part { prices, slots: Some(1), ..self.part.clone() }
    }

    pub fn explain(&self, instance: &Instance) -> Vec<String> {
        let (options, cars) = (&self.part.options, instance.cars);
        let labels = listed(options.iter().map(|&option| instance.label(option)), "and");
        if let (None, &[option]) = (self.best, &options[..]) {
            return vec![match instance.option_demand(option) as usize == cars {
                true => format!("Over capacity: all {cars} cars need {labels}."),
                false => {
                    format!("The previous cars break {labels} in windows that reach into today.")
                }
            }];
        }
        let Some(best) = self.best else {
            let start = if instance.ranking().is_some() { " after the previous cars" } else { "" };
            return vec![format!(
                "No line of {cars} cars of these classes can respect {labels}{start}."
            )];
        };
        let indicator = |option| {
            let mut classes = instance.classes.iter().zip(&self.part.prices);
            classes.all(|(class, &price)| price == i64::from(class.options.has(option)))
        };
        if options.len() == 1 && indicator(options[0]) {
            let orders = self.orders;
            return vec![format!(
                "Over capacity: {orders} cars need {labels}, and at most {best} fit on a line of {cars}."
            )];
        }
        let mut lines =
            vec![format!("No order respects {labels} together. To see why, score each car:")];
        lines.extend(self.scores(instance));
        lines.push(format!(
            "Any line of {cars} cars within these ratios scores at most {best}; your orders score {}.",
            self.orders
        ));
        lines
    }

    /// A line for each price: by class numbers, or by option names where options have them.
    fn scores(&self, instance: &Instance) -> Vec<String> {
        let mut by_price: BTreeMap<i64, Vec<usize>> = BTreeMap::new();
        for (class, &price) in self.part.prices.iter().enumerate() {
            if price != 0 && instance.classes[class].demand > 0 {
                by_price.entry(price).or_default().push(class);
            }
        }
        if by_price.len() > MOST_LISTED {
            return vec![format!(
                "  {} different scores, listed as the prices in the JSON result",
                by_price.len()
            )];
        }
        let concerned: OptionSet = self.part.options.iter().copied().collect();
        let named = instance.options.iter().any(|option| option.name.is_some());
        let describe = |(price, classes): (&i64, &Vec<usize>)| {
            let cars: u32 = classes.iter().map(|&class| instance.classes[class].demand).sum();
            let who = if named {
                let sets =
                    classes.iter().map(|&c| OptionSet(instance.classes[c].options.0 & concerned.0));
                let sets: std::collections::BTreeSet<_> = sets.collect();
                let names = |set: OptionSet| match set.len() {
                    0 => "none of them".into(),
                    _ => format!(
                        "just {}",
                        set.iter().map(|o| instance.option_name(o)).collect::<Vec<_>>().join(" + ")
                    ),
                };
                format!("cars with {}", listed(sets.into_iter().map(names), "or"))
            } else {
                let noun = if classes.len() == 1 { "class" } else { "classes" };
                format!("{noun} {}", listed(classes.iter().map(usize::to_string), "and"))
            };
            format!("  {price:+} for {who} ({cars} ordered)")
        };
        by_price.iter().rev().map(describe).chain(["  0 for any other".into()]).collect()
    }
}

/// Why no order keeps `colour`, which has `painted` cars, within the batch limit.
pub(super) fn crowded(instance: &Instance, colour: &str, painted: u64) -> String {
    let limit = instance.batch_limit().unwrap_or(0);
    let others = instance.cars as u64 - painted;
    format!(
        "No order respects the batch limit of {limit}: colour {colour} has {painted} cars, and the \
         {others} others can break up at most {}.",
        (others + 1) * u64::from(limit)
    )
}
