//! Output files: checked before the work, and replaced only when the new one is complete.

use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::Result;

pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// A path that could be written when it was checked.
pub struct Destination {
    shown: PathBuf,
    /// With links followed, so that a link keeps pointing at the new file.
    real: PathBuf,
}

impl Destination {
    /// Fails if `path` cannot be written, or would overwrite one of `inputs` or a Renault file in
    /// it.
    pub fn check(path: &Path, inputs: &[&Path]) -> Result<Self> {
        let real = path.canonicalize().unwrap_or_else(|_| path.into());
        let destination = Self { shown: path.into(), real };
        let clashes = |input: &&Path| {
            let Ok(input) = input.canonicalize() else { return false };
            let real = &destination.real;
            let same_day = |folder: Option<&Path>| is_day_file(real) && real.parent() == folder;
            input == *real
                || same_day(Some(&input))
                || is_day_file(&input) && same_day(input.parent())
        };
        let probe = || match fs::metadata(&destination.real) {
            _ if inputs.iter().any(clashes) => Err(io::Error::other("it is the input")),
            Ok(found) if found.is_dir() => Err(io::Error::other("it is a folder")),
            Ok(found) if !found.is_file() => Ok(()),
            Ok(_) => {
                OpenOptions::new().append(true).open(&destination.real)?;
                destination.draft().map(drop)
            }
            Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error),
            Err(_) if path.to_string_lossy().ends_with('/') => {
                Err(io::Error::other("it is a folder"))
            }
            Err(_) => destination.draft().map(drop),
        };
        destination.named(probe())?;
        Ok(destination)
    }

    pub fn path(&self) -> &Path {
        &self.shown
    }

    fn named(&self, result: io::Result<()>) -> Result<()> {
        // The draft's own name would only confuse.
        result.map_err(|error| {
            let cause = error.to_string();
            let cause = cause.split(" at path ").next().unwrap_or_default();
            format!("{}: cannot be written: {cause}", self.shown.display()).into()
        })
    }

    fn draft(&self) -> io::Result<NamedTempFile> {
        let folder = self.real.parent().filter(|folder| *folder != Path::new(""));
        let create = |path: &Path| OpenOptions::new().write(true).create_new(true).open(path);
        tempfile::Builder::new().prefix(".carseq").make_in(folder.unwrap_or(Path::new(".")), create)
    }

    pub fn write(&self, content: &[u8]) -> Result<()> {
        let replace = || {
            let old = fs::metadata(&self.real).ok();
            // A pipe or a device must stay what it is.
            if old.as_ref().is_some_and(|old| !old.is_file()) {
                return fs::write(&self.real, content);
            }
            let mut draft = self.draft()?;
            draft.write_all(content)?;
            if let Some(old) = old {
                draft.as_file().set_permissions(old.permissions())?;
            }
            draft.persist(&self.real).map(drop).map_err(|failure| failure.error)
        };
        self.named(replace())
    }
}

fn is_day_file(path: &Path) -> bool {
    let stems = ["vehicles", "ratios", "paint_batch_limit", "optimization_objectives"];
    path.file_stem().is_some_and(|stem| stems.iter().any(|day| stem.eq_ignore_ascii_case(day)))
}
