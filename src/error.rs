//! The one error type of the library.

use std::fmt::Display;

/// Why a call could not be carried out.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An instance or a result is wrong or ambiguous.
    #[error("{place}: {cause}")]
    #[non_exhaustive]
    Input {
        /// The file and, where there is one, the line, row, column or field.
        place: String,
        /// What is wrong there.
        cause: String,
    },
    /// A file could not be read or written.
    #[error("{path}: {cause}")]
    #[non_exhaustive]
    File {
        /// The file.
        path: String,
        /// What the system reported.
        cause: std::io::Error,
    },
    /// The settings contradict each other or the instance.
    #[error("{0}")]
    Usage(String),
    /// A worker failed, or the verifier refused an answer. The run has no verdict.
    #[error("internal error: {0}")]
    Internal(String),
}

impl Error {
    pub(crate) fn input(place: impl Display, cause: impl Display) -> Self {
        Self::Input { place: place.to_string(), cause: cause.to_string() }
    }

    pub(crate) fn file(path: &std::path::Path, cause: std::io::Error) -> Self {
        Self::File { path: path.display().to_string(), cause }
    }

    pub(crate) fn usage(message: impl Display) -> Self {
        Self::Usage(message.to_string())
    }
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;
