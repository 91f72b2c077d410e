//! From a file to its instances: finds the format, and picks the instance that is asked for.

use std::path::Path;

use super::books::{self, renault};
use super::detect::{self, Kind};
use super::finish::finish;
use super::input::{Contents, Entry, Found, Input};
use super::settings::{Cell, ReadSettings};
use super::{decode, models, native, sheet};
use crate::error::{Error, Result};
use crate::model::Instance;
use crate::words::listed;

/// Reads the instance in a file, in a Renault folder, or for `-` on standard input. The format is
/// found from the content.
pub fn read(path: impl AsRef<Path>, settings: &ReadSettings) -> Result<Instance> {
    let file = decode::display(path.as_ref());
    only(open(path.as_ref(), &file, settings)?, &file, settings)
}

/// As [`read`], for a file that may hold several instances.
pub fn read_all(path: impl AsRef<Path>, settings: &ReadSettings) -> Result<Vec<Entry>> {
    let file = decode::display(path.as_ref());
    let entry = |(name, found): (String, Result<Found>)| Entry {
        name,
        instance: found.and_then(|found| finish(found, &file, settings)),
    };
    let contents = asked_for(open(path.as_ref(), &file, settings)?, &file, settings)?;
    Ok(contents.into_iter().map(entry).collect())
}

/// As [`read`], from the content of a file. Messages call it `file`.
pub fn parse(content: impl Into<Vec<u8>>, file: &str, settings: &ReadSettings) -> Result<Instance> {
    only(contents(content.into(), file, settings)?, file, settings)
}

/// As [`parse`], with nothing guessed. A result may have been stored for a book that is now refused
/// as ambiguous.
#[cfg(feature = "cli")]
pub(crate) fn parse_literal(
    bytes: Vec<u8>,
    file: &str,
    settings: &ReadSettings,
) -> Result<Instance> {
    parse(bytes, file, &ReadSettings { literal: true, ..settings.clone() })
}

/// Reads an order book from rows in memory, the header first, as from a sheet with these cells.
/// Messages call it `name`.
///
/// ```
/// use carseq::{Cell, ReadSettings};
///
/// let rows: [[Cell; 3]; 3] = [
///     ["id".into(), "Qty".into(), "Sunroof 1/3".into()],
///     ["A".into(), 2.into(), true.into()],
///     ["B".into(), 4.0.into(), Cell::Empty],
/// ];
/// let book = carseq::from_rows(rows, "orders", &ReadSettings::default())?;
/// assert_eq!(book.cars(), 6);
/// assert!(book.notes()[0].contains("Qty"));
/// # Ok::<(), carseq::Error>(())
/// ```
pub fn from_rows<R: AsRef<[Cell]>>(
    rows: impl IntoIterator<Item = R>,
    name: &str,
    settings: &ReadSettings,
) -> Result<Instance> {
    finish(books::read_grid(&sheet::from_memory(rows, name)?, settings)?.into(), name, settings)
}

fn open(path: &Path, file: &str, settings: &ReadSettings) -> Result<Contents> {
    match renault::folder_of(path) {
        Some(_) if !settings.columns.is_empty() => Err(no_columns(file)),
        Some(folder) => Ok(vec![renault::read(&folder, settings)]),
        None => contents(decode::load(path)?, file, settings),
    }
}

fn contents(bytes: Vec<u8>, file: &str, settings: &ReadSettings) -> Result<Contents> {
    let stem = Path::new(file).file_stem().map_or(file.into(), |stem| stem.to_string_lossy());
    if sheet::is_workbook(&bytes) {
        return books::read_sheets(&sheet::read(&bytes, file)?, &stem, settings);
    }
    let mut notes = Vec::new();
    let text = decode::noted(bytes, file, settings.encoding.as_deref(), &mut notes)?;
    let (input, kind) = (Input { file, stem: &stem, settings }, detect::kind(&text));
    if !settings.columns.is_empty() && matches!(kind, Kind::Json | Kind::Params | Kind::Csplib) {
        return Err(no_columns(file));
    }
    let mut contents = match kind {
        Kind::Empty => return Err(Error::input(file, "the file is empty")),
        Kind::Json if native::is_ours(&text) => {
            let found = native::read(&text, input)?;
            vec![(found.instance.name.clone(), Ok(found))]
        }
        Kind::Json => models::json::read(&text, input)?,
        Kind::Params => vec![input.entry(None, models::params::read(&text, file))],
        Kind::Csplib if models::hexaly::is_hexaly(&text) => {
            vec![(stem.to_string(), models::hexaly::read(&text, input).map(Found::from))]
        }
        Kind::Foreign(cause) => return Err(Error::input(file, cause)),
        Kind::Csplib => models::csplib::read(&text, input),
        Kind::Table => vec![(stem.to_string(), books::read_text(&text, input).map(Found::from))],
    };
    for (_, found) in contents.iter_mut().filter(|_| !notes.is_empty()) {
        match found {
            // Other formats have such text only in comments.
            Ok(Found { instance, .. }) if instance.book.is_some() => {
                instance.reading.notes.splice(..0, notes.clone());
            }
            Err(Error::Input { cause, .. }) => *cause = format!("{cause}. {}", notes.join(" ")),
            _ => {}
        }
    }
    Ok(contents)
}

fn no_columns(file: &str) -> Error {
    Error::input(file, "--column is for order books, and this format fixes its columns")
}

fn asked_for(mut contents: Contents, file: &str, settings: &ReadSettings) -> Result<Contents> {
    let Some(name) = &settings.name else { return Ok(contents) };
    let key = |name: &str| models::short_name(name).to_lowercase().replace(['_', '-'], "/");
    let known = names(&contents);
    contents.retain(|(own, _)| key(own) == key(name));
    match contents.is_empty() {
        true => Err(Error::input(file, format!("no instance is named {name:?}; it has {known}"))),
        false => Ok(contents),
    }
}

fn only(contents: Contents, file: &str, settings: &ReadSettings) -> Result<Instance> {
    let mut contents = asked_for(contents, file, settings)?;
    match contents.len() {
        0 => Err(Error::input(file, "it holds no instance")),
        1 => finish(contents.remove(0).1?, file, settings),
        count => Err(Error::input(
            file,
            format!("it holds {count} instances; pick one with --name: {}", names(&contents)),
        )),
    }
}

fn names(contents: &Contents) -> String {
    listed(contents.iter().map(|(name, _)| name.clone()), "and")
}
