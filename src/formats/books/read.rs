//! From a grid to an instance: the header, the columns, the rows that are cars.

use super::cars::{Layout, assemble};
use super::heading::{Heading, merit};
use super::options::options;
use super::request::Request;
use super::roles::Roles;
use super::{slips, strays};
use crate::error::{Error, Result};
use crate::formats::grid::Grid;
use crate::formats::header::Role;
use crate::formats::input::Input;
use crate::formats::marks::Marks;
use crate::formats::names::alike;
use crate::model::Instance;

pub(crate) fn read_text(text: &str, input: Input) -> Result<Instance> {
    let request = Request::new(input.settings)?;
    read(&Grid::from_text(text, input.file, &|cell| merit(cell, &request))?, input.stem, &request)
}

pub(super) fn read(grid: &Grid, name: &str, request: &Request) -> Result<Instance> {
    if grid.len() == 0 {
        return Err(Error::input(&grid.source, "there is no header and no row"));
    }
    let mut notes = grid.notes.clone();
    let (layout, rows) = interpret(grid, request, &mut notes)?;
    let mut instance = build(grid, name, &layout, &rows)?;
    notes.extend(grid.hidden_notes(&rows, "cars"));
    notes.extend(slips::notes(grid, &layout, &rows, &instance.colours));
    instance.reading.notes = notes;

    if !request.is_literal && !request.has_rules && request.columns.is_empty() {
        let literal =
            interpret(grid, &Request { is_literal: true, ..request.clone() }, &mut Vec::new());
        let meaning = |layout: &Layout| {
            let options = Vec::from_iter(layout.options.iter().map(|option| option.0));
            (options, layout.quantity, layout.colour, layout.previous)
        };
        let other =
            literal.ok().filter(|other| meaning(&other.0) != meaning(&layout) || other.1 != rows);
        instance.reading.literal =
            other.and_then(|(layout, rows)| build(grid, name, &layout, &rows).ok().map(Box::new));
    }
    Ok(instance)
}

/// What the columns mean, and which rows are cars.
fn interpret(
    grid: &Grid,
    request: &Request,
    notes: &mut Vec<String>,
) -> Result<(Layout, Vec<usize>)> {
    let heading = Heading::find(grid, request);
    let (header, is_literal) = (heading.row, request.is_literal);
    let titles: Vec<_> = grid.rows().take_while(|&row| row < heading.rows.start).collect();
    if !titles.is_empty() {
        notes.push(format!("{}: set aside as a title above the header.", grid.named(&titles)));
    }
    if heading.rows.len() > 1 {
        notes.push(format!(
            "{}: read as one header.",
            grid.named(&Vec::from_iter(heading.rows.clone()))
        ));
    }
    let mut rows = match is_literal {
        true => grid.body(header).collect(),
        false => strays::body(grid, &heading, notes),
    };
    for row in heading.rows.clone().filter(|_| !is_literal) {
        grid.cells
            .filled(row)
            .try_for_each(|(column, _)| grid.value(row, row, column).map(drop))?;
    }

    let mut roles = Roles::asked(grid, &heading, request)?;
    let mut doubts = Vec::new();
    let options =
        options(grid, &heading, &rows, request, &|column| roles.is_free(column), &mut doubts)?;
    if options.is_empty() && !request.has_rules {
        return Err(no_options(grid, &heading, &doubts));
    }
    notes.extend(doubts);
    let is_open = |column: usize| roles.is_free(column) && options.iter().all(|o| o.0 != column);
    let titles = heading.titles.iter().map(|(&column, title)| (column, &title[..]));
    let open: Vec<_> = titles.filter(|title| is_open(title.0)).collect();
    roles.add_named(grid, header, &open)?;

    let mut layout = Layout { header, options, is_literal, ..Layout::default() };
    let guessed = [Role::Quantity, Role::Colour, Role::Previous];
    if !is_literal {
        for role in guessed.into_iter().filter(|&role| role == Role::Quantity || !request.as_line) {
            roles.add_guess(role, (grid, header), &open, &rows, notes)?;
        }
        [layout.quantity, layout.colour, layout.previous] = guessed.map(|role| roles.of(role));
        let id = roles.of(Role::Id).or(roles.candidates(Role::Id, &open).first().map(|id| id.1));
        layout.id = roles.of(Role::Id);
        rows = strays::cars(grid, &layout, &rows, id, notes)?;
        roles.add_guess(Role::Id, (grid, header), &open, &rows, notes)?;
    }
    [layout.id, layout.quantity, layout.colour, layout.previous] = roles.columns;
    layout.guesses = Role::ALL.into_iter().filter(|&role| roles.is_guess[role as usize]).collect();
    strays::refuse_gaps(grid, &layout, heading.rows.end, &rows)?;
    layout.titles = Some(heading.titles).filter(|_| heading.rows.len() > 1);
    Ok((layout, rows))
}

fn no_options(grid: &Grid, heading: &Heading, doubts: &[String]) -> Error {
    let cause = match heading.titles.values().any(|name| alike(name, "SeqRank")) {
        true => {
            "this is the vehicles.txt of a Renault day, which needs its folder with the other \
                 three files"
        }
        false => {
            "no option column: an order book needs a header with a ratio, as in \"Sunroof \
                  1/3\", or --ratio \"Sunroof=1/3\", or --rules. Nor is this any other format that \
                  carseq reads"
        }
    };
    let doubts: String = doubts.iter().take(1).map(|doubt| format!(". {doubt}")).collect();
    Error::input(grid.row_place(heading.row), format!("{cause}{doubts}"))
}

fn build(grid: &Grid, name: &str, layout: &Layout, rows: &[usize]) -> Result<Instance> {
    let Some(column) = layout.previous else { return assemble(grid, layout, name, rows, &[]) };
    let marks = Marks::of(rows.iter().map(|&row| grid.cells.cell(row, column)));
    let (mut today, mut previous) = (Vec::new(), Vec::new());
    for &row in rows {
        let is_previous = marks.read(grid.value(layout.header, row, column)?);
        let is_previous = is_previous.map_err(|cause| layout.fail(grid, row, column, cause))?;
        if is_previous { &mut previous } else { &mut today }.push(row);
    }
    assemble(grid, layout, name, &today, &previous)
}
