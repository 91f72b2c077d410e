//! Decides which columns of an order book are options.

use super::heading::Heading;
use super::request::Request;
use crate::error::{Error, Result};
use crate::formats::doubt::Doubt;
use crate::formats::grid::Grid;
use crate::formats::header::is_date;
use crate::formats::marks::Marks;
use crate::formats::names::alike;
use crate::formats::titles::{Sense, Titled, plainly_titled, titled};
use crate::model::{CarOption, limits};
use crate::words::{nearest, quoted};

const SPELLING: &str =
    "end the header with the ratio, as in \"Sunroof 1/3\" or \"Sunroof 1/3 low\"";

/// What the cells of a column are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Content {
    Empty,
    /// All are marks, or all but a totals row's.
    Marks,
    Other,
}

pub(super) fn content(grid: &Grid, rows: &[usize], column: usize) -> Content {
    let cells = || rows.iter().map(|&row| grid.cells.cell(row, column)).filter(|c| !c.is_empty());
    let marks = Marks::of(cells());
    let others = cells().filter(|cell| marks.read(cell).is_err()).count();
    match cells().count() {
        0 => Content::Empty,
        all if others <= (all - 1).min(1 + all / 10) => Content::Marks,
        _ => Content::Other,
    }
}

/// What a header's ratio makes of its column.
enum Verdict {
    Option,
    /// An option, with this note.
    Guessed(String),
    Carried(Option<String>),
    Refused(String),
}

fn judge(header: &str, title: &Titled, content: impl Fn() -> Content) -> Verdict {
    let [max, window, _] = &title.written;
    let (name, numbers) = (&title.name, format!("{max}/{window}"));
    let force = format!("--ratio {}", quoted(&format!("{header}={numbers}")));
    let carried = |what: &str| {
        let note = format!(
            "{numbers} looks like {what}, so the column is only carried; {force} makes it an option"
        );
        Verdict::Carried(Some(note))
    };
    let is_plain = plainly_titled(header).is_some();
    match (title.sense, title.doubt()) {
        _ if !is_plain && content() == Content::Other => Verdict::Carried(None),
        (Sense::Least, _) => Verdict::Refused(format!(
            "this is a least, and a header's ratio is a most: call the column {}, and give a rule \
             with kind window, min {max} and size {window} in a table for --rules",
            quoted(name)
        )),
        (Sense::Unclear, _) => Verdict::Refused(format!(
            "this looks like an option, but other words follow its ratio; {SPELLING}"
        )),
        (_, Some(Doubt::Vacuous)) => carried("no ratio, since it would limit nothing"),
        (_, Some(Doubt::Year)) => carried("a date"),
        (_, Some(Doubt::Likely)) if content() == Content::Marks => Verdict::Refused(format!(
            "{numbers} could be a ratio or something else, such as a date: say which with {force} \
             or --column {}",
            quoted(&format!("carry={header}"))
        )),
        (_, Some(Doubt::Likely)) => carried("a date or a share"),
        (_, Some(Doubt::Faint)) if content() == Content::Empty => {
            carried("a date and no car is marked")
        }
        _ if is_plain => Verdict::Option,
        _ => Verdict::Guessed(format!(
            "it is read as the option {}, on at most {max} of any {window} cars",
            quoted(name)
        )),
    }
}

/// Whether a header ends in what a spreadsheet makes of a ratio.
fn is_dated(header: &str, is_joined: bool) -> bool {
    is_date(header) || is_joined && header.match_indices(' ').any(|(at, _)| is_date(&header[at..]))
}

/// The options among the columns that are `free`.
pub(super) fn options(
    grid: &Grid,
    heading: &Heading,
    rows: &[usize],
    request: &Request,
    free: &dyn Fn(usize) -> bool,
    notes: &mut Vec<String>,
) -> Result<Vec<(usize, CarOption)>> {
    let mut options: Vec<(usize, CarOption)> = Vec::new();
    let mut unused: Vec<_> = request.overrides.iter().map(|change| change.name).collect();
    for (&column, header) in heading.titles.iter().filter(|(column, _)| free(**column)) {
        let fail = |cause: &str| grid.fail(heading.row, heading.row, column, cause);
        let own = if request.is_literal { plainly_titled(header) } else { titled(header) };
        let name = own.as_ref().map_or(&header[..], |own| &own.name);
        let plain = plainly_titled(header).map(|title| title.name);
        let names = [name, header, plain.as_deref().unwrap_or(name)];
        let is_meant = |meant: &str| names.iter().any(|name| alike(meant, name));
        let change = request.overrides.iter().rev().find(|change| is_meant(change.name));
        unused.retain(|meant| !is_meant(meant));

        let content = || content(grid, rows, column);
        let verdict = match &own {
            _ if change.is_some() => Verdict::Option,
            Some(_) if request.is_literal => Verdict::Option,
            Some(title) => judge(header, title, content),
            None if is_dated(header, heading.rows.len() > 1) && content() != Content::Other => {
                let cause = "a spreadsheet may have turned this option's ratio into a date";
                Verdict::Refused(format!("{cause}; {SPELLING}"))
            }
            None => Verdict::Carried(None),
        };
        let mut note = |text| notes.push(format!("Column {}: {text}.", quoted(header)));
        match verdict {
            Verdict::Option => {}
            Verdict::Guessed(text) => note(text),
            Verdict::Refused(cause) => return Err(fail(&cause)),
            Verdict::Carried(text) => {
                text.map(note);
                continue;
            }
        }

        let is_taken =
            |(_, other): &(_, CarOption)| other.name.as_ref().is_some_and(|o| alike(o, name));
        if options.iter().any(is_taken) {
            return Err(fail("an earlier option has the same name"));
        }
        let is_nameless = name.is_empty() || *name == format!("option {}", options.len());
        let name = (!is_nameless).then(|| name.to_string());
        let priority =
            change.and_then(|c| c.priority).or(own.as_ref().and_then(|own| own.priority));
        if let Some(ratio) = change.map(|change| Ok(change.ratio)).or(own.map(|own| own.ratio)) {
            let (ratio, priority) = (ratio.map_err(|e| fail(&e))?, priority.unwrap_or_default());
            options.push((column, CarOption { name, ratio, priority }));
        }
        limits::within(options.len() as u64, limits::OPTIONS, "options").map_err(|e| fail(&e))?;
    }
    match unused.first() {
        Some(name) => {
            Err(Error::input(&grid.source, format!("--ratio {}", no_header(name, heading))))
        }
        None => Ok(options),
    }
}

pub(super) fn no_header(name: &str, heading: &Heading) -> String {
    let offer = nearest(name, heading.titles.values().map(String::as_str));
    format!("names {}, which is no column's header{offer}", quoted(name))
}
