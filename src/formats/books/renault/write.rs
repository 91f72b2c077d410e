//! Writes a factory day as the four files.

use std::borrow::Cow;

use super::files::{CRITERIA, FILES, VEHICLE_COLUMNS};
use crate::formats::grid::delimited;
use crate::model::{CarOption, Criterion, Day, Instance, OptionSet, Priority};

/// The four files by name. Cars without an identifier or a colour get a number.
pub(crate) fn write(instance: &Instance, day: &Day) -> Vec<(String, String)> {
    let file = |rows: Vec<Vec<String>>| {
        delimited(b';', rows.into_iter().map(|row| row.into_iter().map(Cow::from)))
    };
    let texts = |cells: &[&str]| -> Vec<String> { cells.iter().map(|&cell| cell.into()).collect() };
    let (names, book) = (
        (0..instance.options.len()).map(|option| instance.option_name(option)),
        instance.book.as_ref(),
    );
    let mut vehicles = vec![texts(&VEHICLE_COLUMNS).into_iter().chain(names.clone()).collect()];
    let mut add = |date: &str, id: Option<&str>, options: OptionSet, colour: u32| {
        let rank = vehicles.len().to_string();
        let fixed = [
            date,
            &rank,
            id.unwrap_or(&rank),
            day.colours.get(colour as usize).map_or("1", |name| name),
        ];
        let bits =
            (0..instance.options.len()).map(|option| u8::from(options.has(option)).to_string());
        vehicles.push(texts(&fixed).into_iter().chain(bits).collect());
    };
    let has_ids =
        book.is_some_and(|book| book.id_column.is_some() && book.quantity_column.is_none());
    for (row, car) in day.previous.iter().enumerate() {
        let id = book
            .filter(|_| has_ids)
            .and_then(|book| Some(book.previous.cell(row, book.id_column?)));
        add("2000 01 1", id, car.options, car.colour);
    }
    let by_class = || {
        instance
            .classes
            .iter()
            .enumerate()
            .flat_map(|(index, class)| vec![Some(index); class.demand as usize])
            .collect()
    };
    let order = instance.given_order().unwrap_or_else(by_class);
    let ids = instance.idents(&order).filter(|_| has_ids);
    for (car, &class) in order.iter().flatten().enumerate() {
        add(
            "2000 01 2",
            ids.as_ref().map(|ids| ids[car]),
            instance.classes[class].options,
            instance.classes[class].colour,
        );
    }

    let ratio = |(option, name): (&CarOption, String)| {
        vec![
            option.ratio.to_string(),
            u8::from(option.priority == Priority::High).to_string(),
            name,
        ]
    };
    let objective = |(&criterion, rank): (&Criterion, usize)| {
        vec![
            rank.to_string(),
            [CRITERIA[criterion as usize].1, CRITERIA[criterion as usize].2].concat(),
        ]
    };
    let contents = [
        vehicles,
        [texts(&["Ratio", "Prio", "Ident"])]
            .into_iter()
            .chain(instance.options.iter().zip(names).map(ratio))
            .collect(),
        vec![
            texts(&["limitation"]),
            vec![day.batch_limit.unwrap_or(instance.cars as u32).to_string()],
        ],
        [texts(&["rank", "objective name"])]
            .into_iter()
            .chain(day.ranking.iter().zip(1..).map(objective))
            .collect(),
    ];
    FILES.into_iter().map(String::from).zip(contents.map(file)).collect()
}
