//! Tells the forms of a result apart, and picks the reading of the order book that it belongs to.

use std::path::Path;

use super::classes::meets_demand;
use super::{classes, document, ranked, table};
use crate::error::{Error, Result};
use crate::formats::grid::Grid;
use crate::formats::{decode, json, sheet};
use crate::model::{Instance, Objective};
use crate::solve::SavedResult;

/// A plan's header stands within this many lines and bytes of the top.
const HEAD: (usize, usize) = (100, 1 << 16);

/// A result that is decoded, and not yet matched with an instance.
pub(crate) struct ResultContent {
    file: String,
    form: Form,
}

enum Form {
    Sheets(Vec<Grid>),
    Text(String),
}

impl ResultContent {
    /// The file at `path`, or for `-` standard input.
    pub fn load(path: &Path, code_page: Option<&str>) -> Result<Self> {
        Self::new(decode::load(path)?, &decode::display(path), code_page)
    }

    /// `code_page` is for text that is not Unicode.
    pub fn new(bytes: Vec<u8>, file: &str, code_page: Option<&str>) -> Result<Self> {
        let is_unicode = matches!(bytes[..], [0xff, 0xfe, ..] | [0xfe, 0xff, ..])
            || str::from_utf8(&bytes).is_ok();
        let form = match sheet::is_workbook(&bytes) {
            true => Form::Sheets(sheet::read(&bytes, file)?),
            false => Form::Text(decode::text(bytes, file, code_page.filter(|_| !is_unicode))?),
        };
        Ok(Self { file: file.into(), form })
    }

    /// The objective that the result names, as far as that shows without an instance.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub fn objective(&self) -> Option<Objective> {
        match &self.form {
            Form::Text(text) if json::is_json(text) => document::objective(text, &self.file),
            _ => None,
        }
    }

    /// The result under today's reading of the book, unless it belongs to the literal one.
    pub fn read(&self, instance: &Instance) -> Result<SavedResult> {
        let own = self.read_as(instance);
        let Some(literal) = instance.reading.literal.as_deref() else { return own };
        let fit = own.as_ref().map_or(Fit::None, |own| Fit::of(instance, own));
        if fit == Fit::Fingerprint {
            return own;
        }
        match self.read_as(literal) {
            Ok(mut saved) if Fit::of(literal, &saved) > fit => {
                saved.claims.literal = true;
                saved.notes.push(self.literal_note());
                Ok(saved)
            }
            _ => own,
        }
    }

    /// Whether the result has the fingerprint or the cars of `instance`.
    #[cfg(feature = "cli")]
    pub fn fits(&self, instance: &Instance) -> bool {
        self.read_as(instance).is_ok_and(|saved| Fit::of(instance, &saved) > Fit::None)
    }

    pub fn literal_note(&self) -> String {
        format!(
            "{}: it was made for the order book as it reads when no column is guessed, and is \
             taken under that reading",
            self.file
        )
    }

    fn read_as(&self, instance: &Instance) -> Result<SavedResult> {
        let saved = match &self.form {
            Form::Sheets(sheets) => self.in_sheets(instance, sheets)?,
            Form::Text(text) => self.in_text(instance, text)?,
        };
        Ok(SavedResult { name: self.file.clone(), ..saved })
    }

    /// The sheet named `plan`, or else the first that is one. An edited copy must not go unnoticed.
    fn in_sheets(&self, instance: &Instance, sheets: &[Grid]) -> Result<SavedResult> {
        let is_named = |grid: &Grid, name| grid.sheet.as_deref() == Some(name);
        let mut sheets: Vec<_> = sheets.iter().collect();
        sheets.sort_by_key(|grid| !is_named(grid, "plan"));
        let mut plans = sheets
            .into_iter()
            .filter_map(|grid| table::read(instance, grid).transpose().map(|plan| (grid, plan)));
        let lacking = || Error::input(&self.file, "no sheet has an id or a class column");
        let (chosen, plan) = plans.next().ok_or_else(lacking)?;
        let mut saved = plan?;
        for (other, plan) in plans.filter(|(grid, _)| !is_named(grid, "summary")) {
            if !plan.is_ok_and(|plan| plan.claims == saved.claims) {
                let (other, chosen) = (&other.source, chosen.sheet.as_deref().unwrap_or_default());
                saved
                    .notes
                    .push(format!("{other}: it lists cars too, but only {chosen:?} is read"));
            }
        }
        Ok(saved)
    }

    fn in_text(&self, instance: &Instance, text: &str) -> Result<SavedResult> {
        let (file, merit) = (&self.file[..], |cell: &str| table::merit(instance, cell));
        if json::is_json(text) {
            return document::read(instance, text, file);
        }
        // A list of classes is no table, so a fault in its quotes is left for `classes` to name.
        let head = text[..text.floor_char_boundary(HEAD.1)].lines().take(HEAD.0);
        let mut cells = head.flat_map(|line| line.split([',', ';', '\t', '|']));
        if cells.any(|cell| merit(cell.trim().trim_matches('"')) > 0)
            && let Some(saved) = table::read(instance, &Grid::from_text(text, file, &merit)?)?
        {
            return Ok(saved);
        }
        match ranked::read(instance, text, file)? {
            Some(saved) => Ok(saved),
            None => {
                let claims = classes::read(instance, text, file)?;
                Ok(SavedResult { claims, ..SavedResult::default() })
            }
        }
    }
}

/// How surely a result belongs to an instance.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    None,
    /// It has the instance's cars.
    Cars,
    Fingerprint,
}

impl Fit {
    fn of(instance: &Instance, saved: &SavedResult) -> Self {
        let claims = &saved.claims;
        let has_cars = |sequence: &Vec<_>| {
            let is_whole = claims.absent.is_none() && meets_demand(instance, sequence);
            claims.faults.is_empty() && (is_whole || claims.objective == Some(Objective::Held))
        };
        match &saved.origin.fingerprint {
            Some(print) if *print == instance.fingerprint() => Self::Fingerprint,
            _ if claims.sequence.as_ref().is_some_and(has_cars) => Self::Cars,
            _ => Self::None,
        }
    }
}
