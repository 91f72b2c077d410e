//! Writes an instance in another format, and says what that format cannot hold.

use super::books::{self, renault};
use super::models::{csplib, params};
use super::read::parse;
use super::settings::{ReadSettings, Source};
use super::{native, rules};
use crate::error::{Error, Result};
use crate::model::{Criterion, Instance, Priority};

/// A format that instances can be written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Format {
    /// The CSPLib layout.
    Csplib,
    /// carseq's own JSON, which holds everything.
    Json,
    /// MiniZinc data.
    Minizinc,
    /// An order book.
    Csv,
    /// The four files of a Renault day.
    Renault,
}

/// An instance in another format.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Conversion {
    /// Each file's name and text. Formats of one file leave the name empty.
    pub files: Vec<(String, String)>,
    /// What the instance has and the files lack. Empty if nothing is lost.
    pub lost: Vec<String>,
    /// The rule table as CSV, where the file lacks it but means the same when read with it.
    pub rules: Option<String>,
}

/// The entry of [`Conversion::lost`] for the rule table.
pub(crate) const RULES_LOST: &str = "the rules";

/// Writes `instance` in `format`. Fails where the result could not be read back.
pub fn convert(instance: &Instance, format: Format) -> Result<Conversion> {
    let single = |text| vec![(String::new(), text)];
    let files = match (format, &instance.day()) {
        (Format::Csplib, _) => single(csplib::write(instance)),
        (Format::Json, _) => single(native::write(instance)),
        (Format::Minizinc, _) => single(params::write(instance)),
        (Format::Csv, _) if instance.options.is_empty() && !instance.has_table => {
            return Err(Error::usage("an order book needs at least one option"));
        }
        (Format::Csv, _) => single(books::write(instance)),
        (Format::Renault, Some(day)) => renault::write(instance, day),
        (Format::Renault, None) => {
            return Err(Error::usage(format!("{} is not a factory day", instance.name)));
        }
    };
    let rules = (format == Format::Csv).then(|| rules_beside(instance, &files[0].1)).flatten();
    Ok(Conversion { files, lost: losses(instance, format), rules })
}

/// A selector may name a column that the written book calls otherwise, so the table is tried.
fn rules_beside(instance: &Instance, book: &str) -> Option<String> {
    let table = instance.has_table.then(|| rules::to_csv(&instance.reading.rule_rows))?;
    let rules = Some(Source::Content(table.clone().into()));
    let again = parse(book, "", &ReadSettings { rules, ..ReadSettings::default() }).ok()?;
    (again.table() == instance.table()).then_some(table)
}

fn losses(instance: &Instance, format: Format) -> Vec<String> {
    let day = instance.day();
    let (day, book) = (day.as_ref(), instance.book.as_ref());
    let by_class = matches!(format, Format::Csplib | Format::Minizinc);
    let by_car = matches!(format, Format::Csv | Format::Renault);
    let holds_no_flags = by_class || format == Format::Csv;
    let low = instance.options.iter().any(|option| option.priority == Priority::Low);
    let painted = day.is_some_and(|day| !day.colours.is_empty());
    let previous = day.is_some_and(|day| !day.previous.is_empty());
    let has_ids = book.is_some_and(|book| book.id_column.is_some());
    let shared_ids =
        format == Format::Renault && book.is_some_and(|book| book.quantity_column.is_some());
    let kinds: rustc_hash::FxHashSet<_> =
        instance.classes.iter().map(|class| (class.options, class.colour)).collect();
    let unbuilt =
        format == Format::Renault && instance.classes.iter().any(|class| class.demand == 0);

    let mut lost = Vec::new();
    let mut lose = |is_lost: bool, what: &str| lost.extend(is_lost.then(|| what.to_string()));
    lose(
        by_class && instance.options.iter().any(|option| option.name.is_some()),
        "the options' names",
    );
    lose(format != Format::Json && instance.has_table, RULES_LOST);
    lose(format != Format::Json && instance.replan.is_some(), "the old plan");
    lose(by_class && low, "the priorities");
    lose(by_class && painted, "the colours");
    lose(by_class && previous, "the previous cars");
    lose(has_ids && (by_class || shared_ids), "the ids");
    lose(
        by_car && (kinds.len() < instance.classes.len() && !instance.has_table || unbuilt),
        "the numbering of the classes",
    );
    lose(
        day.is_some()
            && (by_class
                || format == Format::Csv && !(low || painted || previous || instance.has_table)),
        "the scoring as a factory day",
    );
    if let Some(book) = book.filter(|book| !book.carried.is_empty()) {
        let names = book.carried.iter().map(|&column| crate::words::quoted(&book.columns[column]));
        let dated = format == Format::Renault
            && book.carried.iter().all(|&c| ["Date", "SeqRank"].contains(&&*book.columns[c]));
        let what = if dated {
            "the dates and ranks".into()
        } else {
            format!("the columns {}", crate::words::listed(names, "and"))
        };
        lose(by_class || format == Format::Renault, &what);
    }
    if let Some(day) = day.filter(|_| holds_no_flags) {
        let ranking: Vec<_> = day.ranking.iter().map(Criterion::to_string).collect();
        lose(
            day.ranking != Criterion::RANKED,
            &format!("the ranking (--ranking {})", ranking.join(",")),
        );
        lose(
            day.batch_limit.is_some(),
            &format!("the batch limit (--batch-limit {})", day.batch_limit.unwrap_or(0)),
        );
    }
    lost
}
