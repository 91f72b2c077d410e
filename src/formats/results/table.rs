//! A plan as a table, perhaps edited by hand. Positions decide the order. Identifiers decide which
//! car a row is; without them its own cells do, and last its class.

use rustc_hash::FxHashMap;

use super::classes::entry;
use super::columns::PlanColumn;
use super::order::{by_ids, in_order};
use crate::error::Result;
use crate::formats::grid::Grid;
use crate::formats::header::{Role, option_header, role};
use crate::formats::marks::mark;
use crate::formats::names::{alike, folded};
use crate::formats::number::whole;
use crate::model::{Book, Instance, Objective};
use crate::solve::SavedResult;
use crate::verify::Claims;

/// The classes that each description of a car fits.
type ByDescription = FxHashMap<String, Vec<usize>>;

/// The book's header for one of its columns.
fn own(instance: &Instance, column: impl Fn(&Book) -> Option<usize>) -> Option<&str> {
    instance.book.as_ref().and_then(|book| Some(&book.columns[column(book)?][..]))
}

fn is_id(instance: &Instance, cell: &str) -> bool {
    own(instance, |book| book.id_column).is_some_and(|header| alike(header, cell))
}

/// How much a cell looks like a plan's header.
pub(super) fn merit(instance: &Instance, cell: &str) -> usize {
    let is_ours = [PlanColumn::Class, PlanColumn::Position].iter().any(|ours| ours.heads(cell));
    usize::from(is_ours || is_id(instance, cell))
}

struct Plan<'a> {
    instance: &'a Instance,
    grid: &'a Grid,
    header: usize,
}

/// A table with an id or a class column, if the grid is that.
pub(super) fn read(instance: &Instance, grid: &Grid) -> Result<Option<SavedResult>> {
    let Some(header) = grid.header(&|cell| merit(instance, cell)) else { return Ok(None) };
    let plan = Plan { instance, grid, header };
    // Where the order book has columns of these names too, ours are the outer ones.
    let id = plan.columns(|cell| is_id(instance, cell)).last();
    let class = plan.columns(|cell| PlanColumn::Class.heads(cell)).last();
    if id.or(class).is_none() {
        return Ok(None);
    }
    let (rows, holds) = plan.positions()?;
    let mut saved = in_order(grid, rows, |rows, notes| match (id, class) {
        (Some(id), _) => Ok(plan.by_ids(rows, id, class, notes)),
        (None, class) => plan.by_classes(rows, class.unwrap_or_default(), notes),
    })?;
    saved.claims.objective = holds.then_some(Objective::Held);
    Ok(Some(saved))
}

