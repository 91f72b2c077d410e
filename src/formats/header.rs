//! What a column's header says, and the flags that say the same.

use super::names::alike;

use super::doubt::Doubt;
use super::settings::ReadSettings;
use super::titles::{Sense, titled};
use crate::error::{Error, Result};
use crate::model::{CarOption, Instance, Priority, Ratio};
use crate::words::quoted;

/// A column with a fixed meaning.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Id,
    Quantity,
    Colour,
    Previous,
}

impl Role {
    pub const ALL: [Self; 4] = [Self::Id, Self::Quantity, Self::Colour, Self::Previous];

    pub fn name(self) -> &'static str {
        ["id", "quantity", "colour", "previous"][self as usize]
    }
}

/// The role that has this name.
pub(super) fn role(header: &str) -> Option<Role> {
    let header = if header.eq_ignore_ascii_case("color") { "colour" } else { header };
    Role::ALL.into_iter().find(|role| header.eq_ignore_ascii_case(role.name()))
}

pub(super) fn is_option(header: &str) -> bool {
    titled(header).is_some_and(|title| title.sense != Sense::Unclear)
}

/// Whether a cell has the look of a date or a time.
pub(super) fn is_date(cell: &str) -> bool {
    const MONTHS: [&str; 20] = [
        "jan", "feb", "fév", "mar", "mär", "mrz", "apr", "avr", "may", "mai", "jun", "jui", "jul",
        "aug", "aoû", "sep", "oct", "okt", "nov", "dec",
    ];
    let cell = cell.to_lowercase();
    let parts: Vec<_> =
        cell.split(['-', '/', '.', ':', ' ']).filter(|part| !part.is_empty()).collect();
    let numbers =
        parts.iter().filter(|part| part.bytes().all(|byte| byte.is_ascii_digit())).count();
    let is_month = |part: &&str| {
        part.chars().count() <= 5 && MONTHS.iter().any(|month| part.starts_with(month))
    };
    numbers >= 3 && numbers == parts.len()
        || numbers > 0 && numbers + 1 == parts.len() && parts.iter().any(is_month)
}

/// The header under which an order book holds `option`.
pub(crate) fn option_header(instance: &Instance, option: usize) -> String {
    titled_as(&instance.label(option), &instance.options[option])
}

/// `label` with the option's priority, where that is low or the ratio could pass for a date.
pub(super) fn titled_as(label: &str, option: &CarOption) -> String {
    let doubt = titled(label).and_then(|title| title.doubt());
    match option.priority {
        Priority::Low => format!("{label} low"),
        _ if doubt.is_some_and(|doubt| doubt != Doubt::Faint) => format!("{label} high"),
        _ => label.into(),
    }
}

/// One `--ratio NAME=1/3`.
#[derive(Clone)]
pub(super) struct Override<'a> {
    pub name: &'a str,
    pub ratio: Ratio,
    pub priority: Option<Priority>,
}

impl<'a> Override<'a> {
    pub fn all(settings: &'a ReadSettings) -> Result<Vec<Self>> {
        let one = |text: &'a String| {
            let fail = |cause| Error::input(format!("--ratio {}", quoted(text)), cause);
            let parts = text
                .rsplit_once('=')
                .and_then(|(name, ratio)| Some((name.trim(), titled(ratio.trim())?)));
            let parts = parts.filter(|(name, ratio)| {
                !name.is_empty() && ratio.name.is_empty() && ratio.sense != Sense::Least
            });
            let (name, ratio) =
                parts.ok_or_else(|| fail("write it as NAME=1/3, or NAME=1/3 low".into()))?;
            Ok(Self { name, ratio: ratio.ratio.map_err(fail)?, priority: ratio.priority })
        };
        settings.overrides.iter().map(one).collect()
    }

    /// The option that is meant, among options with these names.
    pub fn position(&self, names: &[Option<&str>]) -> Result<usize, String> {
        let named = names.iter().position(|name| name.is_some_and(|name| alike(name, self.name)));
        let numbered = self
            .name
            .trim_start_matches("option ")
            .parse()
            .ok()
            .filter(|&option| option < names.len());
        named.or(numbered).ok_or_else(|| {
            format!(
                "--ratio names {}, which is no option's name or position from 0",
                quoted(self.name)
            )
        })
    }

    /// Applies all overrides to an instance whose options are already fixed.
    pub fn apply(settings: &ReadSettings, instance: &mut Instance, file: &str) -> Result<()> {
        for change in Override::all(settings)? {
            let names: Vec<_> =
                instance.options.iter().map(|option| option.name.as_deref()).collect();
            let position = change.position(&names).map_err(|cause| Error::input(file, cause))?;
            if change.priority == Some(Priority::Low) && instance.ranking().is_none() {
                return Err(Error::input(file, "only a factory day has low-priority options"));
            }
            let priority = change.priority.unwrap_or(instance.options[position].priority);
            instance.set_ratio(position, change.ratio, priority);
        }
        Ok(())
    }
}
