//! The cars of a plan in line order, from any form that carseq writes and from a list of ids.

use serde_json::Value;

use crate::error::{Error, Result};
use crate::formats::grid::Grid;
use crate::formats::header::{Role, role};
use crate::formats::json;
use crate::formats::marks::mark;
use crate::formats::names::alike;
use crate::formats::number::whole;
use crate::formats::results::PlanColumn;
use crate::formats::settings::{ReadSettings, Source};
use crate::formats::tables::{self, Content};
use crate::formats::titles::titled;
use crate::model::{Instance, limits};

/// A plan as a table. One without a header of its own gets `id` or `class`.
pub(super) struct Plan {
    pub grid: Grid,
    pub header: usize,
    pub id: Option<usize>,
    pub class: Option<usize>,
    /// The row of each car, the plan's own previous cars first.
    pub cars: Vec<usize>,
    /// How many of `cars` are previous ones.
    pub previous: usize,
}

/// The book's own header for `role`.
fn header_of(instance: &Instance, role: Role) -> Option<&str> {
    let book = instance.book.as_ref()?;
    let column = match role {
        Role::Id => book.id_column,
        Role::Quantity => book.quantity_column,
        Role::Colour => book.form.colour_column,
        Role::Previous => book.form.previous_column,
    };
    Some(&book.columns[column?])
}

fn merit(instance: &Instance, cell: &str) -> usize {
    let is_key = [PlanColumn::Position, PlanColumn::Class].iter().any(|ours| ours.heads(cell))
        || header_of(instance, Role::Id).is_some_and(|id| alike(id, cell))
        || alike(cell, "Ident");
    usize::from(is_key || role(cell).is_some() || titled(cell).is_some_and(|o| !o.name.is_empty()))
}

impl Plan {
    pub fn open(
        source: &Source,
        label: &str,
        instance: &Instance,
        settings: &ReadSettings,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let merit = |cell: &str| merit(instance, cell);
        let grid = match tables::open(source, label, settings, notes)? {
            (file, Content::Text(text)) if json::is_json(&text) => from_json(&text, &file)?,
            (file, Content::Text(text)) => Grid::from_text(&text, &file, &merit)?,
            (_, Content::Sheets(mut sheets)) => {
                let named = |grid: &Grid| grid.sheet.as_deref().is_some_and(|s| alike(s, "plan"));
                let headed = |grid: &Grid| !grid.is_hidden && grid.header(&merit).is_some();
                let sheet = sheets.iter().position(named).or(sheets.iter().position(headed));
                sheets.swap_remove(sheet.unwrap_or(0))
            }
        };
        let (grid, header) = match grid.header(&merit) {
            Some(header) => (grid, header),
            None => (with_header(&grid, instance)?, 0),
        };
        let mut plan = Self { grid, header, id: None, class: None, cars: Vec::new(), previous: 0 };
        let ident = || plan.columns(&|cell| alike(cell, "Ident")).pop();
        plan.id = plan.role_column(instance, Role::Id).or_else(ident);
        plan.class = plan.columns(&|cell| PlanColumn::Class.heads(cell)).pop();
        plan.order(instance, notes)?;
        match plan.cars.len() > plan.previous {
            true => Ok(plan),
            false => Err(Error::input(&plan.grid.source, "the plan has no cars")),
        }
    }

    pub fn columns(&self, is_it: &dyn Fn(&str) -> bool) -> Vec<usize> {
        let cells = self.grid.cells.filled(self.header);
        cells.filter(|(_, cell)| is_it(cell.text)).map(|(column, _)| column).collect()
    }

    /// The column under the book's header for `wanted`, or else under the role's own name.
    pub fn role_column(&self, instance: &Instance, wanted: Role) -> Option<usize> {
        let own = header_of(instance, wanted);
        let named = own.and_then(|own| self.columns(&|cell| alike(cell, own)).pop());
        named.or_else(|| self.columns(&|cell| role(cell) == Some(wanted)).pop())
    }

