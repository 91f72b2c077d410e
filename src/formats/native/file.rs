//! The fields of the file.

use serde::{Deserialize, Deserializer, Serialize};

use crate::formats::json;
use crate::model::{Criterion, Priority};

pub(super) const FORMAT: &str = "carseq";
/// The version of a file with rules or a replan. Any other is written as version 1.
pub(super) const VERSION: u64 = 2;

/// A whole number, which may be written `1.0`.
#[derive(Clone, Copy, Serialize)]
pub(super) struct Whole(pub u64);

impl<'de> Deserialize<'de> for Whole {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        json::number(&Deserialize::deserialize(input)?).map(Self).map_err(serde::de::Error::custom)
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct File {
    pub format: String,
    pub version: Whole,
    pub name: Option<String>,
    pub options: Vec<FileOption>,
    pub classes: Vec<FileClass>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub day: Option<FileDay>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub orders: Option<FileOrders>,
    /// The rows of the rule table, each with the table's columns as fields.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rules: Option<Vec<serde_json::Value>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub replan: Option<FileReplan>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct FileOption {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    pub max: Whole,
    pub window: Whole,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub priority: Option<Priority>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct FileClass {
    pub demand: Whole,
    pub options: Vec<Whole>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub colour: Option<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct FileDay {
    pub ranking: Vec<Criterion>,
    pub batch_limit: Option<Whole>,
    #[serde(default)]
    pub previous: Vec<FileCar>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct FileCar {
    pub options: Vec<Whole>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub colour: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub cells: Vec<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct FileOrders {
    pub columns: Vec<String>,
    pub id_column: Option<Whole>,
    pub quantity_column: Option<Whole>,
    #[serde(default)]
    pub carried_columns: Vec<Whole>,
    pub rows: Vec<FileRow>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct FileRow {
    pub class: Whole,
    pub cars: Whole,
    pub cells: Vec<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct FileReplan {
    /// By car, from 1.
    pub old_places: Vec<Option<Whole>>,
    pub cancelled: Option<Whole>,
    /// For each cancelled car, how many remaining cars stood before it.
    #[serde(default)]
    pub holes: Vec<Whole>,
    pub freeze: Option<Whole>,
    pub max_shift: Option<Whole>,
}
