//! The file being read, and the instances found in it.

use super::settings::ReadSettings;
use crate::error::Result;
use crate::model::{Instance, RuleCells};

/// One instance of a file. A fault in one leaves the others usable.
#[derive(Debug)]
#[non_exhaustive]
pub struct Entry {
    /// What [`ReadSettings::name`] must be to pick it.
    pub name: String,
    /// The instance, or what is wrong with it.
    pub instance: Result<Instance>,
}

/// An instance as its file has it, before the settings for a day apply.
pub(crate) struct Found {
    pub instance: Instance,
    /// The file's own rule table.
    pub rules: Option<Vec<RuleRow>>,
}

impl From<Instance> for Found {
    fn from(instance: Instance) -> Self {
        Self { instance, rules: None }
    }
}

/// A row of a rule table, and where it stands.
#[derive(Clone)]
pub(crate) struct RuleRow {
    pub place: String,
    pub cells: RuleCells,
}

/// The instances of a file by name.
pub(crate) type Contents = Vec<(String, Result<Found>)>;

/// The file being read.
#[derive(Clone, Copy)]
pub(crate) struct Input<'a> {
    pub file: &'a str,
    /// The name of an instance that has none of its own.
    pub stem: &'a str,
    pub settings: &'a ReadSettings,
}
