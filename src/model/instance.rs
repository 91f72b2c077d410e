//! Options, classes and the instance that holds them.

use serde::{Deserialize, Serialize};

use super::{
    Book, Criterion, Objective, PreviousCar, Ranking, Ratio, Reading, Replan, Rule, limits,
};
use crate::error::{Error, Result};

/// A class's position in the input. Under `slots`, the one past the last is the empty slot.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct ClassId(pub u32);

impl ClassId {
    #[inline(always)]
    pub fn new(index: usize) -> Self {
        Self(index as u32)
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A set of option positions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct OptionSet(pub u128);

impl OptionSet {
    #[inline(always)]
    pub fn has(self, option: usize) -> bool {
        self.0 >> option & 1 == 1
    }

    pub fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    #[inline(always)]
    pub fn iter(self) -> impl Iterator<Item = usize> {
        let mut rest = self.0;
        std::iter::from_fn(move || {
            let option = (rest != 0).then(|| rest.trailing_zeros() as usize)?;
            rest &= rest - 1;
            Some(option)
        })
    }

    /// A 0 or 1 for each of `options`, each after `gap`.
    pub fn bits(self, options: usize, gap: &str) -> String {
        (0..options).flat_map(|option| [gap, if self.has(option) { "1" } else { "0" }]).collect()
    }

    /// The set as seen through `options`: position `i` stands for `options[i]`.
    pub fn project(self, options: &[usize]) -> Self {
        (0..options.len()).filter(|&i| self.has(options[i])).collect()
    }
}

impl FromIterator<usize> for OptionSet {
    fn from_iter<I: IntoIterator<Item = usize>>(options: I) -> Self {
        Self(options.into_iter().fold(0, |set, option| set | 1 << option))
    }
}

/// How much a factory day cares about a ratio.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Priority {
    /// Counted by [`Criterion::High`]. Outside factory days every option is this.
    #[default]
    High,
    /// Counted by [`Criterion::Low`].
    Low,
}

impl Priority {
    pub(crate) fn criterion(self) -> Criterion {
        match self {
            Self::High => Criterion::High,
            Self::Low => Criterion::Low,
        }
    }
}

/// Something that a station fits to some of the cars.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CarOption {
    /// The name from the input, where it has one.
    pub name: Option<String>,
    /// The station's capacity.
    pub ratio: Ratio,
    /// Its priority on a factory day.
    pub priority: Priority,
}

impl From<Ratio> for CarOption {
    fn from(ratio: Ratio) -> Self {
        Self { name: None, ratio, priority: Priority::High }
    }
}

/// Cars with the same options and, on a factory day, the same colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Class {
    pub(crate) demand: u32,
    pub(crate) options: OptionSet,
    /// A position in the day's colours; 0 where cars have no colour.
    pub(crate) colour: u32,
}

impl Class {
    /// How many cars of this class the line builds.
    pub fn demand(&self) -> u32 {
        self.demand
    }

    /// The positions of the class's options, rising.
    pub fn options(&self) -> impl Iterator<Item = usize> + use<> {
        self.options.iter()
    }
}

/// The cars to sequence and the ratios to respect.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instance {
    pub(crate) name: String,
    pub(crate) options: Vec<CarOption>,
    pub(crate) classes: Vec<Class>,
    pub(crate) cars: usize,
    /// Each option's ratio in their order; colour changes and the batch limit, where they apply;
    /// then the plant's table.
    pub(crate) rules: Vec<Rule>,
    pub(crate) ranking: Ranking,
    /// The cars already on the line, in line order.
    pub(crate) previous: Vec<PreviousCar>,
    /// Colour names; empty where cars have no colour.
    pub(crate) colours: Vec<String>,
    /// It came with a rule table, if only an empty one.
    pub(crate) has_table: bool,
    pub(crate) replan: Option<Replan>,
    pub(crate) book: Option<Book>,
    pub(crate) reading: Reading,
}

impl Instance {
    /// An instance from its ratios and, for each class, its demand and its options' positions.
    pub fn new<O: IntoIterator<Item = usize>>(
        ratios: impl IntoIterator<Item = Ratio>,
        classes: impl IntoIterator<Item = (u32, O)>,
    ) -> Result<Self> {
        let fail = |cause| Error::input("instance", cause);
        let options: Vec<_> = ratios.into_iter().map(CarOption::from).collect();
        let classes = classes.into_iter().enumerate().map(|(class, (demand, has))| {
            let has = Self::option_set(has, options.len())
                .map_err(|cause| fail(format!("class {class}: {cause}")))?;
            Ok(Class { demand, options: has, colour: 0 })
        });
        let classes = classes.collect::<Result<_>>()?;
        Self::assemble("instance", options, classes).map_err(fail)
    }

