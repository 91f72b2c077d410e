//! A file to write: checked before the work, and replaced only when the new one is complete.

use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::error::{Error, Result};

/// A longer chain of links is a circle, which opening the path then reports.
const MOST_LINKS: usize = 40;

/// A path that could be written when it was checked.
#[derive(Clone, Debug)]
pub struct OutputFile {
    shown: PathBuf,
    /// With links followed, so that a link keeps pointing at the new file.
    real: PathBuf,
    /// The open descriptor that the path stands for, as `/dev/stdout` does for 1.
    descriptor: Option<u32>,
}

impl OutputFile {
    /// Fails if `path` cannot be written. Leaves whatever is there as it is.
    pub fn new(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let (real, descriptor) = resolve(path);
        let file = Self { shown: path.into(), real, descriptor };
        file.probe().map_err(|error| file.named(error))?;
        Ok(file)
    }

    /// The path as it was given.
    pub fn path(&self) -> &Path {
        &self.shown
    }

    /// The one spelling of the path: absolute, and with links followed.
    pub fn real_path(&self) -> &Path {
        &self.real
    }

    /// Whether this is a pipe, a device or an open descriptor, which is added to and not replaced.
    pub fn is_stream(&self) -> bool {
        self.descriptor.is_some() || fs::metadata(&self.real).is_ok_and(|found| !found.is_file())
    }

    /// Whether the path is another name for standard output, such as `/dev/stdout`.
    pub fn is_standard_output(&self) -> bool {
        self.descriptor == Some(1)
    }

    /// Replaces the file with `content`. If that fails or the process dies, the old file stays.
    pub fn write(&self, content: &[u8]) -> Result<()> {
        let written = if self.is_stream() { self.append(content) } else { self.replace(content) };
        written.map_err(|error| self.named(error))
    }

    fn probe(&self) -> io::Result<()> {
        let folder = || Err(io::Error::other("it is a folder"));
        match fs::metadata(&self.shown) {
            Ok(found) if found.is_dir() => folder(),
            Ok(_) if self.is_stream() => Ok(()),
            Ok(_) => {
                OpenOptions::new().append(true).open(&self.real)?;
                self.draft().map(drop)
            }
            Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error),
            Err(_) if self.shown.to_string_lossy().ends_with(std::path::is_separator) => folder(),
            Err(error) if self.descriptor.is_some() || self.real.file_name().is_none() => {
                Err(error)
            }
            Err(_) => self.draft().map(drop),
        }
    }

    fn named(&self, error: io::Error) -> Error {
        // The draft's own name would only confuse.
        let cause = error.to_string();
        let cause = cause.split(" at path ").next().unwrap_or_default();
        Error::file(
            &self.shown,
            io::Error::new(error.kind(), format!("cannot be written: {cause}")),
        )
    }

    fn draft(&self) -> io::Result<NamedTempFile> {
        let create = |path: &Path| OpenOptions::new().write(true).create_new(true).open(path);
        tempfile::Builder::new().prefix(".carseq").make_in(folder_of(&self.real), create)
    }

    fn replace(&self, content: &[u8]) -> io::Result<()> {
        let mut draft = self.draft()?;
        draft.write_all(content)?;
        if let Ok(old) = fs::metadata(&self.real) {
            draft.as_file().set_permissions(old.permissions())?;
        }
        draft.persist(&self.real).map(drop).map_err(|failure| failure.error)
    }

    /// Opening a standard stream anew would give it a second position in its file, and what the
    /// program prints next would overwrite the content.
    fn append(&self, content: &[u8]) -> io::Result<()> {
        let mut stream: Box<dyn Write> = match self.descriptor {
            Some(1) => Box::new(io::stdout().lock()),
            Some(2) => Box::new(io::stderr().lock()),
            _ => Box::new(OpenOptions::new().append(true).open(&self.real)?),
        };
        stream.write_all(content).and_then(|()| stream.flush())
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."))
}

/// Follows links one by one: the last may point at a file that does not exist yet, and a
/// descriptor's link must not be followed to the file behind it.
fn resolve(path: &Path) -> (PathBuf, Option<u32>) {
    let mut path = path.to_path_buf();
    let descriptors = ["/dev/fd", "/proc/self/fd"].map(|folder| fs::canonicalize(folder).ok());
    for _ in 0..MOST_LINKS {
        let (Ok(folder), Some(name)) = (folder_of(&path).canonicalize(), path.file_name()) else {
            break;
        };
        let number = name.to_str().and_then(|name| name.parse().ok());
        path = folder.join(name);
        if number.is_some() && descriptors.iter().flatten().any(|known| *known == folder) {
            return (path, number);
        }
        match fs::read_link(&path) {
            Ok(target) => path = folder.join(target),
            Err(_) => break,
        }
    }
    (path, None)
}
