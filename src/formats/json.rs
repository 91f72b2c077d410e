//! JSON instances: PyCSP3's, CPMpy's and MiniZinc's, and the way to our own.

use std::borrow::Cow;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::detect::is_comment;
use super::draft::{Draft, Source};
use super::fields::{self, Field, Shape};
use super::header::alike;
use super::number::whole;
use super::{Entry, native};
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

pub(super) fn read(text: &str, source: Source) -> Result<Vec<Entry>> {
    #[derive(Deserialize)]
    struct Label {
        format: String,
        version: Option<Value>,
    }
    let file = source.file;
    if let Some(label) =
        parse::<Label>(text, file).ok().filter(|label| alike(&label.format, native::FORMAT))
    {
        let instance =
            native::read(text, label.version.and_then(|version| number(&version).ok()), source)?;
        return Ok(vec![Entry { name: instance.name.clone(), instance: Ok(instance) }]);
    }
    let name = |value: &Value| value.get("name").and_then(Value::as_str).map(String::from);
    Ok(match parse(text, file)? {
        Value::Array(list) => {
            let entry = |(value, number): (&Value, usize)| {
                let name = name(value).unwrap_or_else(|| number.to_string());
                source.entry(Some(&name), draft(value, format!("{file}, entry {number}")))
            };
            list.iter().zip(1..).map(entry).collect()
        }
        value => vec![source.entry(name(&value).as_deref(), draft(&value, file.into()))],
    })
}

fn draft(value: &Value, place: String) -> Result<Draft> {
    let field = |name: &str, value: &Value| {
        let (numbers, shape) =
            numbers(value).map_err(|cause| Error::input(&place, format!("{name}: {cause}")))?;
        Ok::<_, Error>(Field { name: name.into(), place: place.clone(), numbers, shape })
    };
    let object = value
        .as_object()
        .ok_or_else(|| Error::input(&place, "expected an object with the instance's fields"))?;
    let fields = if let Some(Value::Array(classes)) = object.get("classes") {
        let limits =
            object.get("limits").and_then(Value::as_array).map_or(&[][..], |limits| limits);
        let column = |list: &str, rows: &[Value], key: &str, alias: &str| {
            let cell = |(row, value): (usize, &Value)| {
                let hint = format!(
                    "{list}[{row}] has no field {key}; carseq's own JSON needs \"format\": \"carseq\""
                );
                value.get(key).cloned().ok_or_else(|| Error::input(&place, hint))
            };
            let cells = rows.iter().enumerate().map(cell).collect::<Result<_>>()?;
            let place = format!("{place}, {list}[].{key}");
            Ok::<_, Error>(Field { name: alias.into(), place, ..field(key, &Value::Array(cells))? })
        };
        let (demands, needs) = (
            column("classes", classes, "demand", "quantity")?,
            column("classes", classes, "options", "options")?,
        );
        if object.contains_key("options") {
            return Err(Error::input(
                &place,
                "carseq's own JSON needs \"format\": \"carseq\" and \"version\": 1",
            ));
        }
        let cars = demands.numbers.iter().fold(0u64, |cars, &demand| cars.saturating_add(demand));
        vec![
            field("n_cars", &cars.into())?,
            field("n_options", &(needs.numbers.len() / classes.len().max(1)).into())?,
            field("n_classes", &classes.len().into())?,
            column("limits", limits, "num", "capacity")?,
            column("limits", limits, "den", "blocks")?,
            demands,
            needs,
        ]
    } else if object.contains_key("sequence") {
        return Err(Error::input(place, "this is a result, not an instance"));
    } else {
        let known =
            object.iter().filter(|(name, value)| fields::is_known(name) && !value.is_null());
        known.map(|(name, value)| field(name, value)).collect::<Result<_>>()?
    };
    fields::draft(&fields, place)
}

pub(super) fn number(value: &Value) -> Result<u64, String> {
    match value {
        Value::Bool(bit) => Ok((*bit).into()),
        Value::String(text) => whole(text.trim()),
        _ => value.as_u64().map_or_else(|| whole(&value.to_string()), Ok),
    }
}

fn numbers(value: &Value) -> Result<(Vec<u64>, Shape), String> {
    let Value::Array(list) = value else { return Ok((vec![number(value)?], Shape::Flat)) };
    match list.iter().map(Value::as_array).collect::<Option<Vec<_>>>() {
        Some(rows) => {
            let shape = Shape::of(rows.iter().map(|row| row.len()))?;
            Ok((rows.into_iter().flatten().map(number).collect::<Result<_, _>>()?, shape))
        }
        None => Ok((list.iter().map(number).collect::<Result<_, _>>()?, Shape::Flat)),
    }
}
