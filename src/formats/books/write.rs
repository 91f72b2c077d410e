//! Writes an instance as an order book.

use std::borrow::Cow;

use crate::formats::grid::delimited;
use crate::formats::header::option_header;
use crate::model::{Instance, OptionSet, Table};

/// As CSV. An instance without rows of its own gets one for each class.
pub(crate) fn write(instance: &Instance) -> String {
    let (book, colours, previous) = (instance.book.as_ref(), &instance.colours, &instance.previous);
    let id_column = book.and_then(|book| book.id_column);
    let carried = book.map_or(&[][..], |book| &book.carried);
    let present = [
        id_column.is_some(),
        book.is_none_or(|book| book.orders.iter().any(|order| order.cars != 1)),
        !colours.is_empty(),
        !previous.is_empty(),
    ];
    let fixed = |cells: [String; 4]| {
        cells.into_iter().zip(present).filter(|(_, present)| *present).map(|(cell, _)| cell)
    };

    let mut header: Vec<_> =
        fixed(["id", "quantity", "colour", "previous"].map(String::from)).collect();
    header.extend((0..instance.options.len()).map(|option| option_header(instance, option)));
    header.extend(
        book.iter().flat_map(|book| carried.iter().map(|&column| book.columns[column].clone())),
    );
    let row = |source: Option<(&Table, usize)>,
               cars: usize,
               options: OptionSet,
               colour: u32,
               is_previous: bool|
     -> Vec<String> {
        let cell =
            |column: usize| source.map_or("", |(table, row)| table.cell(row, column)).to_string();
        let colour = colours.get(colour as usize).cloned().unwrap_or_default();
        let bit = |bit: bool| u8::from(bit).to_string();
        let marks = (0..instance.options.len()).map(|option| bit(options.has(option)));
        fixed([id_column.map(cell).unwrap_or_default(), cars.to_string(), colour, bit(is_previous)])
            .chain(marks)
            .chain(carried.iter().copied().map(cell))
            .collect()
    };
    let before = previous.iter().enumerate().map(|(index, car)| {
        row(book.map(|book| (&book.previous, index)), 1, car.options, car.colour, true)
    });
    let today = (0..book.map_or(instance.classes.len(), |book| book.orders.len())).map(|index| {
        let order = book.map(|book| book.orders[index]);
        let class = instance.classes[order.map_or(index, |order| order.class.index())];
        row(
            book.map(|book| (&book.rows, index)),
            order.map_or(class.demand, |order| order.cars) as usize,
            class.options,
            class.colour,
            false,
        )
    });
    delimited(
        b',',
        [header].into_iter().chain(before).chain(today).map(|row| row.into_iter().map(Cow::from)),
    )
}
