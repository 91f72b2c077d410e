//! Whole numbers, marks and lines of numbers, as people and spreadsheets write them.

use unicode_normalization::UnicodeNormalization;

use crate::words::quoted;

/// Reads `7`, `+7`, `7.0`, `7,00`, `7E+00` or `７`.
pub(super) fn whole(text: &str) -> Result<u64, String> {
    if let Ok(number) = text.parse() {
        return Ok(number);
    }
    if !text.is_empty() && text.chars().all(|c| ('０'..='９').contains(&c)) {
        return whole(&String::from_iter(text.nfkc()));
    }
    if text.contains("E+")
        && let Ok(number) = text.replace(',', ".").parse::<f64>()
        && number.fract() == 0.0
        && (0.0..1e9).contains(&number)
    {
        return Ok(number as u64);
    }
    let digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let (units, decimals) = text.split_once(['.', ',']).unwrap_or((text, "0"));
    let cause = match units.strip_prefix('-') {
        Some(size) if digits(size) => "is negative",
        _ if !digits(units) || !digits(decimals) => "is not a number",
        _ if decimals.len() == 3 && !units.starts_with('0') => {
            "could mean thousands or decimals: write it without the mark"
        }
        _ if decimals.bytes().any(|digit| digit != b'0') => "is not a whole number",
        _ => return units.parse().map_err(|_| format!("{} is too large", quoted(text))),
    };
    Err(format!("{} {cause}", quoted(text)))
}

pub(super) fn is_comment(line: &str) -> bool {
    ["#", "%", "//", "$"].iter().any(|mark| line.trim_start().starts_with(mark))
}

/// A line up to its comment.
pub(super) fn uncommented(line: &str) -> &str {
    let code = line.split(['#', '%']).next().unwrap_or_default();
    code.split("//").next().unwrap_or_default()
}

/// The words of a line of numbers, whatever separates them. Beside `;` a comma is a decimal mark.
pub(super) fn words(line: &str) -> impl Iterator<Item = &str> + Clone {
    let line = uncommented(line);
    let comma = if line.contains(';') { ';' } else { ',' };
    line.split(move |c: char| c.is_whitespace() || [';', '"', comma].contains(&c))
        .filter(|word| !word.is_empty())
}

/// Whether a word is meant as a number, be it a valid one or not.
pub(super) fn is_numeric(word: &str) -> bool {
    let size = word.trim_start_matches(['-', '+']);
    size.starts_with(|c: char| c.is_ascii_digit())
        && size.chars().all(|c| c.is_ascii_digit() || ".,".contains(c))
}

/// Whether a line is words with perhaps a few numbers, and not numbers with perhaps a slip.
pub(super) fn is_prose(line: &str) -> bool {
    2 * words(line).filter(|word| is_numeric(word)).count() <= words(line).count()
}
