//! From keyword arguments, spelt as on the command line, to the library's settings.

use std::collections::HashMap;
use std::fmt::Display;
use std::str::FromStr;
use std::time::Duration;

use carseq::{Objective, Ratio, ReadSettings, Recipe, Settings};
use clap::ValueEnum;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::border::Error;
use crate::cells;

/// The words of each flag that was given. A flag that takes a list has a word for each item.
#[derive(FromPyObject)]
pub struct Flags(HashMap<String, Vec<String>>);

type Parsed<T> = Result<T, String>;

fn parsed<T: FromStr<Err: Display>>(word: &str) -> Parsed<T> {
    word.parse().map_err(|error: T::Err| error.to_string())
}

fn whole<T: TryFrom<u128>>(word: &str) -> Parsed<T> {
    let number: u128 = word.parse().map_err(|_| "give a whole number from 0")?;
    number.try_into().map_err(|_| "the number is too large".into())
}

fn choice<T: ValueEnum>(word: &str) -> Parsed<T> {
    T::from_str(word, false).map_err(|_| {
        let values = T::value_variants().iter().filter_map(T::to_possible_value);
        let names = values.filter(|value| !value.is_hide_set()).map(|v| v.get_name().to_owned());
        format!("give one of {}", Vec::from_iter(names).join(", "))
    })
}

/// A limit too long for the clock is none.
fn time_limit(word: &str) -> Parsed<Option<Duration>> {
    let seconds = word.parse().ok().filter(|&seconds: &f64| seconds >= 0.0);
    let seconds = seconds.ok_or("give seconds, as in 10 or 0.5, or None")?;
    Ok(Duration::try_from_secs_f64(seconds).ok())
}

impl Flags {
    pub fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    fn list<T>(&self, name: &str, parse: fn(&str) -> Parsed<T>) -> PyResult<Option<Vec<T>>> {
        let item = |word: &String| {
            parse(word).map_err(|cause| {
                Error::new_err(format!("invalid value '{word}' for {name}: {cause}"))
            })
        };
        self.0.get(name).map(|words| words.iter().map(item).collect()).transpose()
    }

    fn one<T>(&self, name: &str, parse: fn(&str) -> Parsed<T>) -> PyResult<Option<T>> {
        Ok(self.list(name, parse)?.and_then(|mut values| values.pop()))
    }

    fn set<T>(&self, field: &mut T, name: &str, parse: fn(&str) -> Parsed<T>) -> PyResult<()> {
        self.one(name, parse).map(|value| value.into_iter().for_each(|value| *field = value))
    }

    pub fn objective(&self) -> PyResult<Option<Objective>> {
        self.one("objective", choice)
    }

    pub fn ratios(&self) -> PyResult<Option<Vec<Ratio>>> {
        self.list("ratios", parsed)
    }

    pub fn format(&self) -> PyResult<carseq::Format> {
        Ok(self.one("format", choice)?.unwrap_or(carseq::Format::Json))
    }

    /// `tables` has the rules, the previous plan and the old plan, as far as they were given.
    pub fn reading(&self, tables: &Bound<PyDict>) -> PyResult<ReadSettings> {
        let table = |name| tables.get_item(name)?.map(|it| cells::source(&it, name)).transpose();
        let mut settings = ReadSettings::default();
        settings.name = self.one("name", parsed)?;
        settings.overrides = self.list("ratio", parsed)?.unwrap_or_default();
        settings.ratios = self.ratios()?.unwrap_or_default();
        settings.batch_limit = self.one("batch_limit", whole)?;
        settings.ranking = self.list("ranking", choice)?;
        settings.encoding = self.one("encoding", parsed)?;
        settings.columns = self.list("column", parsed)?.unwrap_or_default();
        settings.as_line = self.has("as_line");
        settings.rules = table("rules")?;
        settings.previous = table("previous")?;
        settings.replan = table("replan")?;
        settings.freeze = self.one("freeze", whole)?;
        settings.max_shift = self.one("max_shift", whole)?;
        Ok(settings)
    }

    pub fn solving(&self) -> PyResult<Settings> {
        let mut settings = Settings::default();
        self.set(&mut settings.time_limit, "time_limit", time_limit)?;
        self.set(&mut settings.method, "method", choice)?;
        self.set(&mut settings.heuristic, "heuristic", choice)?;
        self.set(&mut settings.memory_limit, "memory_limit", whole)?;
        self.set(&mut settings.seed, "seed", whole)?;
        self.set(&mut settings.prefix_length, "prefix_length", whole)?;
        settings.objective = self.objective()?;
        settings.strict = self.has("strict");
        settings.deterministic = self.has("deterministic");
        settings.snapshots = self.has("snapshots");
        settings.threads = self.one("threads", whole)?;
        settings.work_limit = self.one("work_limit", whole)?;
        settings.budget = self.one("budget", whole)?;
        settings.laggards = self.one("laggards", choice)?;
        settings.nogoods = self.one("nogoods", choice)?;
        settings.kernel = self.one("kernel", choice)?;
        settings.shard = self.one("shard", parsed)?;
        settings.project = self.list("project", whole)?.unwrap_or_default();
        Ok(settings)
    }

    pub fn recipe(&self) -> PyResult<Recipe> {
        let mut recipe = Recipe::default();
        let ratios = self.ratios()?.unwrap_or(recipe.ratios);
        let options = self.one("options", whole::<u16>)?.map_or(ratios.len(), usize::from);
        recipe.ratios = ratios.into_iter().cycle().take(options).collect();
        self.set(&mut recipe.cars, "cars", whole)?;
        self.set(&mut recipe.utilisation, "utilisation", parsed)?;
        self.set(&mut recipe.classes, "classes", whole)?;
        self.set(&mut recipe.seed, "seed", whole)?;
        self.set(&mut recipe.colours, "colours", whole)?;
        self.set(&mut recipe.low, "low", whole)?;
        self.set(&mut recipe.previous, "previous", whole)?;
        recipe.plant = self.has("plant");
        recipe.batch_limit = self.one("batch_limit", whole)?;
        recipe.ranking = self.list("ranking", choice)?;
        Ok(recipe)
    }
}