    /// The set of `positions`, which must all be below `options`.
    pub(crate) fn option_set(
        positions: impl IntoIterator<Item = usize>,
        options: usize,
    ) -> Result<OptionSet, String> {
        limits::within(options as u64, limits::OPTIONS, "options")?;
        let known = |option| match option < options {
            true => Ok(option),
            false => Err(format!("there is no option {option} among {options} counted from 0")),
        };
        positions.into_iter().map(known).collect()
    }

    /// The way in for every reader: checks the limits and counts the cars.
    pub(crate) fn assemble(
        name: &str,
        options: Vec<CarOption>,
        classes: Vec<Class>,
    ) -> Result<Self, String> {
        limits::within(options.len() as u64, limits::OPTIONS, "options")?;
        limits::within(classes.len() as u64, limits::CLASSES, "classes")?;
        let cars = classes.iter().map(|class| u64::from(class.demand)).sum();
        let cars = limits::within(cars, limits::CARS, "cars")?;
        if cars == 0 {
            return Err("there are no cars to sequence".into());
        }
        let mut line = Self {
            name: name.into(),
            options,
            classes,
            cars,
            rules: Vec::new(),
            ranking: Ranking::LINE,
            previous: Vec::new(),
            colours: Vec::new(),
            has_table: false,
            replan: None,
            book: None,
            reading: Reading::default(),
        };
        line.rules = (0..line.options.len()).map(|option| line.ratio_rule(option)).collect();
        Ok(line)
    }

    /// Changes one option's ratio and priority, and its rule with them.
    pub(crate) fn set_ratio(&mut self, option: usize, ratio: Ratio, priority: Priority) {
        (self.options[option].ratio, self.options[option].priority) = (ratio, priority);
        self.rules[option] = self.ratio_rule(option);
    }

    /// The name from the input, or else the file's.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// A sentence for each guess made and each thing set aside while reading.
    pub fn notes(&self) -> &[String] {
        &self.reading.notes
    }

    /// The number of cars to sequence.
    pub fn cars(&self) -> usize {
        self.cars
    }

    /// The options, in input order.
    pub fn options(&self) -> &[CarOption] {
        &self.options
    }

    /// The classes, in input order.
    pub fn classes(&self) -> &[Class] {
        &self.classes
    }

    /// The objective that applies unless another is asked for.
    pub(crate) fn own_objective(&self) -> Objective {
        if self.ranking().is_some() { Objective::Day } else { Objective::Excess }
    }

    /// The objective that applies when `asked` is requested, or none is.
    pub(crate) fn objective(&self, asked: Option<Objective>) -> Result<Objective> {
        match (asked, self.ranking().is_some()) {
            (None, _) | (Some(Objective::Day), true) => Ok(self.own_objective()),
            (Some(Objective::Held), _) if self.has_hard() => Err(Error::usage(
                "the objective held keeps only ratios: it cannot honour a rule table or a replan",
            )),
            (Some(Objective::Held), _) => Ok(Objective::Held),
            (Some(other), true) => Err(Error::usage(format!(
                "{} is a factory day, scored by its own ranking: the objective {other} would \
                 drop its priorities, paint and previous cars",
                self.name
            ))),
            (Some(Objective::Day), false) => {
                Err(Error::usage(format!("{} is not a factory day", self.name)))
            }
            (Some(objective), false) => Ok(objective),
        }
    }

    /// How many cars have `option`.
    pub(crate) fn option_demand(&self, option: usize) -> u32 {
        self.classes.iter().filter(|c| c.options.has(option)).map(|c| c.demand).sum()
    }

    /// An option as messages name it, with its ratio.
    pub(crate) fn label(&self, option: usize) -> String {
        let CarOption { name, ratio, .. } = &self.options[option];
        name.as_ref().map_or(format!("option {option} ({ratio})"), |name| format!("{name} {ratio}"))
    }

    pub(crate) fn option_name(&self, option: usize) -> String {
        self.options[option].name.clone().unwrap_or_else(|| format!("option {option}"))
    }
}
