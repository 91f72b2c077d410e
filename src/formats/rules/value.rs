//! Numbers and dates in cells and selectors, as people and spreadsheets write them.

use std::cmp::Ordering;

use crate::model::{CellType, TypedCell, is_calendar_day};
use crate::words::quoted;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Quantity {
    Number(f64),
    /// The year, month and day, and the second of the day where one is given.
    Date([u32; 3], Option<u32>),
    /// The second of the day.
    Time(u32),
}

/// What the whole of a column shows about how it writes.
#[derive(Clone, Copy, Default)]
pub(super) struct Habits {
    day_first: bool,
    month_first: bool,
    decimal_comma: bool,
    decimal_point: bool,
}

impl Habits {
    pub fn of<'a>(cells: impl Iterator<Item = &'a str>) -> Self {
        let mut habits = Self::default();
        for cell in cells {
            if let Some(([first, second, 1000..=9999], _)) = date_parts(cell) {
                habits.day_first |= first > 12;
                habits.month_first |= second > 12;
            } else if let Some(at) = cell.rfind(['.', ','])
                && number(cell, Self::default()).is_some_and(|number| number.is_ok())
                && cell.matches(&cell[at..=at]).count() == 1
            {
                habits.decimal_comma |= cell[at..].starts_with(',');
                habits.decimal_point |= cell[at..].starts_with('.');
            }
        }
        habits
    }
}

fn digits(text: &str) -> Option<u32> {
    text.bytes().all(|byte| byte.is_ascii_digit()).then(|| text.parse().ok())?
}

fn time(text: &str) -> Option<u32> {
    let parts: Vec<_> = text.split(':').map(digits).collect::<Option<_>>()?;
    match parts[..] {
        [hour @ ..24, minute @ ..60] => Some(hour * 3600 + minute * 60),
        [hour @ ..24, minute @ ..60, second @ ..60] => Some(hour * 3600 + minute * 60 + second),
        _ => None,
    }
}

/// The three numbers of a date as they stand, and its time.
fn date_parts(text: &str) -> Option<([u32; 3], Option<u32>)> {
    let (date, clock) = match text.rsplit_once([' ', 'T']).filter(|(_, end)| end.contains(':')) {
        Some((date, clock)) => (date, Some(time(clock)?)),
        None => (text, None),
    };
    let parts = date.split(['-', '/', '.', ' ']).filter(|part| !part.is_empty()).map(digits);
    let parts: [u32; 3] = parts.collect::<Option<Vec<_>>>()?.try_into().ok()?;
    (date.contains(['-', '/', '.']) && (parts[0] >= 1000 || parts[2] >= 1000))
        .then_some((parts, clock))
}

fn date(text: &str, habits: Habits) -> Option<Result<Quantity, String>> {
    let (parts @ [first, second, last], clock) = date_parts(text)?;
    let [year, month, day] = if first >= 1000 {
        parts
    } else if text.contains('.') || first == second || first > 12 {
        [last, second, first]
    } else if second > 12 || habits.month_first && !habits.day_first {
        [last, first, second]
    } else if habits.day_first && !habits.month_first {
        [last, second, first]
    } else {
        let cause = "could have the day or the month first: write dates like 2027-01-15";
        return Some(Err(format!("{} {cause}", quoted(text))));
    };
    Some(match is_calendar_day(year, month, day) {
        true => Ok(Quantity::Date([year, month, day], clock)),
        false => Err(format!("{} is not in the calendar", quoted(text))),
    })
}

/// `2100`, `2100.5`, `2100,5`, `2 100`, `2,100.5` and the like.
fn number(text: &str, habits: Habits) -> Option<Result<f64, String>> {
    let bare = text.replace(['\u{a0}', '\u{202f}', '\'', '’'], " ").replace('−', "-");
    let size = bare.trim_start_matches(['-', '+']);
    if !size.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
        return None;
    }
    let last = bare.rfind(['.', ',']).map(|at| (at, char::from(bare.as_bytes()[at])));
    let decimal = match last.filter(|&(_, sign)| bare.matches(sign).count() == 1) {
        Some((at, sign)) => {
            let (units, decimals) = size.split_once(sign)?;
            let could_group = digits(units).is_some_and(|units| (1..1000).contains(&units))
                && decimals.len() == 3
                && digits(decimals).is_some();
            match (could_group, habits.decimal_comma, habits.decimal_point) {
                (false, ..) => Some(at),
                (true, comma, point) if comma != point => ((sign == ',') == comma).then_some(at),
                _ => {
                    let cause = "could mean thousands or decimals: write it without the mark";
                    return Some(Err(format!("{} {cause}", quoted(text))));
                }
            }
        }
        None => None,
    };
    let (units, decimals) = decimal.map_or((&bare[..], "0"), |at| (&bare[..at], &bare[at + 1..]));
    let marks = [' ', '.', ','];
    if !units.split(marks).skip(1).all(|group| group.len() == 3) {
        return None;
    }
    let plain = match decimal {
        Some(_) => format!("{}.{decimals}", units.replace(marks, "")),
        None => units.replace(marks, ""),
    };
    plain.parse().ok().filter(|number: &f64| number.is_finite()).map(Ok)
}

impl Quantity {
    /// A selector's own number or date. Its decimal mark is a point.
    pub fn literal(text: &str) -> Result<Self, String> {
        let habits = Habits { decimal_point: !text.contains(','), ..Habits::default() };
        Self::read(TypedCell::new(text, CellType::Untyped), habits)
    }

    pub fn read(cell: TypedCell, habits: Habits) -> Result<Self, String> {
        let text = cell.text;
        let exact = text.parse().ok().filter(|_| cell.cell_type == CellType::Number);
        (exact.map(|number| Ok(Self::Number(number))))
            .or_else(|| time(text).map(|second| Ok(Self::Time(second))))
            .or_else(|| date(text, habits))
            .or_else(|| Some(number(text, habits)?.map(Self::Number)))
            .unwrap_or_else(|| {
                Err(format!("{} is neither a number nor a date like 2027-01-15", quoted(text)))
            })
    }

    /// How a cell stands to `bound`, if they are of one sort. A bound without a time is a whole day.
    pub fn compare(self, bound: Self) -> Option<Ordering> {
        match (self, bound) {
            (Self::Number(own), Self::Number(bound)) => own.partial_cmp(&bound),
            (Self::Time(own), Self::Time(bound)) => Some(own.cmp(&bound)),
            (Self::Date(own, _), Self::Date(bound, None)) => Some(own.cmp(&bound)),
            (Self::Date(own, clock), Self::Date(bound, Some(second))) => {
                Some((own, clock.unwrap_or(0)).cmp(&(bound, second)))
            }
            _ => None,
        }
    }
}
