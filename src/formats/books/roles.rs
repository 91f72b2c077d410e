//! Finds the id, quantity, colour and previous columns: those named by a flag, those that have the
//! role's own name, and then by a guess that the cells must bear out.

use rustc_hash::FxHashMap;

use super::guess::{Strength, guess};
use super::heading::Heading;
use super::options::{Content, content, no_header};
use super::request::Request;
use crate::error::{Error, Result};
use crate::formats::grid::Grid;
use crate::formats::header::{Role, role};
use crate::formats::marks::mark;
use crate::formats::names::alike;
use crate::formats::number::whole;
use crate::words::quoted;

/// Under a header like `Amount`, larger numbers are prices or sizes.
pub(super) const MOST_IN_A_ROW: u64 = 999;

#[derive(Default)]
pub(super) struct Roles {
    /// By role.
    pub columns: [Option<usize>; 4],
    pub is_guess: [bool; 4],
    /// By role: a flag has spoken.
    settled: [bool; 4],
    carried: Vec<usize>,
}

impl Roles {
    /// The columns that `--column` names.
    pub fn asked(grid: &Grid, heading: &Heading, request: &Request) -> Result<Self> {
        let mut roles = Self::default();
        for &(role, header) in &request.columns {
            let fail =
                |cause| Error::input(grid.row_place(heading.row), format!("--column {cause}"));
            let find = |header: &str| {
                let mut found = heading.titles.iter().filter(|(_, title)| alike(title, header));
                match (found.next(), found.next()) {
                    (None, _) => Err(fail(no_header(header, heading))),
                    (Some((&column, _)), None)
                        if roles.is_free(column)
                            || role.is_some_and(|r| roles.of(r) == Some(column)) =>
                    {
                        Ok(column)
                    }
                    (_, None) => Err(fail(format!("gives {} two roles", quoted(header)))),
                    _ => Err(fail(format!("names {}, which two columns have", quoted(header)))),
                }
            };
            let column = header.map(find).transpose()?;
            match role {
                Some(role) => {
                    (roles.columns[role as usize], roles.settled[role as usize]) = (column, true)
                }
                None => roles.carried.extend(column),
            }
        }
        Ok(roles)
    }

    pub fn of(&self, role: Role) -> Option<usize> {
        self.columns[role as usize]
    }

    pub fn is_free(&self, column: usize) -> bool {
        !self.columns.contains(&Some(column)) && !self.carried.contains(&column)
    }

    /// Adds the columns among `open` that have a role's own name.
    pub fn add_named(&mut self, grid: &Grid, header: usize, open: &[(usize, &str)]) -> Result<()> {
        for &(column, title) in open {
            if let Some(role) = role(title).filter(|&role| !self.settled[role as usize])
                && self.columns[role as usize].replace(column).is_some()
            {
                return Err(grid.fail(
                    header,
                    header,
                    column,
                    "an earlier column has the same meaning",
                ));
            }
        }
        Ok(())
    }

    /// The columns among `open` that could have `role`, the likeliest first.
    pub fn candidates<'a>(
        &self,
        role: Role,
        open: &[(usize, &'a str)],
    ) -> Vec<(Strength, usize, &'a str)> {
        if self.settled[role as usize] || self.of(role).is_some() {
            return Vec::new();
        }
        let candidate = |&(column, title): &(usize, &'a str)| {
            let (_, strength) = guess(title).filter(|g| g.0 == role && self.is_free(column))?;
            Some((strength, column, title))
        };
        let mut found: Vec<_> = open.iter().filter_map(candidate).collect();
        found.sort_by_key(|&(strength, column, _)| (std::cmp::Reverse(strength), column));
        found
    }

    /// Guesses the column of `role` from the headers in `open` and the cells in `rows`.
    pub fn add_guess(
        &mut self,
        role: Role,
        (grid, header): (&Grid, usize),
        open: &[(usize, &str)],
        rows: &[usize],
        notes: &mut Vec<String>,
    ) -> Result<()> {
        let (name, mut chosen) = (role.name(), None);
        for (strength, column, title) in self.candidates(role, open) {
            match (misfit(role, strength, grid, rows, column), chosen) {
                (Some(cause), None) if strength == Strength::Strong => notes.push(format!(
                    "Column {} is only carried, and not read as the {name} column: {cause}.",
                    quoted(title)
                )),
                (None, None) => chosen = Some((strength, column, title)),
                (None, Some((best, first, other)))
                    if best == strength
                        && role != Role::Id
                        && !agree(role, grid, rows, [first, column]) =>
                {
                    let cause = format!(
                        "this and {} could both be the {name} column: choose with --column \
                         {name}=HEADER, or --column {name}=none",
                        quoted(other)
                    );
                    return Err(grid.fail(header, header, column, cause));
                }
                _ => {}
            }
        }
        if let Some((_, column, title)) = chosen {
            (self.columns[role as usize], self.is_guess[role as usize]) = (Some(column), true);
            let title = quoted(title);
            notes.push(format!(
                "Column {title} is read as the {name} column; --column {name}=none stops that."
            ));
        }
        Ok(())
    }
}

/// Why the cells of a column speak against its having `role`. A fault in a few cells of a sure
/// column does not: that is an error when the rows are read.
fn misfit(
    role: Role,
    strength: Strength,
    grid: &Grid,
    rows: &[usize],
    column: usize,
) -> Option<String> {
    let cells = || rows.iter().map(|&row| grid.cells.cell(row, column));
    let is_count = |cell: &str| whole(cell).is_ok_and(|number| number <= MOST_IN_A_ROW);
    match (role, content(grid, rows, column)) {
        (_, Content::Empty) => Some("it is empty".into()),
        (Role::Id, _) => {
            let mut seen = FxHashMap::default();
            rows.iter().zip(cells()).find_map(|(&row, id)| {
                match seen.insert(id, grid.numbers[row]) {
                    _ if id.is_empty() => Some(format!("row {} has none", grid.numbers[row])),
                    other => Some(format!(
                        "rows {} and {} both have {}",
                        other?,
                        grid.numbers[row],
                        quoted(id)
                    )),
                }
            })
        }
        (Role::Quantity, _) if strength == Strength::Weak && !cells().all(is_count) => {
            Some("it does not hold counts".into())
        }
        (Role::Colour, _) if strength == Strength::Weak => Some("it may be another colour".into()),
        (Role::Colour, Content::Marks)
            if cells().all(|cell| mark(cell).is_ok())
                && !cells().all(|cell| whole(cell).is_ok()) =>
        {
            Some("it holds marks".into())
        }
        (Role::Previous, Content::Other) => Some("it does not hold marks".into()),
        _ => None,
    }
}

/// Whether two columns say the same, as a colour's code and its name do.
fn agree(role: Role, grid: &Grid, rows: &[usize], columns: [usize; 2]) -> bool {
    let mut partners = [FxHashMap::default(), FxHashMap::default()];
    rows.iter().all(|&row| {
        let [a, b] = columns.map(|column| grid.cells.cell(row, column));
        let paired =
            *partners[0].entry(a).or_insert(b) == b && *partners[1].entry(b).or_insert(a) == a;
        if role == Role::Colour { paired } else { a == b }
    })
}
