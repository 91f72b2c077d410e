//! Opens a rule table or a plan, wherever it comes from.

use super::grid::Grid;
use super::settings::{ReadSettings, Source};
use super::{decode, sheet};
use crate::error::Result;

pub(super) enum Content {
    Sheets(Vec<Grid>),
    Text(String),
}

/// The name for messages, which is `label` where there is no file, and the content.
pub(super) fn open(
    source: &Source,
    label: &str,
    settings: &ReadSettings,
    notes: &mut Vec<String>,
) -> Result<(String, Content)> {
    let (file, bytes) = match source {
        Source::File(path) => (decode::display(path), decode::load(path)?),
        Source::Content(bytes) => (label.into(), bytes.clone()),
        Source::Rows(rows) => {
            return Ok((label.into(), Content::Sheets(vec![sheet::from_memory(rows, label)?])));
        }
    };
    let content = match sheet::is_workbook(&bytes) {
        true => Content::Sheets(sheet::read(&bytes, &file)?),
        false => Content::Text(decode::noted(bytes, &file, settings.encoding.as_deref(), notes)?),
    };
    Ok((file, content))
}
