//! The rows of a rule table, in and out, as text.

use std::borrow::Cow;

use serde_json::{Map, Value};

use crate::error::{Error, Result};
use crate::formats::grid::{Grid, delimited};
use crate::formats::input::RuleRow;
use crate::formats::json;
use crate::formats::names::{Words, alike};
use crate::formats::settings::{ReadSettings, Source};
use crate::formats::tables::{self, Content};
use crate::model::{RULE_COLUMNS, RuleCells, limits};
use crate::words::{nearest, quoted};

/// Columns for people, which no rule reads.
static REMARKS: Words = Words::new(
    "note notes comment comments remark remarks description reason bemerkung kommentar \
     commentaire comentario",
);
const REQUIRED: [&str; 2] = ["kind", "cars"];

fn column(header: &str) -> Option<usize> {
    RULE_COLUMNS.iter().position(|column| alike(header, column))
}

fn merit(cell: &str) -> usize {
    column(cell).is_some().into()
}

/// The position of the column under `header`, or `None` for a remark.
fn known_column(header: &str) -> Result<Option<usize>, String> {
    match column(header) {
        None if !REMARKS.has(header) => Err(format!(
            "a rule table has no column {}{}",
            quoted(header),
            nearest(header, RULE_COLUMNS)
        )),
        found => Ok(found),
    }
}

pub(crate) fn is_rule_sheet(grid: &Grid) -> bool {
    grid.sheet.as_deref().is_some_and(|name| alike(name, "rules"))
}

/// Whether a sheet is not hidden, and has a rule table's header.
pub(crate) fn shows_rules(grid: &Grid) -> bool {
    let has = |row, name| grid.filled(row).any(|cell| alike(cell, name));
    !grid.is_hidden && grid.header(&merit).is_some_and(|row| has(row, "kind"))
}

pub(crate) fn load(
    source: &Source,
    settings: &ReadSettings,
    notes: &mut Vec<String>,
) -> Result<Vec<RuleRow>> {
    let grid = match tables::open(source, "rules", settings, notes)? {
        (file, Content::Text(text)) if json::is_json(&text) => {
            let value: Value = json::parse(&text, &file)?;
            let list = value.get("rules").unwrap_or(&value).as_array();
            let list = list.ok_or_else(|| Error::input(&file, "expected a list of rules"))?;
            return from_json(list, &file);
        }
        (file, Content::Text(text)) => Grid::from_text(&text, &file, &merit)?,
        (file, Content::Sheets(sheets)) => choose(sheets, &file)?,
    };
    from_grid(&grid, notes)
}

/// The sheet named `rules`, or else the one that has a rule table's header.
fn choose(mut sheets: Vec<Grid>, file: &str) -> Result<Grid> {
    let tables: Vec<_> = (0..sheets.len()).filter(|&sheet| shows_rules(&sheets[sheet])).collect();
    match (sheets.iter().position(is_rule_sheet), &tables[..]) {
        (Some(sheet), _) | (None, &[sheet]) => Ok(sheets.swap_remove(sheet)),
        (None, []) => Ok(sheets.swap_remove(0)),
        _ => Err(Error::input(file, "several sheets hold rules: name the one to use \"rules\"")),
    }
}

pub(crate) fn from_grid(grid: &Grid, notes: &mut Vec<String>) -> Result<Vec<RuleRow>> {
    let header = match grid.header(&merit) {
        Some(header) => header,
        None if grid.rows().next().is_none() => {
            notes.push(format!("{}: the rule table is empty.", grid.source));
            return Ok(Vec::new());
        }
        None => {
            let cause = "a rule table needs a header with the columns kind and cars";
            return Err(Error::input(grid.row_place(0), cause));
        }
    };
    let fail = |cause| Error::input(grid.row_place(header), cause);
    let mut places = [None; RULE_COLUMNS.len()];
    for (place, cell) in grid.cells.filled(header) {
        let column = known_column(cell.text).map_err(fail)?;
        if column.is_some_and(|column| places[column].replace(place).is_some()) {
            return Err(fail(format!("the column {} is repeated", quoted(cell.text))));
        }
    }
    let is_missing = |name: &&str| column(name).is_some_and(|column| places[column].is_none());
    if let Some(name) = REQUIRED.into_iter().find(is_missing) {
        return Err(fail(format!("a rule table needs the column {name}")));
    }
    let rows: Vec<_> = grid.body(header).filter(|&row| !grid.repeats(header, row)).collect();
    limits::within(rows.len() as u64, limits::RULES, "rules")
        .map_err(|cause| Error::input(&grid.source, cause))?;
    notes.extend(grid.hidden_notes(&rows, "rules"));
    let rule = |row| {
        let is_stray = |&(column, _): &(usize, _)| grid.cells.cell(header, column).is_empty();
        if let Some((column, _)) = grid.cells.filled(row).find(is_stray) {
            let cause = "this cell has no header; a delimiter inside a cell needs quotes";
            return Err(grid.fail(header, row, column, cause));
        }
        let mut cells = RuleCells::default();
        for (cell, place) in cells.iter_mut().zip(places) {
            *cell = place.map_or(Ok(""), |column| grid.value(header, row, column))?.into();
        }
        Ok(RuleRow { place: grid.row_place(row), cells })
    };
    rows.into_iter().map(rule).collect()
}

/// From a list of objects whose fields are the table's columns.
pub(crate) fn from_json(list: &[Value], file: &str) -> Result<Vec<RuleRow>> {
    limits::within(list.len() as u64, limits::RULES, "rules")
        .map_err(|cause| Error::input(file, cause))?;
    let rule = |(index, rule): (usize, &Value)| {
        let (place, mut cells) = (format!("{file}, rules[{index}]"), RuleCells::default());
        let fail = |cause: &str| Error::input(&place, cause);
        for (name, value) in rule.as_object().ok_or_else(|| fail("expected an object"))? {
            let Some(column) = known_column(name).map_err(|cause| fail(&cause))? else { continue };
            cells[column] = match value {
                Value::Null => continue,
                Value::String(text) => text.trim().into(),
                Value::Number(number) => number.to_string(),
                _ => return Err(fail(&format!("{name} must be text or a number"))),
            };
        }
        Ok(RuleRow { place, cells })
    };
    list.iter().enumerate().map(rule).collect()
}

pub(crate) fn to_json(rows: &[RuleCells]) -> Vec<Value> {
    let field = |(name, cell): (&str, &String)| {
        let number = cell.parse::<i64>().ok().filter(|number| number.to_string() == *cell);
        let is_text = ["name", "cars", "other"].contains(&name);
        (name.to_string(), number.filter(|_| !is_text).map_or(cell.clone().into(), Value::from))
    };
    let rule = |cells: &RuleCells| {
        let fields = RULE_COLUMNS.into_iter().zip(cells).filter(|(_, cell)| !cell.is_empty());
        Value::Object(fields.map(field).collect::<Map<_, _>>())
    };
    rows.iter().map(rule).collect()
}

pub(crate) fn to_csv(rows: &[RuleCells]) -> String {
    let rows = rows.iter().map(|cells| cells.each_ref().map(Cow::from));
    delimited(b',', [RULE_COLUMNS.map(Cow::from)].into_iter().chain(rows))
}
