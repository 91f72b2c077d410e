//! The names in a Renault folder.

use std::path::{Path, PathBuf};

use crate::model::Criterion;

pub(super) const VEHICLES: &str = "vehicles.txt";
pub(super) const RATIOS: &str = "ratios.txt";
pub(super) const BATCH_LIMIT: &str = "paint_batch_limit.txt";
pub(super) const OBJECTIVES: &str = "optimization_objectives.txt";
pub(super) const FILES: [&str; 4] = [VEHICLES, RATIOS, BATCH_LIMIT, OBJECTIVES];
pub(super) const VEHICLE_COLUMNS: [&str; 4] = ["Date", "SeqRank", "Ident", "Paint Color"];
/// How each criterion's name begins, and how it goes on when written.
pub(super) const CRITERIA: [(Criterion, &str, &str); 3] = [
    (Criterion::High, "high_priority", "_level_and_difficult_to_satisfy_ratio_constraints"),
    (Criterion::Low, "low_priority", "_level_ratio_constraints"),
    (Criterion::Paint, "paint_color", "_batches"),
];

/// Whether `path` is the file `name`, in any letter case or saved again as CSV.
fn is_named(path: &Path, name: &str) -> bool {
    let found = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    found == name || found == name.replace(".txt", ".csv")
}

/// Whether `path` has the name of one of a day's four files.
#[cfg(feature = "cli")]
pub(crate) fn is_day_file(path: &Path) -> bool {
    FILES.into_iter().any(|name| is_named(path, name))
}

pub(super) fn find(folder: &Path, name: &str) -> Option<PathBuf> {
    let others = || {
        folder
            .read_dir()
            .ok()?
            .flatten()
            .map(|entry| entry.path())
            .filter(|path| is_named(path, name))
            .min()
    };
    Some(folder.join(name)).filter(|path| path.exists()).or_else(others)
}

/// The day's folder, if `path` is a folder or one of a day's files with another beside it.
pub(crate) fn folder_of(path: &Path) -> Option<PathBuf> {
    if path.is_dir() {
        return Some(path.into());
    }
    let own = FILES.into_iter().find(|name| is_named(path, name)).filter(|_| path.exists())?;
    let folder = path.parent().filter(|parent| *parent != Path::new("")).unwrap_or(Path::new("."));
    FILES.into_iter().any(|name| name != own && find(folder, name).is_some()).then(|| folder.into())
}
