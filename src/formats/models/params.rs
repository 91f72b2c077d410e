//! MiniZinc data and Essence parameters: `name = value;` and `letting name be value`.

use super::draft::Draft;
use super::fields::{self, Field, Shape};
use crate::error::{Error, Result};
use crate::formats::decode::{line_of, line_place};
use crate::formats::number::whole;
use crate::model::{Instance, Ratio};
use crate::words::quoted;

/// A search hint of one MiniZinc model, which constrains nothing.
const HINT: &str = "options_ordering";

/// The words, numbers and signs of `text`, without its comments.
fn tokens(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        loop {
            text = text.trim_start();
            let first = text.chars().next()?;
            let past = |end: &str| text.find(end).map_or(text.len(), |at| at + end.len());
            if text.starts_with("/*") {
                text = &text[past("*/")..];
            } else if "%$#".contains(first)
                || text.starts_with("//")
                || text.starts_with("language ")
            {
                text = &text[past("\n")..];
            } else {
                let is_part = |c: char| c.is_alphanumeric() || "_.->".contains(c);
                let word = &text[..text.find(|c| !is_part(c)).unwrap_or(text.len())];
                let inner = ["-->", ".."].into_iter().filter_map(|sign| {
                    word.find(sign).map(|at| if at == 0 { sign.len() } else { at })
                });
                let token;
                (token, text) =
                    text.split_at(inner.min().unwrap_or(word.len()).max(first.len_utf8()));
                return Some(token);
            }
        }
    })
}

pub(crate) fn read<'a>(text: &'a str, file: &str) -> Result<Draft> {
    let tokens: Vec<_> = tokens(text).filter(|&token| token != "letting").collect();
    let place = |token: &str| {
        line_place(file, line_of(text, token.as_ptr() as usize - text.as_ptr() as usize))
    };
    let starts: Vec<_> = (1..tokens.len())
        .filter(|&at| ["=", "be"].contains(&tokens[at]))
        .map(|at| at - 1)
        .collect();
    // A size may stand by its name, as in `1..n_classes`.
    let is_size = |&&at: &&usize| {
        fields::is_known(tokens[at]) && tokens.get(at + 2).is_some_and(|value| whole(value).is_ok())
    };
    let sizes: Vec<_> =
        starts.iter().filter(is_size).take(8).map(|&at| (tokens[at], tokens[at + 2])).collect();
    let resolved =
        |&token: &&'a str| sizes.iter().find(|size| size.0 == token).map_or(token, |size| size.1);
    let mut fields: Vec<Field> = Vec::new();
    for (&start, &end) in starts.iter().zip(starts.iter().skip(1).chain([&tokens.len()])) {
        let (name, value) = (tokens[start], tokens.get(start + 2..end).unwrap_or_default());
        if name == HINT {
            continue;
        }
        if !fields::is_known(name) {
            return Err(Error::input(
                place(name),
                format!(
                    "{} is not a field that carseq knows; remove it if it is no constraint",
                    quoted(name)
                ),
            ));
        }
        if fields.iter().any(|field| field.name == name) {
            return Err(Error::input(place(name), format!("{name} is given twice")));
        }
        let fail = |(token, cause): Fault| {
            Error::input(place(token.unwrap_or(name)), format!("{name}: {cause}"))
        };
        let (numbers, shape) = evaluate(&Vec::from_iter(
            value.strip_suffix(&[";"]).unwrap_or(value).iter().map(resolved),
        ))
        .map_err(fail)?;
        fields.push(Field { name: name.into(), place: place(name), numbers, shape });
    }
    fields::draft(&fields, file.into())
}

/// The token at fault, if one is, and the cause.
type Fault<'a> = (Option<&'a str>, String);

fn number(token: &str) -> Result<u64, Fault<'_>> {
    match token {
        "true" => Ok(1),
        "false" => Ok(0),
        _ => whole(token).map_err(|cause| (Some(token), cause)),
    }
}

