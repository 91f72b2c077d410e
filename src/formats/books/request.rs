//! What the caller has said about an order book's columns.

use crate::error::{Error, Result};
use crate::formats::header::{Override, Role, role};
use crate::formats::names::alike;
use crate::formats::settings::ReadSettings;
use crate::words::{nearest, quoted};

/// The word in `--column` for a column that is to mean nothing.
const CARRY: &str = "carry";

#[derive(Clone)]
pub(super) struct Request<'a> {
    pub overrides: Vec<Override<'a>>,
    /// Each `--column`: the role, or none for a column to carry, and the header, or none to have
    /// no such column.
    pub columns: Vec<(Option<Role>, Option<&'a str>)>,
    pub as_line: bool,
    /// With rules a book needs no option.
    pub has_rules: bool,
    /// Nothing is guessed and no row is set aside.
    pub is_literal: bool,
}

impl<'a> Request<'a> {
    pub fn new(settings: &'a ReadSettings) -> Result<Self> {
        let column = |text: &'a String| {
            let fail = |cause: &str| Error::input(format!("--column {}", quoted(text)), cause);
            let parts = text.split_once('=').map(|(role, header)| (role.trim(), header.trim()));
            let (name, header) = (parts.filter(|parts| !parts.1.is_empty()))
                .ok_or_else(|| fail("write it as ROLE=HEADER, or ROLE=none"))?;
            if role(name).is_none() && !name.eq_ignore_ascii_case(CARRY) {
                let offer = nearest(name, Role::ALL.map(Role::name).into_iter().chain([CARRY]));
                return Err(fail(&format!(
                    "the roles are id, quantity, colour, previous and carry{offer}"
                )));
            }
            Ok((role(name), Some(header).filter(|header| !header.eq_ignore_ascii_case("none"))))
        };
        Ok(Self {
            overrides: Override::all(settings)?,
            columns: settings.columns.iter().map(column).collect::<Result<_>>()?,
            as_line: settings.as_line,
            has_rules: settings.rules.is_some(),
            is_literal: settings.literal,
        })
    }

    /// Whether a flag names this header.
    pub fn names(&self, header: &str) -> bool {
        let columns = self.columns.iter().filter_map(|column| column.1);
        self.overrides.iter().map(|change| change.name).chain(columns).any(|n| alike(n, header))
    }
}
