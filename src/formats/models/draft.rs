//! An instance as a list of classes gives it, before missing ratios are filled in.

use crate::error::{Error, Result};
use crate::formats::header::Override;
use crate::formats::input::{Found, Input};
use crate::model::{CarOption, Class, Instance, Priority, Ratio, limits};
use crate::words::counted;

/// The three sizes that most formats state first.
#[derive(Clone, Copy)]
pub(crate) struct Sizes {
    pub cars: usize,
    pub options: usize,
    pub classes: usize,
}

impl Sizes {
    pub fn checked([cars, options, classes]: [u64; 3]) -> Result<Self, String> {
        Ok(Self {
            cars: limits::within(cars, limits::CARS, "cars")?,
            options: limits::within(options, limits::OPTIONS, "options")?,
            classes: limits::within(classes, limits::CLASSES, "classes")?,
        })
    }
}

/// A class from its demand and one bit for each option, of which there are at most the limit.
pub(super) fn class(demand: u64, bits: &[u64]) -> Result<Class, String> {
    if let Some(option) = bits.iter().position(|&bit| bit > 1) {
        return Err(format!("option {option} is marked {}, not 0 or 1", bits[option]));
    }
    let demand = limits::within(demand, limits::CARS, "cars")? as u32;
    Ok(Class {
        demand,
        options: (0..bits.len()).filter(|&option| bits[option] == 1).collect(),
        colour: 0,
    })
}

pub(crate) struct Draft {
    /// Where the instance begins.
    pub place: String,
    pub sizes: Sizes,
    /// One for each option, or none at all.
    pub ratios: Vec<Ratio>,
    pub classes: Vec<Class>,
}

impl Input<'_> {
    pub fn entry(self, name: Option<&str>, draft: Result<Draft>) -> (String, Result<Found>) {
        let name = name.map_or(self.stem, short_name);
        (name.into(), draft.and_then(|draft| self.finish(name, draft)).map(Found::from))
    }

    fn finish(
        self,
        name: &str,
        Draft { place, sizes, ratios, classes }: Draft,
    ) -> Result<Instance> {
        let fail = |cause| Error::input(&place, cause);
        let demand: u64 = classes.iter().map(|class| u64::from(class.demand)).sum();
        if demand != sizes.cars as u64 {
            return Err(fail(format!(
                "the demands add up to {demand}, not to the {} stated",
                counted(sizes.cars, "car")
            )));
        }
        let given = &self.settings.ratios;
        if !given.is_empty() && given.len() != sizes.options && ratios.is_empty() {
            return Err(fail(format!(
                "--ratios gives {} for the {} of {name}",
                counted(given.len(), "ratio"),
                counted(sizes.options, "option")
            )));
        }
        let ratios = if ratios.is_empty() { given } else { &ratios };
        let mut options: Vec<_> = (0..sizes.options)
            .map(|option| ratios.get(option).copied().map(CarOption::from))
            .collect();
        for change in Override::all(self.settings)? {
            let option = change.position(&vec![None; sizes.options]).map_err(fail)?;
            if change.priority == Some(Priority::Low) {
                return Err(fail("only a factory day has low-priority options".into()));
            }
            options[option] = Some(change.ratio.into());
        }
        let options = options.into_iter().collect::<Option<_>>().ok_or_else(|| {
            fail(format!(
                "{name} lacks its ratios (each option's maximum and window): give all {} with --ratios, in the form 1/2,2/3,...",
                sizes.options
            ))
        })?;
        Instance::assemble(name, options, classes).map_err(fail)
    }
}

/// `4/72` for `Problem 4/72  (Regin & Puget #1)`.
pub(crate) fn short_name(name: &str) -> &str {
    let name = name.trim();
    match name.split_at_checked("problem ".len()) {
        Some((word, rest)) if word.eq_ignore_ascii_case("problem ") => {
            rest.split_whitespace().next().unwrap_or(name)
        }
        _ => name,
    }
}
