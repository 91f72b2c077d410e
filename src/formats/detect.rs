//! Tells the text formats apart by their content.

pub(super) use super::number::is_comment;
use super::number::{is_numeric, is_prose, words};
use super::{header, models};

/// Lines that are looked at.
const HEAD: usize = 300;

pub(super) enum Kind {
    Empty,
    Json,
    /// MiniZinc data or Essence parameters.
    Params,
    Csplib,
    Table,
}

pub(super) fn is_json(text: &str) -> bool {
    let mut code = text
        .lines()
        .filter(|line| !is_comment(line))
        .flat_map(str::chars)
        .filter(|c| !c.is_whitespace());
    match code.next() {
        Some('[') => {
            code.next().is_none_or(|next| "{[]\"-n".contains(next) || next.is_ascii_digit())
        }
        first => first == Some('{'),
    }
}

pub(super) fn kind(text: &str) -> Kind {
    let head = || text.lines().filter(|line| !line.trim().is_empty()).take(HEAD);
    let assigns = |line: &str| {
        let line = line.trim_start();
        let name = line.strip_prefix("letting").unwrap_or(line).trim_start();
        let (name, rest) = name
            .split_at(name.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(name.len()));
        models::is_known(name) && ["=", "be"].iter().any(|mark| rest.trim_start().starts_with(mark))
    };
    if head().next().is_none() {
        Kind::Empty
    } else if is_json(text) {
        Kind::Json
    } else if text.lines().filter(|line| !is_comment(line)).take(HEAD).any(assigns) {
        Kind::Params
    } else if is_csplib(text) {
        Kind::Csplib
    } else {
        Kind::Table
    }
}

/// Both kinds can have lines of numbers below lines of text. In a table one of those is a header.
fn is_csplib(text: &str) -> bool {
    let lines = || text.lines().filter(|line| words(line).next().is_some());
    let Some((above, numbers)) = lines().take(HEAD).enumerate().find(|(_, line)| !is_prose(line))
    else {
        return false;
    };
    let cells = |line: &str, delimiter| {
        line.split(delimiter).filter(|cell| !cell.trim().trim_matches('"').is_empty()).count()
    };
    // A header may begin with `#`, so comments are looked at too.
    let heads = |line: &str| match [',', ';', '\t', '|']
        .into_iter()
        .find(|&delimiter| numbers.contains(delimiter))
    {
        Some(delimiter) if is_comment(line) => line.split(delimiter).skip(1).any(header::is_option),
        Some(delimiter) => {
            cells(line, delimiter) > 1
                && line.contains(delimiter)
                && cells(numbers, delimiter) <= line.split(delimiter).count()
        }
        None => !is_comment(line) && words(numbers).count() == 1 && header::is_option(line),
    };
    let sizes = above == 0 || words(numbers).filter(|word| is_numeric(word)).count() >= 2;
    let mut before = text.lines().take_while(|line| !std::ptr::eq(*line, numbers));
    sizes && !before.any(heads)
}
