//! A result as JSON: ours, another tool's, or a bare list of classes.

use serde::Deserialize;
use serde_json::Value;

use super::order::by_ids;
use crate::error::{Error, Result};
use crate::formats::json;
use crate::formats::number::is_comment;
use crate::model::{Instance, Objective};
use crate::solve::SavedResult;
use crate::verify::Claims;

/// The last version of the result format that this release knows.
const NEWEST: u64 = 2;

#[derive(Deserialize)]
struct Labels {
    idents: Option<Vec<String>>,
    fingerprint: Option<Value>,
    version: Option<Value>,
}

pub(super) fn read(instance: &Instance, text: &str, file: &str) -> Result<SavedResult> {
    let first = text.lines().find(|line| !line.trim().is_empty() && !is_comment(line));
    if first.is_some_and(|line| line.trim_start().starts_with('[')) {
        let sequence: Vec<Option<usize>> = json::parse_leniently(text, file)?;
        return Ok(SavedResult { claims: sequence.into(), ..SavedResult::default() });
    }
    let labels: Labels = json::parse(text, file)?;
    // Another tool's `version` is its own affair.
    let ours = labels.fingerprint.and(labels.version).and_then(|version| version.as_u64());
    if let Some(version) = ours.filter(|&version| version > NEWEST) {
        let cause = format!("it is version {version} of the result format: use a newer carseq");
        return Err(Error::input(file, cause));
    }
    let mut saved = SavedResult {
        claims: json::parse_leniently(text, file)?,
        origin: json::parse_leniently(text, file)?,
        ..SavedResult::default()
    };
    if let Some(idents) = labels.idents {
        name_cars(instance, &idents, &mut saved, file);
    }
    if saved.claims == Claims::default() {
        let cause = "this JSON is no result: it has no sequence, status or proof";
        return Err(Error::input(file, cause));
    }
    Ok(saved)
}

/// Lets the identifiers decide the sequence.
fn name_cars(instance: &Instance, idents: &[String], saved: &mut SavedResult, file: &str) {
    let named = by_ids(instance, idents.iter().map(|id| Some(&id[..])));
    let claims = &mut saved.claims;
    (claims.faults, claims.absent, claims.cars) = (named.faults, named.absent, named.cars);
    let Some(named) = named.sequence else {
        claims.sequence.get_or_insert_default();
        return;
    };
    let sequence = claims.sequence.get_or_insert_with(|| named.clone());
    if sequence.iter().flatten().eq(named.iter().flatten()) {
        return;
    }
    *sequence = named;
    // Another reading of the book numbers its classes otherwise, which is nobody's mistake.
    match saved.origin.fingerprint.as_ref().filter(|&print| *print != instance.fingerprint()) {
        Some(_) => saved.notes.push(format!("{file}: its classes are stale. Its idents decide")),
        None => claims.faults.push("its idents are not the cars of its sequence".into()),
    }
}

/// The objective that a JSON result names.
pub(super) fn objective(text: &str, file: &str) -> Option<Objective> {
    #[derive(Deserialize)]
    struct Named {
        objective: Objective,
    }
    json::parse::<Named>(text, file).ok().map(|named| named.objective)
}
