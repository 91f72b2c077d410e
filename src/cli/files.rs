//! Keeps the files of one command apart: no output is an input, or another output.

use std::path::Path;

use carseq::OutputFile;
use same_file::Handle;

use super::{Result, terminal};
use crate::formats::is_day_file;

pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// An output that is none of the command's inputs.
pub struct Destination(OutputFile);

impl Destination {
    /// Fails if `path` cannot be written, or would spoil one of `inputs` or what has been printed.
    pub fn check(path: &Path, inputs: &[&Path]) -> Result<Self> {
        let destination = Self(OutputFile::new(path)?);
        let refuse = |cause| Err(format!("{}: cannot be written: {cause}", path.display()).into());
        if inputs.iter().any(|input| destination.is(input) || destination.is_in_day(input)) {
            return refuse("it is the input");
        }
        if !destination.0.is_stream() && destination.is_open_as(Handle::stdout()) {
            return refuse("standard output goes to the same file; name /dev/stdout to add to it");
        }
        if !destination.0.is_stream() && destination.is_open_as(Handle::stderr()) {
            return refuse("standard error goes to the same file; name /dev/stderr to add to it");
        }
        Ok(destination)
    }

    /// As [`check`](Self::check), for `--report`.
    pub fn for_page(path: &Path, inputs: &[&Path]) -> Result<Self> {
        if path == "-" {
            return Err("--report needs a file; --json prints the result".into());
        }
        Self::check(path, inputs)
    }

    /// The summary's line for it.
    pub fn wrote(&self) -> String {
        format!("wrote {}", self.path().display())
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn is_stream(&self) -> bool {
        self.0.is_stream()
    }

    /// Whether both write one file, or the same stream.
    pub fn clashes_with(&self, other: &Self) -> bool {
        // Standard output and standard error may share a log: each only adds to it.
        let both_add = self.is_stream() && other.is_stream();
        self.0.real_path() == other.0.real_path() || !both_add && self.is(other.path())
    }

    /// Whether this is the regular file at `path`, or for `-` the one behind standard input.
    pub fn is(&self, path: &Path) -> bool {
        match path == Path::new("-") {
            true => self.is_open_as(Handle::stdin()),
            false => path.is_file() && self.is_open_as(Handle::from_path(path)),
        }
    }

    fn is_open_as(&self, handle: std::io::Result<Handle>) -> bool {
        // Opening a named pipe to compare it would wait for its other end.
        let own = self.path().is_file().then(|| Handle::from_path(self.path()).ok());
        handle.is_ok_and(|handle| own.flatten() == Some(handle))
    }

    /// Whether this is, or would become, one of the files of the Renault day at `input`.
    fn is_in_day(&self, input: &Path) -> bool {
        let (real, Ok(input)) = (self.0.real_path(), input.canonicalize()) else { return false };
        let folder = if is_day_file(&input) { input.parent() } else { Some(&*input) };
        let files = folder.and_then(|folder| folder.read_dir().ok()).into_iter().flatten();
        let mut files = files.flatten().map(|entry| entry.path());
        is_day_file(real) && real.parent() == folder
            || files.any(|file| is_day_file(&file) && self.is(&file))
    }

    pub fn write(&self, content: &[u8]) -> Result<()> {
        // Users' text must not steer a terminal.
        if self.0.is_standard_output()
            && let Ok(text) = str::from_utf8(content)
        {
            return terminal::document(text);
        }
        match self.0.write(content) {
            // A reader that has gone away is no error, as on standard output.
            Err(carseq::Error::File { cause, .. })
                if cause.kind() == std::io::ErrorKind::BrokenPipe =>
            {
                Ok(())
            }
            written => Ok(written?),
        }
    }
}
