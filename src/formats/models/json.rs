//! JSON instances of PyCSP3, CPMpy and MiniZinc.

use serde_json::Value;

use super::draft::Draft;
use super::fields::{self, Field, Shape};
use crate::error::{Error, Result};
use crate::formats::input::{Contents, Input};
use crate::formats::json::{number, parse};

pub(crate) fn read(text: &str, input: Input) -> Result<Contents> {
    let file = input.file;
    let name = |value: &Value| value.get("name").and_then(Value::as_str).map(String::from);
    Ok(match parse(text, file)? {
        Value::Array(list) => {
            let entry = |(value, number): (&Value, usize)| {
                let name = name(value).unwrap_or_else(|| number.to_string());
                input.entry(Some(&name), draft(value, format!("{file}, entry {number}")))
            };
            list.iter().zip(1..).map(entry).collect()
        }
        value => vec![input.entry(name(&value).as_deref(), draft(&value, file.into()))],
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
