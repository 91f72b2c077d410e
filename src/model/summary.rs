//! The facts about an instance that need no search.

use serde::Serialize;

use super::{ClassId, Criterion, Instance, Objective, Priority, Problem};

/// An instance at a glance. It serialises as `carseq info --json` prints it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Info {
    /// The instance's name.
    pub name: String,
    /// Cars to sequence.
    pub cars: usize,
    /// Classes, those without cars included.
    pub classes: usize,
    /// Pairs of first two cars that respect the ratios and the demand.
    pub prefixes: u64,
    /// The load on each option.
    pub options: Vec<OptionInfo>,
    /// A factory day's criteria, by rank.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ranking: Option<Vec<Criterion>>,
    /// A factory day's cars that are already on the line.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub previous_cars: Option<usize>,
    /// A factory day's number of colours.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub colours: Option<usize>,
    /// A factory day's longest allowed run of one colour.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub batch_limit: Option<u32>,
}

/// The load on one option.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct OptionInfo {
    /// The option's name, or `option N`.
    pub name: String,
    /// The most cars with the option in a window.
    pub max: u32,
    /// The window's length.
    pub window: u32,
    /// Its priority on a factory day.
    pub priority: Priority,
    /// Cars with the option.
    pub demand: u32,
    /// demand / (cars · max / window); `None` where cars need an option whose `max` is 0.
    pub utilisation: Option<f64>,
    /// cars − window · demand / max; `None` where `utilisation` is.
    pub slack: Option<f64>,
}

impl Instance {
    /// Sizes, the load on each option, and the number of prefixes.
    pub fn info(&self) -> Info {
        let day = self.ranking();
        Info {
            name: self.name.clone(),
            cars: self.cars,
            classes: self.classes.len(),
            prefixes: self.prefixes(),
            options: self.loads(),
            ranking: day.map(<[_]>::to_vec),
            previous_cars: day.map(|_| self.previous.len()),
            colours: day.map(|_| self.colours.len()),
            batch_limit: self.batch_limit(),
        }
    }

    pub(crate) fn loads(&self) -> Vec<OptionInfo> {
        let load = |(index, option): (usize, &super::CarOption)| {
            let (max, window) = (option.ratio.max, option.ratio.window);
            let demand = self.option_demand(index);
            let span = (max > 0 || demand == 0)
                .then(|| f64::from(window) * f64::from(demand) / f64::from(max.max(1)));
            OptionInfo {
                name: self.option_name(index),
                max,
                window,
                priority: option.priority,
                demand,
                utilisation: span.map(|span| span / self.cars as f64),
                slack: span.map(|span| self.cars as f64 - span),
            }
        };
        self.options.iter().enumerate().map(load).collect()
    }

    fn prefixes(&self) -> u64 {
        let problem = Problem::new(self, Objective::Excess, 0);
        let clashes = problem.clashes();
        let sound = |prefix: &[ClassId]| !clashes(prefix) && !problem.overdraws(prefix);
        let after = |first| match self.cars {
            1 => 1,
            _ => problem.built().filter(|&second| sound(&[first, second])).count() as u64,
        };
        problem.built().filter(|&first| sound(&[first])).map(after).sum()
    }
}
