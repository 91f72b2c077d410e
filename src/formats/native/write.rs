//! From an instance to the file.

use super::file::*;
use crate::formats::rules;
use crate::model::{Book, CarOption, Class, Instance, Order, PreviousCar, Table};

pub(crate) fn write(instance: &Instance) -> String {
    let number = |number: usize| Whole(number as u64);
    let day = instance.day();
    let (day, book) = (day.as_ref(), instance.book.as_ref());
    let colour = |colour: u32| day?.colours.get(colour as usize).cloned();
    let cells = |table: &Table, row| table.row(row).map(String::from).collect();
    let option = |option: &CarOption| FileOption {
        name: option.name.clone(),
        max: Whole(option.ratio.max.into()),
        window: Whole(option.ratio.window.into()),
        priority: day.map(|_| option.priority),
    };
    let class = |class: &Class| FileClass {
        demand: Whole(class.demand.into()),
        options: class.options().map(number).collect(),
        colour: colour(class.colour),
    };
    let car = |(row, car): (usize, &PreviousCar)| FileCar {
        options: car.options.iter().map(number).collect(),
        colour: colour(car.colour),
        cells: book.map_or(Vec::new(), |book| cells(&book.previous, row)),
    };
    let orders = |book: &Book| {
        let row = |(row, order): (usize, &Order)| FileRow {
            class: number(order.class.index()),
            cars: Whole(order.cars.into()),
            cells: cells(&book.rows, row),
        };
        FileOrders {
            columns: book.columns.clone(),
            id_column: book.id_column.map(number),
            quantity_column: book.quantity_column.map(number),
            carried_columns: book.carried.iter().copied().map(number).collect(),
            rows: book.orders.iter().enumerate().map(row).collect(),
        }
    };
    let file = File {
        format: FORMAT.into(),
        version: Whole(if instance.has_hard() { VERSION } else { 1 }),
        name: Some(instance.name.clone()),
        options: instance.options.iter().map(option).collect(),
        classes: instance.classes.iter().map(class).collect(),
        day: day.map(|day| FileDay {
            ranking: day.ranking.clone(),
            batch_limit: day.batch_limit.map(|limit| Whole(limit.into())),
            previous: day.previous.iter().enumerate().map(car).collect(),
        }),
        orders: book.map(orders),
        rules: instance.has_table.then(|| rules::to_json(&instance.reading.rule_rows)),
        replan: instance.replan.as_ref().map(|replan| FileReplan {
            old_places: replan.places.iter().map(|&at| Some(Whole(u64::from(at?) + 1))).collect(),
            cancelled: Some(number(replan.cancelled)),
            holes: replan.holes.iter().map(|&place| Whole(place.into())).collect(),
            freeze: Some(number(replan.freeze)),
            max_shift: replan.max_shift.map(number),
        }),
    };
    crate::layout::json(&file)
}
