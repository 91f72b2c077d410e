//! JSON as people and other tools write it.

use std::borrow::Cow;

use serde::de::DeserializeOwned;
use serde_json::Value;

use super::number::{is_comment, whole};
use crate::error::{Error, Result};

/// Parses JSON that may have whole lines of comment.
pub(super) fn parse<T: DeserializeOwned>(text: &str, file: &str) -> Result<T> {
    let blanked =
        || text.lines().flat_map(|line| [if is_comment(line) { "" } else { line }, "\n"]).collect();
    let text: Cow<str> =
        if text.lines().any(is_comment) { Cow::Owned(blanked()) } else { text.into() };
    serde_json::from_str(&text).map_err(|error| {
        let (line, column, message) = (error.line(), error.column(), error.to_string());
        let cause = message.rsplit_once(" at line ").map_or(&message[..], |(cause, _)| cause);
        Error::input(format!("{file}, line {line}, column {column}"), cause)
    })
}

/// As [`parse`], for JSON from tools that write every number like `7.0`.
pub(super) fn parse_leniently<T: DeserializeOwned>(text: &str, file: &str) -> Result<T> {
    fn make_whole(value: &mut Value) {
        match value {
            Value::Array(items) => items.iter_mut().for_each(make_whole),
            Value::Object(fields) => fields.values_mut().for_each(make_whole),
            _ => {
                let exact = value.as_f64().filter(|real| real.fract() == 0.0 && real.abs() < 1e15);
                exact.into_iter().for_each(|real| *value = Value::from(real as i64));
            }
        }
    }
    parse(text, file).or_else(|error| {
        let mut value = parse(text, file)?;
        make_whole(&mut value);
        serde_json::from_value(value).map_err(|_| error)
    })
}

pub(super) fn number(value: &Value) -> Result<u64, String> {
    match value {
        Value::Bool(bit) => Ok((*bit).into()),
        Value::String(text) => whole(text.trim()),
        _ => value.as_u64().map_or_else(|| whole(&value.to_string()), Ok),
    }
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
