//! Tells the text formats apart by their content.

use super::number::{is_comment, is_numeric, is_prose, words};
use super::{header, json, models};

/// Lines that are looked at.
const HEAD: usize = 300;

const XCSP3: &str = "this is an XCSP3 model, whose constraints carseq does not read: give it the JSON \
                     data file that PyCSP3 made the model from, or the CSPLib layout";
const OPL: &str = "this looks like an OPL data file, whose names mean something only to its model: \
                   write the instance in the CSPLib layout, as MiniZinc data with n_cars, or as an \
                   order book";
const MARKUP: &str =
    "this is XML or HTML: open it in a spreadsheet program, and save it as xlsx or CSV";

pub(super) enum Kind {
    Empty,
    Json,
    /// MiniZinc data or Essence parameters.
    Params,
    Csplib,
    Table,
    /// A format that is not read, and what to use instead.
    Foreign(&'static str),
}

/// The name that a line like `n = 7;` or `letting n be 7` gives a value.
fn assigned(line: &str) -> Option<&str> {
    // A block comment may end on the line of the first field.
    let comment = line
        .split_once("*/")
        .filter(|(before, _)| !before.contains('=') || before.trim_start().starts_with("/*"));
    let line = comment.map_or(line, |(_, rest)| rest).trim_start();
    let name = line.strip_prefix("letting").unwrap_or(line).trim_start();
    let end = name.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(name.len());
    let (name, rest) = name.split_at(end);
    (end > 0 && ["=", "be"].iter().any(|mark| rest.trim_start().starts_with(mark))).then_some(name)
}

/// What to say of a file for another tool.
fn foreign(text: &str) -> Option<&'static str> {
    let head = text[..text.floor_char_boundary(1 << 14)].trim_start();
    let lower = head.to_lowercase();
    let has = |signs: &[&str]| signs.iter().any(|sign| lower.contains(sign));
    let names = || head.split(['\n', ';']).filter_map(assigned);
    let is_markup = ["<?xml", "<!", "<instance", "<html", "<table", "<workbook"];
    if is_markup.iter().any(|start| lower.starts_with(start)) {
        Some(if has(&["xcsp", "<instance"]) { XCSP3 } else { MARKUP })
    } else {
        let is_data =
            names().next().is_some() && head.lines().any(|line| line.trim_end().ends_with(';'));
        let is_opl = head.contains("OPL")
            || has(&["#[", "[<", "[ <", "{<", "sheetconnection", "nbcars", "nbslots", "nbconfs"]);
        let is_unknown =
            names().count() > 1 && !names().any(models::is_known) && head.contains('[');
        (is_data && (is_opl || is_unknown) && !names().any(models::counts_cars)).then_some(OPL)
    }
}

pub(super) fn kind(text: &str) -> Kind {
    let mut names = text.lines().filter(|line| !is_comment(line)).take(HEAD).filter_map(assigned);
    if text.trim().is_empty() {
        Kind::Empty
    } else if json::is_json(text) {
        Kind::Json
    } else if let Some(cause) = foreign(text) {
        Kind::Foreign(cause)
    } else if names.any(models::is_known) {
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
