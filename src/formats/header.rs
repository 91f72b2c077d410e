//! What a column's header says, and the flags that say the same.

pub(super) use super::names::alike;

use super::settings::ReadSettings;
use crate::error::{Error, Result};
use crate::model::{Instance, Priority, Ratio};
use crate::words::quoted;

/// A column with a fixed meaning.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Id,
    Quantity,
    Colour,
    Previous,
}

pub(super) fn role(header: &str) -> Option<Role> {
    let roles = [
        ("id", Role::Id),
        ("quantity", Role::Quantity),
        ("colour", Role::Colour),
        ("color", Role::Colour),
        ("previous", Role::Previous),
    ];
    roles.into_iter().find(|(name, _)| header.eq_ignore_ascii_case(name)).map(|(_, role)| role)
}

/// A header that ends in a ratio.
pub(super) struct Titled<'a> {
    pub name: &'a str,
    pub ratio: Result<Ratio, String>,
    pub priority: Option<Priority>,
}

fn strip_word<'a>(text: &'a str, word: &str) -> Option<&'a str> {
    let (rest, end) = text.split_at_checked(text.len().checked_sub(word.len())?)?;
    end.eq_ignore_ascii_case(word).then_some(rest)
}

/// Takes `Tow bar (1/5) low` apart.
pub(super) fn titled(header: &str) -> Option<Titled<'_>> {
    let is_filler = |c: char| c.is_whitespace() || "()[],\"".contains(c);
    let text = header.trim_end_matches(is_filler);
    let ranked = [("high", Priority::High), ("low", Priority::Low)];
    let ranked =
        ranked.into_iter().find_map(|(word, priority)| Some((strip_word(text, word)?, priority)));
    let text = ranked.map_or(text, |(rest, _)| rest.trim_end_matches(is_filler));

    fn number(text: &str) -> Option<(&str, u64)> {
        let rest = text.trim_end_matches(|c: char| c.is_ascii_digit());
        (rest.len() < text.len()).then(|| (rest, text[rest.len()..].parse().unwrap_or(u64::MAX)))
    }
    let (rest, window) = number(text)?;
    let rest = rest.trim_end();
    let (name, max) =
        number(rest.strip_suffix(['/', ':']).or_else(|| strip_word(rest, "in"))?.trim_end())?;
    // More numbers before it make it a date or a time.
    let longer = name.strip_suffix(['/', ':', '.']).is_some_and(|rest| number(rest).is_some());
    let name = name.trim_end_matches(|c: char| c.is_whitespace() || "([,:=_".contains(c));
    (!longer).then(|| Titled {
        name,
        ratio: Ratio::checked(max, window),
        priority: ranked.map(|ranked| ranked.1),
    })
}

pub(super) fn is_option(header: &str) -> bool {
    titled(header).is_some()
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
    let low = instance.options[option].priority == Priority::Low;
    instance.label(option) + if low { " low" } else { "" }
}

/// One `--ratio NAME=1/3`.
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
            let parts = parts.filter(|(name, ratio)| !name.is_empty() && ratio.name.is_empty());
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
