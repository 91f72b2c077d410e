//! Reads an instance for `check` and `merge`, in the way that their results ask for.

use std::path::{Path, PathBuf};

use carseq::{Instance, Objective, ReadSettings, SavedResult};

use super::{Result, terminal};
use crate::formats::{ResultContent, parse_literal};

/// Whether `objective` is one that a factory day would refuse, so that nothing may be guessed that
/// would make the book one.
pub fn is_for_lines(objective: Option<Objective>) -> bool {
    matches!(objective, Some(Objective::Excess | Objective::Windows | Objective::Slots))
}

/// The instance, and each result or why it cannot be read. Prints the notes on both.
pub fn read(
    file: &Path,
    results: &[PathBuf],
    mut settings: ReadSettings,
    objective: Option<Objective>,
) -> Result<(Instance, Vec<std::result::Result<SavedResult, carseq::Error>>)> {
    if [file].into_iter().chain(results.iter().map(AsRef::as_ref)).filter(|&it| it == "-").count()
        > 1
    {
        return Err("only one of the instance and the result can be standard input".into());
    }
    let load = |path: &PathBuf| ResultContent::load(path, settings.encoding.as_deref());
    let contents: Vec<_> = results.iter().map(load).collect();
    settings.as_line = match objective {
        Some(_) => is_for_lines(objective),
        None if asks_for_day(&settings) => false,
        None => {
            let named: Vec<_> = contents.iter().flatten().filter_map(|it| it.objective()).collect();
            !named.is_empty() && named.into_iter().map(Some).all(is_for_lines)
        }
    };
    let mut instance = match carseq::read(file, &settings) {
        Ok(instance) => instance,
        Err(refusal) => literal_reading(file, &settings, &contents).ok_or(refusal)?,
    };
    if objective == Some(Objective::Held) {
        // No release that guessed nothing held cars back, and a short plan might fit its reading.
        instance.reading.literal = None;
    }
    let saved: Vec<_> = contents.into_iter().map(|content| content?.read(&instance)).collect();
    let mut readable = saved.iter().flatten();
    let first = readable.next().map_or(&instance, |first| instance.reading_for(&first.claims));
    if !std::ptr::eq(first, &instance) && readable.all(|it| it.claims.literal) {
        instance = first.clone();
    }
    instance.notes().iter().for_each(terminal::note);
    saved.iter().flatten().flat_map(|saved| &saved.notes).for_each(terminal::note);
    Ok((instance, saved))
}

/// A book that is now refused, as it reads with nothing guessed, if a result was made for that.
fn literal_reading(
    file: &Path,
    settings: &ReadSettings,
    contents: &[std::result::Result<ResultContent, carseq::Error>],
) -> Option<Instance> {
    // Only a file can be read twice, and nothing stored that long ago had rules or a replan.
    let size = file.metadata().ok().filter(|found| found.is_file() && file != "-")?.len();
    if size > carseq::limits::FILE_BYTES || has_more_files(settings) {
        return None;
    }
    let name = file.display().to_string();
    let literal = parse_literal(std::fs::read(file).ok()?, &name, settings).ok()?;
    let fitting = contents.iter().flatten().find(|content| content.fits(&literal))?;
    terminal::note(fitting.literal_note());
    Some(literal)
}

fn has_more_files(settings: &ReadSettings) -> bool {
    [&settings.rules, &settings.previous, &settings.replan].iter().any(|source| source.is_some())
}

fn asks_for_day(settings: &ReadSettings) -> bool {
    has_more_files(settings) || settings.batch_limit.is_some() || settings.ranking.is_some()
}
