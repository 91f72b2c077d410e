//! The file being read, and the instances found in it.

use super::settings::ReadSettings;
use crate::error::Result;
use crate::model::Instance;

/// One instance of a file. A fault in one leaves the others usable.
#[derive(Debug)]
#[non_exhaustive]
pub struct Entry {
    /// What [`ReadSettings::name`] must be to pick it.
    pub name: String,
    /// The instance, or what is wrong with it.
    pub instance: Result<Instance>,
}

/// The file being read.
#[derive(Clone, Copy)]
pub(super) struct Input<'a> {
    pub file: &'a str,
    /// The name of an instance that has none of its own.
    pub stem: &'a str,
    pub settings: &'a ReadSettings,
}
