//! The facts about an instance that need no search.

use serde::Serialize;

use super::{
    Allowed, ClassId, Criterion, Instance, Kind, Objective, Priority, Problem, Rule, Scope,
    Selection,
};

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
    /// The plant's rules, with every `each` written out.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub rules: Vec<RuleInfo>,
    /// A sentence for each guess made and each thing set aside while reading.
    pub notes: Vec<String>,
}

/// One of the plant's rules, in the columns of its table.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct RuleInfo {
    /// Its name in breaches.
    pub name: String,
    /// The kind; `position` for the book's columns `earliest` and `latest`.
    pub kind: &'static str,
    /// The selector.
    pub cars: String,
    /// How many of today's cars it matches.
    pub matching: usize,
    /// The least, where there is one.
    pub min: Option<usize>,
    /// The most, where there is one; for `spread` the tolerance.
    pub max: Option<usize>,
    /// The cars in a window or a block, or those that `after` looks back on.
    pub size: Option<usize>,
    /// The first position of the stretch, from 1.
    pub from: usize,
    /// Its last position.
    pub to: usize,
    /// The second selector of `after` and `before`.
    pub other: Option<String>,
    /// The criterion that its cost goes to.
    pub priority: Criterion,
    /// What one unit of its cost adds there.
    pub weight: u64,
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
            rules: self.table().iter().filter_map(|rule| self.rule_info(rule)).collect(),
            notes: self.notes().to_vec(),
        }
    }

    fn rule_info(&self, rule: &Rule) -> Option<RuleInfo> {
        let at_most = |max| Allowed { min: 0, max };
        let (kind, scope, range, size, other) = match &rule.kind {
            Kind::Ratio { .. } | Kind::Changes | Kind::BatchLimit { .. } => return None,
            Kind::Window { scope, range, size } => ("window", scope, *range, Some(*size), None),
            Kind::Block { scope, range, size } => ("block", scope, *range, Some(*size), None),
            Kind::Total { scope, range } => ("total", scope, *range, None, None),
            Kind::Run { scope, range } => ("run", scope, *range, None, None),
            Kind::After { scope, other, size } => {
                ("after", scope, at_most(None), Some(*size), Some(other))
            }
            Kind::Before { scope, other } => ("before", scope, at_most(None), None, Some(other)),
            Kind::Spread { scope, tolerance } => {
                ("spread", scope, at_most(Some(*tolerance)), None, None)
            }
            Kind::Position { allowed } => {
                let bound = (0..allowed.len()).filter(|&class| allowed[class] != (0..self.cars));
                let (text, classes) = ("earliest or latest".into(), bound.collect());
                let cars = Selection { text, classes, ..Selection::default() };
                let scope = Scope { cars, stretch: 0..self.cars, sees_previous: false };
                ("position", &{ scope }, at_most(None), None, None)
            }
        };
        let demands = scope.cars.classes.ones().map(|class| self.classes[class].demand as usize);
        Some(RuleInfo {
            name: rule.name.clone(),
            kind,
            cars: scope.cars.text.clone(),
            matching: demands.sum(),
            min: Some(range.min).filter(|&min| min > 0),
            max: range.max,
            size,
            from: scope.stretch.start + 1,
            to: scope.stretch.end,
            other: other.map(|other| other.text.clone()),
            priority: rule.criterion,
            weight: rule.weight,
        })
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
