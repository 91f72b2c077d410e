//! Results that list class numbers, each perhaps followed by its option bits.

use crate::error::{Error, Result};
use crate::formats::decode::line_place;
use crate::formats::number::{is_prose, whole, words};
use crate::model::Instance;
use crate::verify::Claims;

/// How a plan's class column and a list of classes may write an empty slot.
const EMPTY_SLOT: [&str; 5] = ["-", "_", "null", "none", "empty"];

/// A class number, or `None` for an empty slot.
pub(super) fn entry(word: &str) -> Result<Option<usize>, String> {
    match EMPTY_SLOT.iter().any(|empty| word.eq_ignore_ascii_case(empty)) {
        true => Ok(None),
        false => whole(word).map(|class| Some(usize::try_from(class).unwrap_or(usize::MAX))),
    }
}

pub(super) fn read(instance: &Instance, text: &str, file: &str) -> Result<Claims> {
    let is_title =
        |line: &str| is_prose(line) && words(line).next().is_none_or(|word| entry(word).is_err());
    let lines = text
        .lines()
        .zip(1..)
        .skip_while(|(line, _)| is_title(line))
        .filter(|(line, _)| words(line).next().is_some());
    let entries = |(line, number)| {
        words(line)
            .map(entry)
            .collect::<Result<Vec<_>, _>>()
            .map(|row| (number, row))
            .map_err(|cause| Error::input(line_place(file, number), cause))
    };
    let rows = lines.map(entries).collect::<Result<Vec<_>>>()?;
    if rows.is_empty() {
        return Err(Error::input(
            file,
            "it holds no sequence: expected JSON, class numbers, rank;Ident lines or a plan",
        ));
    }
    let options = instance.options.len();
    let has_bits = |row: &[Option<usize>]| {
        row.len() == 1 + options && row[1..].iter().all(|bit| matches!(bit, Some(0 | 1)))
    };
    let flat: Vec<_> = rows.iter().flat_map(|(_, row)| row).copied().collect();
    // The numbers of a plan that holds cars back may by chance be as many as the cars.
    let is_list = flat.iter().flatten().count() == instance.cars
        && (rows.len() == 1 || meets_demand(instance, &flat));
    if is_list || !rows.iter().all(|(_, row)| has_bits(row) || row[..] == [None]) {
        return Ok(flat.into());
    }
    let wrong_bits = rows.iter().find_map(|(line, row)| {
        let class = instance.classes.get(row[0]?)?;
        let differs =
            (0..options).any(|option| class.options.has(option) != (row[1 + option] == Some(1)));
        differs.then(|| {
            format!("line {line}: these are not the options of class {}", row[0].unwrap_or(0))
        })
    });
    Ok(Claims {
        faults: wrong_bits.into_iter().collect(),
        ..rows.iter().map(|(_, row)| row[0]).collect::<Vec<_>>().into()
    })
}

/// Whether `sequence` has every car once.
pub(super) fn meets_demand(instance: &Instance, sequence: &[Option<usize>]) -> bool {
    let mut counts = vec![0; instance.classes.len()];
    let known = sequence.iter().flatten().all(|&c| counts.get_mut(c).map(|n| *n += 1).is_some());
    known && instance.classes.iter().map(|class| class.demand).eq(counts)
}