fn evaluate<'a>(value: &[&'a str]) -> Result<(Vec<u64>, Shape), Fault<'a>> {
    let bare = |tokens: &[&'a str]| -> Vec<&'a str> {
        tokens.iter().copied().filter(|t| !["(", ")", ",", "tuple"].contains(t)).collect()
    };
    match value {
        [] => Err((None, "it has no value".into())),
        ["function", entries @ .., ")"] => {
            let entry = |entry: &[&'a str]| match *entry {
                [key, "-->", value] => Ok((number(key)?, number(value)?)),
                _ => Err((Some(entry[0]), "expected an entry like 1 --> 2".into())),
            };
            let mut entries = bare(entries).chunks(3).map(entry).collect::<Result<Vec<_>, _>>()?;
            entries.sort_unstable();
            match entries.iter().zip(1..).find(|(entry, key)| entry.0 != *key) {
                Some((_, key)) => {
                    Err((None, format!("the entries must count from 1, but break off at {key}")))
                }
                None => Ok((entries.into_iter().map(|entry| entry.1).collect(), Shape::Flat)),
            }
        }
        ["relation", pairs @ .., ")"] => {
            let groups = pairs
                .split(|&token| token == ")")
                .map(|pair| bare(pair).len())
                .filter(|&len| len > 0);
            if !matches!(Shape::of(groups), Ok(Shape::Flat | Shape::Rows(2))) {
                return Err((None, "expected pairs of a class and an option".into()));
            }
            Ok((bare(pairs).into_iter().map(number).collect::<Result<_, _>>()?, Shape::Pairs))
        }
        ["array1d" | "array2d", "(", arguments @ .., ")"] => {
            let (indices, list) =
                arguments.split_at(arguments.iter().position(|&token| token == "[").unwrap_or(0));
            let (numbers, shape) = list_of(list)?;
            match *indices {
                [.., ",", first, "..", last, ","] => Ok((
                    numbers,
                    Shape::Rows(
                        number(last)?.saturating_add(1).saturating_sub(number(first)?) as usize
                    ),
                )),
                _ => Ok((numbers, shape)),
            }
        }
        [single] => Ok((vec![number(single)?], Shape::Flat)),
        _ => list_of(value),
    }
}

/// `[1, 2]`, `[| 1, 2 | 3, 4 |]` or `[[1, 2; int(1..2)], [3, 4]]`.
fn list_of<'a>(value: &[&'a str]) -> Result<(Vec<u64>, Shape), Fault<'a>> {
    let ["[", inner @ .., "]"] = value else {
        return Err((value.last().copied(), "expected one number, or a list from [ to ]".into()));
    };
    let (mut numbers, mut lengths) = (Vec::new(), Vec::new());
    for row in inner.split(|token| ["|", "[", "]"].contains(token)) {
        let (cells, index) =
            row.split_at(row.iter().position(|&token| token == ";").unwrap_or(row.len()));
        if index.get(1).is_some_and(|&domain| domain != "int") {
            return Err((Some(index[0]), "a ; inside a list".into()));
        }
        let before = numbers.len();
        numbers.extend(in_order(cells)?);
        lengths.extend(Some(numbers.len() - before).filter(|&length| length > 0));
    }
    let shape = if lengths.len() > 1 {
        Shape::of(lengths.into_iter()).map_err(|cause| (None, cause))?
    } else {
        Shape::Flat
    };
    Ok((numbers, shape))
}

/// The numbers of `4, 5`, `1: 4, 5` or `2: 5, 1: 4`.
fn in_order<'a>(cells: &[&'a str]) -> Result<Vec<u64>, Fault<'a>> {
    let (mut entries, mut next) = (Vec::new(), 1u64);
    let mut cells = cells.iter().copied().filter(|&token| token != ",").peekable();
    while let Some(mut cell) = cells.next() {
        if cells.next_if_eq(&":").is_some() {
            next = number(cell)?;
            cell = cells.next().ok_or((Some(cell), "an index has no value".into()))?;
        }
        entries.push((next, number(cell)?));
        next = next.saturating_add(1);
    }
    entries.sort_unstable();
    match entries.windows(2).find(|pair| pair[1].0 - pair[0].0 != 1) {
        Some(pair) => Err((None, format!("the indices repeat or break off after {}", pair[0].0))),
        None => Ok(entries.into_iter().map(|entry| entry.1).collect()),
    }
}

/// In the names of the MiniZinc benchmark `cars`.
pub(crate) fn write(instance: &Instance) -> String {
    let (cars, options, classes) = (instance.cars, instance.options.len(), instance.classes.len());
    let ratios = |part: fn(Ratio) -> u32| -> Vec<_> {
        instance.options.iter().map(|option| part(option.ratio)).collect()
    };
    let (maxima, windows) = (ratios(Ratio::max), ratios(Ratio::window));
    let demands: Vec<_> = instance.classes.iter().map(|class| class.demand).collect();
    let rows = instance
        .classes
        .iter()
        .filter(|_| options > 0)
        .map(|class| format!("\n {}", &class.options.bits(options, ", ")[1..]));
    format!(
        "n_cars = {cars};\nn_options = {options};\nn_classes = {classes};\n\
         option_max_per_block = {maxima:?};\noption_block_size = {windows:?};\n\
         cars_in_class = {demands:?};\n\
         class_option_need = array2d(1..{classes}, 1..{options}, [{}\n]);\n",
        rows.collect::<Vec<_>>().join(",")
    )
}
