//! Reads an instance for `check` and `merge`, in the way that their results ask for.

use std::path::{Path, PathBuf};

use carseq::{Instance, Objective, ReadSettings, SavedResult};

use super::{Result, terminal};
use crate::formats::ResultContent;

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
    let mut instance = carseq::read(file, &settings)?;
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

fn asks_for_day(settings: &ReadSettings) -> bool {
    [&settings.rules, &settings.previous, &settings.replan].iter().any(|source| source.is_some())
        || settings.batch_limit.is_some()
        || settings.ranking.is_some()
}
