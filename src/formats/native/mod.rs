//! carseq's own JSON, the one format that holds everything about an instance.

mod file;
mod read;
mod write;

pub(super) use read::{is_ours, read};
pub(super) use write::write;