    /// Lists the cars: by position where the plan has positions, and else as the rows stand.
    fn order(&mut self, instance: &Instance, notes: &mut Vec<String>) -> Result<()> {
        let (grid, header) = (&self.grid, self.header);
        let positions =
            self.columns(&|cell| PlanColumn::Position.heads(cell) || alike(cell, "rank"));
        let position = positions.first().copied();
        let [marked, quantity] =
            [Role::Previous, Role::Quantity].map(|role| self.role_column(instance, role));
        let (mut previous, mut today, mut count) = (Vec::new(), Vec::new(), 0u64);
        for row in grid.body(header).filter(|&row| !grid.repeats(header, row)) {
            let cell = |column: Option<usize>| column.map(|column| grid.cells.cell(row, column));
            let number = |column| {
                let text = grid.value(header, row, column)?;
                whole(text).map_err(|cause| grid.fail(header, row, column, cause))
            };
            let is_gap = match self.id {
                Some(_) => cell(self.id) == Some(""),
                None => cell(self.class).is_some_and(|class| whole(class).is_err()),
            };
            let is_previous =
                cell(position) == Some("") || cell(marked).is_some_and(|m| mark(m) == Ok(true));
            if cell(position).is_some_and(|cell| alike(cell, PlanColumn::HELD))
                || is_gap && !is_previous
            {
                continue;
            }
            let copies = quantity.filter(|_| position.is_none()).map_or(Ok(1), number)?;
            count = count.saturating_add(copies);
            limits::within(count, limits::POSITIONS, "cars")
                .map_err(|cause| Error::input(grid.row_place(row), cause))?;
            if is_previous && today.is_empty() {
                previous.extend(std::iter::repeat_n(row, copies as usize));
            } else if is_previous {
                notes.push(format!("{} has no position, and is left out.", grid.row_place(row)));
            } else {
                let position = position.map_or(Ok(count), number)?;
                today.extend(std::iter::repeat_n((position, row), copies as usize));
            }
        }
        if let Some(pair) = today.windows(2).find(|pair| pair[0].0 > pair[1].0) {
            notes.push(format!(
                "{}: the rows stand in another order than their positions, which decide; the \
                 first is position {}.",
                grid.source, pair[0].0
            ));
            today.sort_unstable();
        }
        let is_shared = |pair: &&[(u64, usize)]| pair[0].0 == pair[1].0 && pair[0].1 != pair[1].1;
        if let Some(pair) = today.windows(2).find(is_shared) {
            let cause = format!("row {} has position {} too", grid.numbers[pair[0].1], pair[0].0);
            return Err(Error::input(grid.row_place(pair[1].1), cause));
        }
        self.previous = previous.len();
        self.cars = previous.into_iter().chain(today.into_iter().map(|(_, row)| row)).collect();
        Ok(())
    }
}

/// A result's `idents`, or else its `sequence`, or a bare list of either.
fn from_json(text: &str, file: &str) -> Result<Grid> {
    let value: Value = json::parse(text, file)?;
    let fields = ["idents", "sequence"].into_iter();
    let mut lists = fields.filter_map(|field| Some((field, value.get(field)?.as_array()?)));
    let bare = value
        .as_array()
        .map(|list| (if list.iter().any(Value::is_string) { "idents" } else { "sequence" }, list));
    let (field, list) = (lists.next().or(bare))
        .ok_or_else(|| Error::input(file, "this JSON is no plan: it has no idents or sequence"))?;
    let mut grid = Grid { source: file.into(), ..Grid::default() };
    grid.push(0, [if field == "idents" { "id" } else { "class" }].into_iter())?;
    for (car, number) in list.iter().zip(1..).filter(|(car, _)| !car.is_null()) {
        grid.push(number, [car.as_str().map_or(car.to_string(), String::from)].iter())?;
    }
    Ok(grid)
}

/// Heads `rank;Ident` lines, a list of ids, or a list of classes with or without their bits.
fn with_header(bare: &Grid, instance: &Instance) -> Result<Grid> {
    let book = instance.book.as_ref().and_then(|book| Some((book, book.id_column?)));
    let has_ids = book.is_some();
    let is_id = |text: &str| {
        book.is_some_and(|(book, id)| {
            (0..book.rows.len()).any(|row| book.rows.cell(row, id) == text)
        })
    };
    let rows = || bare.rows();
    let first = |row| bare.filled(row).next().unwrap_or_default();
    let mut grid = Grid { source: bare.source.clone(), ..Grid::default() };
    let is_pair = |row| bare.filled(row).count() <= 2 && whole(first(row)).is_ok();
    let is_ranked = rows().all(is_pair) && rows().any(|row| bare.filled(row).count() == 2);
    let is_line = rows().count() == 1;
    if has_ids && is_ranked {
        grid.push(0, ["position", "id"].into_iter())?;
        rows().try_for_each(|row| grid.push(bare.numbers[row] as usize, bare.filled(row)))?;
        return Ok(grid);
    }
    grid.push(0, [if has_ids { "id" } else { "class" }].into_iter())?;
    for row in rows() {
        let cars: Vec<_> = match has_ids {
            true if is_line && bare.filled(row).count() == 1 && !is_id(first(row)) => {
                first(row).split_whitespace().collect()
            }
            true if is_line || bare.filled(row).count() == 1 => bare.filled(row).collect(),
            true => {
                let cause =
                    "expected a header with an id column, rank;Ident lines or one id a line";
                return Err(Error::input(bare.row_place(row), cause));
            }
            false => {
                let words = bare.filled(row).flat_map(str::split_whitespace);
                words.take(if is_line { usize::MAX } else { 1 }).collect()
            }
        };
        for car in cars {
            grid.push(bare.numbers[row] as usize, [car].into_iter())?;
        }
    }
    Ok(grid)
}
