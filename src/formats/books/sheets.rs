//! Finds the order books, and the rule table, among the sheets of a workbook.

use super::heading::Heading;
use super::options::{Content, content};
use super::read::read;
use super::request::Request;
use crate::error::{Error, Result};
use crate::formats::grid::Grid;
use crate::formats::header::role;
use crate::formats::input::{Contents, Found};
use crate::formats::names::alike;
use crate::formats::rules;
use crate::formats::settings::ReadSettings;
use crate::formats::titles::titled;
use crate::model::Instance;
use crate::words::{listed, quoted};

/// What a sheet has of an order book, the most last.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Promise {
    Nothing,
    Roles,
    Options,
}

fn promise(grid: &Grid, request: &Request) -> Promise {
    let heading = Heading::find(grid, request);
    let rows: Vec<_> = (heading.rows.end..grid.len()).take(200).collect();
    let has_role = |title: &String| role(title).is_some() || super::guess::guess(title).is_some();
    let has_roles = heading.titles.values().any(has_role);
    let is_option = |(&column, title): (&usize, &String)| {
        let is_asked = request.overrides.iter().any(|change| alike(change.name, title));
        (is_asked || titled(title).is_some())
            && (has_roles || content(grid, &rows, column) == Content::Marks)
    };
    match () {
        _ if rows.is_empty() => Promise::Nothing,
        _ if heading.titles.iter().any(is_option) => Promise::Options,
        _ if has_roles => Promise::Roles,
        _ => Promise::Nothing,
    }
}

fn name(grid: &Grid) -> &str {
    grid.sheet.as_deref().unwrap_or_default()
}

/// An instance for each sheet that is an order book. A hidden one counts only if it is asked for by
/// name, or if no other shows.
pub(crate) fn read_sheets(
    sheets: &[Grid],
    stem: &str,
    settings: &ReadSettings,
) -> Result<Contents> {
    let mut request = Request::new(settings)?;
    let table = sheets.iter().find(|grid| rules::is_rule_sheet(grid) && !request.is_literal);
    request.has_rules |= table.is_some();
    let is_table = |grid: &Grid| table.is_some_and(|table| std::ptr::eq(table, grid));
    let is_plan = sheets.iter().any(|grid| name(grid) == "plan");
    let is_asked =
        |grid: &Grid| settings.name.as_ref().is_some_and(|asked| alike(asked, name(grid)));
    let is_open =
        |grid: &&Grid| grid.len() > 0 && !is_table(grid) && !(is_plan && name(grid) == "summary");
    let ranked = sheets.iter().filter(is_open).map(|grid| {
        let promise = promise(grid, &request);
        // A book for rules needs no option, so an old one with options must not displace it.
        let promise = if request.has_rules { promise.min(Promise::Roles) } else { promise };
        ((is_asked(grid) && name(grid) != stem, promise, !grid.is_hidden), grid)
    });
    let ranked: Vec<_> = ranked.collect();
    let best = ranked.iter().map(|(rank, _)| *rank).max().ok_or_else(|| {
        Error::input(
            &sheets[0].source,
            "this is a rule table, which --rules takes beside an order book",
        )
    })?;
    let mut books: Vec<_> =
        ranked.iter().filter(|sheet| sheet.0 == best).map(|sheet| sheet.1).collect();
    if best.1 < Promise::Options && !(request.has_rules && best.1 == Promise::Roles) {
        books.truncate(1);
    }

    let by_sheet = books.len() > 1 || settings.name.as_ref().is_some_and(|name| name != stem);
    let entry = |&grid: &&Grid| {
        let title = if by_sheet { name(grid) } else { stem };
        let found = read(grid, title, &request).and_then(|mut instance| {
            let notes = &mut instance.reading.notes;
            let others =
                sheets.iter().filter(|other| !std::ptr::eq(*other, grid) && !is_table(other));
            let told =
                |grid: &Grid| quoted(name(grid)) + if grid.is_hidden { " (hidden)" } else { "" };
            match listed(others.map(told), "and") {
                others if others.is_empty() => {}
                others => notes
                    .insert(0, format!("The sheet {} is read; set aside: {others}.", told(grid))),
            }
            let mut unnamed = sheets.iter().filter(|other| !std::ptr::eq(*other, grid));
            if !request.has_rules
                && let Some(other) = unnamed.find(|it| rules::shows_rules(it))
            {
                let other = told(other);
                notes.push(format!(
                    "The sheet {other} may hold rules: name it \"rules\" to apply them."
                ));
            }
            if table.is_some_and(|table| table.is_hidden) && settings.rules.is_none() {
                notes.push("The sheet of rules is hidden, and applies all the same.".into());
            }
            // A table that --rules replaces may be faulty.
            let own = |table| {
                if settings.rules.is_some() {
                    Ok(Vec::new())
                } else {
                    rules::from_grid(table, notes)
                }
            };
            Ok(Found { rules: table.map(own).transpose()?, instance })
        });
        (title.to_string(), found)
    };
    Ok(books.iter().map(entry).collect())
}

/// The instance of rows in memory.
pub(crate) fn read_grid(grid: &Grid, settings: &ReadSettings) -> Result<Instance> {
    read(grid, &grid.source, &Request::new(settings)?)
}