impl Plan<'_> {
    fn cell(&self, row: usize, column: usize) -> &str {
        self.grid.cells.cell(row, column)
    }

    fn columns(&self, is_it: impl Fn(&str) -> bool) -> impl Iterator<Item = usize> {
        let headers = self.grid.cells.filled(self.header);
        headers.filter(move |(_, cell)| is_it(cell.text)).map(|(column, _)| column)
    }

    fn book_columns(&self) -> &[String] {
        self.instance.book.as_ref().map_or(&[], |book| &book.columns)
    }

    /// The column that has `meaning`: under the book's header for it, or else under a usual one
    /// that the book does not use for something else.
    fn column_for(&self, meaning: Role, header: Option<&str>) -> Option<usize> {
        let is_free = |cell: &str| !self.book_columns().iter().any(|column| alike(column, cell));
        let usual = || self.columns(|cell| role(cell) == Some(meaning) && is_free(cell)).last();
        self.columns(|cell| header.is_some_and(|header| alike(header, cell))).last().or_else(usual)
    }

    /// The position and the row of each car that is built, and whether any is held back.
    fn positions(&self) -> Result<(Vec<(u64, usize)>, bool)> {
        let (instance, grid) = (self.instance, self.grid);
        let position =
            self.columns(|cell| PlanColumn::Position.heads(cell) || alike(cell, "rank")).next();
        let previous = self.column_for(Role::Previous, own(instance, |it| it.form.previous_column));
        let quantity = self.column_for(Role::Quantity, own(instance, |it| it.quantity_column));
        let number = |row, column| {
            whole(self.cell(row, column))
                .map_err(|cause| grid.fail(self.header, row, column, cause))
        };
        let is_today =
            |&row: &usize| previous.is_none_or(|at| mark(self.cell(row, at)) != Ok(true));
        let (mut rows, mut holds) = (Vec::new(), false);
        for row in grid.body(self.header).filter(is_today) {
            match position.map(|column| (column, self.cell(row, column))) {
                Some((_, "")) => {}
                Some((_, cell)) if cell.eq_ignore_ascii_case(PlanColumn::HELD) => holds = true,
                Some((column, _)) => rows.push((number(row, column)?, row)),
                None => {
                    let cars = quantity.map_or(Ok(1), |column| number(row, column))?;
                    // One car too many makes the plan invalid, so no more are worth their memory.
                    let next = rows.len() as u64 + 1;
                    let end = next.saturating_add(cars).min(next.max(instance.cars as u64 + 1) + 1);
                    rows.extend((next..end).map(|position| (position, row)));
                }
            }
        }
        Ok((rows, holds))
    }

    fn by_ids(
        &self,
        rows: &[usize],
        id: usize,
        class: Option<usize>,
        notes: &mut Vec<String>,
    ) -> Claims {
        let ids = rows.iter().map(|&row| Some(self.cell(row, id)).filter(|id| !id.is_empty()));
        let claims = by_ids(self.instance, ids);
        let ours = PlanColumn::Class.header(self.book_columns());
        let class = class.filter(|&column| alike(self.cell(self.header, column), &ours));
        if let Some((column, sequence)) = class.zip(claims.sequence.as_ref()) {
            let is_stale = |(&row, class): (&usize, &Option<usize>)| {
                entry(self.cell(row, column)).is_ok_and(|written| written != *class)
            };
            let stale = rows.iter().zip(sequence).position(is_stale);
            notes.extend(stale.map(|place| self.stale(rows[place], place, "ids")));
        }
        claims
    }

    fn stale(&self, row: usize, place: usize, deciders: &str) -> String {
        format!(
            "{}: the class column is stale, first at position {}. The {deciders} decide",
            self.grid.row_place(row),
            place + 1
        )
    }

    fn by_classes(&self, rows: &[usize], column: usize, notes: &mut Vec<String>) -> Result<Claims> {
        let (mut claims, mut sequence, mut stale) = (Claims::default(), Vec::new(), None);
        let described = self.described();
        for (place, &row) in rows.iter().enumerate() {
            let written = entry(self.cell(row, column))
                .map_err(|cause| self.grid.fail(self.header, row, column, cause))?;
            let fitting =
                described.as_ref().zip(written).and_then(|((columns, classes), class)| {
                    let fitting =
                        classes.get(&description(columns.iter().map(|&c| self.cell(row, c))));
                    fitting.filter(|fitting| !fitting.contains(&class))
                });
            if let Some(fitting) = fitting {
                stale.get_or_insert_with(|| self.stale(row, place, "cars' own cells"));
                if fitting.len() > 1 && claims.faults.is_empty() {
                    let fault =
                        "its cells fit several classes, but not the one in its class column";
                    claims.faults.push(format!("position {}: {fault}", place + 1));
                }
            }
            sequence.push(fitting.map_or(written, |fitting| Some(fitting[0])));
        }
        notes.extend(stale);
        Ok(Claims { sequence: Some(sequence), ..claims })
    }

    /// The plan's columns that tell classes apart, and the classes that each description fits.
    /// `None` if the plan lacks one of those columns.
    fn described(&self) -> Option<(Vec<usize>, ByDescription)> {
        let instance = self.instance;
        let mut classes = ByDescription::default();
        let mut add = |description, class| {
            let fitting = classes.entry(description).or_default();
            fitting.extend(Some(class).filter(|class| !fitting.contains(class)));
        };
        let headers: Vec<String> = if let Some(book) = &instance.book {
            // A plant's rules may select by any column.
            let tells = |column: &usize| {
                let is_idle = book.carried.contains(column) && !instance.has_table;
                !is_idle && book.quantity_column != Some(*column)
            };
            let columns: Vec<_> = (0..book.columns.len()).filter(tells).collect();
            for (row, order) in book.orders.iter().enumerate() {
                let cells = columns.iter().map(|&column| book.rows.cell(row, column));
                add(description(cells), order.class.index());
            }
            columns.iter().map(|&column| book.columns[column].clone()).collect()
        } else {
            let options = 0..instance.options.len();
            for (index, class) in instance.classes.iter().enumerate() {
                let colour = instance.colours.get(class.colour as usize).map(String::as_str);
                let bits = options.clone().map(|it| if class.options.has(it) { "1" } else { "0" });
                add(description(colour.into_iter().chain(bits)), index);
            }
            let colour = instance.colours.first().map(|_| "colour".into());
            colour.into_iter().chain(options.map(|it| option_header(instance, it))).collect()
        };
        // Two columns of one header stand in the plan in the book's order.
        let mut free: Vec<_> = self.grid.cells.row(self.header).map(Some).collect();
        let mut find = |header: &String| {
            let column = free.iter().position(|cell| *cell == Some(header))?;
            free[column] = None;
            Some(column)
        };
        Some((headers.iter().map(&mut find).collect::<Option<_>>()?, classes))
    }
}

/// Cells as one text, in which all spellings of a mark are alike.
fn description<'a>(cells: impl Iterator<Item = &'a str>) -> String {
    let mut text = String::new();
    for cell in cells {
        match mark(cell) {
            Ok(marked) => text.push(if marked { '1' } else { '0' }),
            Err(_) => text.extend(folded(cell)),
        }
        text.push('\0');
    }
    text
}
