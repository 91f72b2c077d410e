//! Files in: instances in every supported format, and results. Also instances out.

mod books;
mod convert;
mod decode;
mod detect;
mod grid;
mod header;
mod input;
mod json;
mod models;
mod native;
mod number;
mod results;
mod settings;
mod sheet;

use std::path::Path;

use books::renault;
#[cfg(feature = "cli")]
pub(crate) use books::renault::is_day_file;
pub(crate) use books::{Layout, assemble};
pub use convert::{Conversion, Format, convert};
use detect::Kind;
pub(crate) use grid::{Grid, delimited};
pub(crate) use header::option_header;
pub use input::Entry;
use input::Input;
pub use results::*;
pub use settings::{Cell, ReadSettings, Source};

use crate::error::{Error, Result};
use crate::model::Instance;

/// Reads the instance in a file, in a Renault folder, or for `-` on standard input. The format is
/// found from the content.
pub fn read(path: impl AsRef<Path>, settings: &ReadSettings) -> Result<Instance> {
    only(read_all(&path, settings)?, &decode::display(path.as_ref()))
}

/// As [`read`], for a file that may hold several instances.
pub fn read_all(path: impl AsRef<Path>, settings: &ReadSettings) -> Result<Vec<Entry>> {
    let path = path.as_ref();
    let file = decode::display(path);
    let entries = match renault::folder_of(path) {
        Some(folder) => vec![renault::read(&folder, settings)],
        None => entries(decode::load(path)?, &file, settings)?,
    };
    select(entries, &file, settings)
}

/// As [`read`], from the content of a file. Messages call it `file`.
pub fn parse(content: impl Into<Vec<u8>>, file: &str, settings: &ReadSettings) -> Result<Instance> {
    only(select(entries(content.into(), file, settings)?, file, settings)?, file)
}

fn entries(bytes: Vec<u8>, file: &str, settings: &ReadSettings) -> Result<Vec<Entry>> {
    let stem = Path::new(file).file_stem().map_or(file.into(), |stem| stem.to_string_lossy());
    if sheet::is_workbook(&bytes) {
        return books::read_sheets(sheet::read(&bytes, file)?, &stem, settings);
    }
    let text = decode::text(bytes, file, settings.encoding.as_deref())?;
    let input = Input { file, stem: &stem, settings };
    Ok(match detect::kind(&text) {
        Kind::Empty => return Err(Error::input(file, "the file is empty")),
        Kind::Json if native::is_ours(&text) => vec![native::read(&text, input)?],
        Kind::Json => models::json::read(&text, input)?,
        Kind::Params => vec![input.entry(None, models::params::read(&text, file))],
        Kind::Csplib => models::csplib::read(&text, input),
        Kind::Table => {
            vec![Entry { name: stem.to_string(), instance: books::read_text(&text, input) }]
        }
    })
}

/// Keeps the entries that were asked for, and applies the settings for a factory day.
fn select(mut entries: Vec<Entry>, file: &str, settings: &ReadSettings) -> Result<Vec<Entry>> {
    if let Some(name) = &settings.name {
        let key = |name: &str| models::short_name(name).to_lowercase().replace(['_', '-'], "/");
        let known = names(&entries);
        entries.retain(|entry| key(&entry.name) == key(name));
        if entries.is_empty() {
            return Err(Error::input(
                file,
                format!("no instance is named {name:?}; it has {known}"),
            ));
        }
    }
    let as_asked = |instance: Instance| {
        if settings.batch_limit.is_none() && settings.ranking.is_none() {
            return Ok(instance);
        }
        let mut day = instance.day().ok_or_else(|| {
            let cause = "a batch limit or a ranking needs a factory day: colours, a low-priority \
                         option or previous cars";
            Error::input(file, cause)
        })?;
        day.batch_limit = settings.batch_limit.or(day.batch_limit);
        day.ranking = settings.ranking.clone().unwrap_or(day.ranking);
        instance.with_day(day).map_err(|cause| Error::input(file, cause))
    };
    Ok(entries
        .into_iter()
        .map(|Entry { name, instance }| Entry { name, instance: instance.and_then(as_asked) })
        .collect())
}

fn only(mut entries: Vec<Entry>, file: &str) -> Result<Instance> {
    match entries.len() {
        0 => Err(Error::input(file, "it holds no instance")),
        1 => entries.remove(0).instance,
        count => Err(Error::input(
            file,
            format!("it holds {count} instances; pick one with --name: {}", names(&entries)),
        )),
    }
}

fn names(entries: &[Entry]) -> String {
    crate::words::listed(entries.iter().map(|entry| entry.name.clone()), "and")
}
