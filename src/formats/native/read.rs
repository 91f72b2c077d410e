//! From the file to an instance, with every field checked.

use serde::Deserialize;

use super::file::*;
use crate::error::{Error, Result};
use crate::formats::header::Override;
use crate::formats::input::{Found, Input};
use crate::formats::marks::mark;
use crate::formats::names::alike;
use crate::formats::palette::Palette;
use crate::formats::titles::titled;
use crate::formats::{json, rules};
use crate::model::{
    Book, CarOption, Class, ClassId, Day, Instance, Order, PreviousCar, Priority, Ratio, Replan,
    limits,
};

#[derive(Deserialize)]
struct Label {
    format: String,
    version: Option<serde_json::Value>,
}

pub(crate) fn is_ours(text: &str) -> bool {
    json::parse::<Label>(text, "").is_ok_and(|label| alike(&label.format, FORMAT))
}

pub(crate) fn read(text: &str, input: Input) -> Result<Found> {
    let fail = |cause| Error::input(input.file, cause);
    let version = json::parse::<Label>(text, input.file)?.version;
    let version = version.and_then(|version| json::number(&version).ok());
    if let Some(version) = version.filter(|version| !(1..=VERSION).contains(version)) {
        let known = format!("this carseq reads versions 1 to {VERSION}");
        return Err(fail(format!("it has format version {version}, and {known}")));
    }
    let mut file: File = json::parse(text, input.file)?;
    let rules = file.rules.take().map(|list| rules::from_json(&list, input.file)).transpose()?;
    let mut instance = build(file, input.stem).map_err(fail)?;
    Override::apply(input.settings, &mut instance, input.file)?;
    Ok(Found { instance, rules })
}

fn at<T>(list: &str, index: usize, result: Result<T, String>) -> Result<T, String> {
    result.map_err(|cause| format!("{list}[{index}]: {cause}"))
}

fn build(file: File, stem: &str) -> Result<Instance, String> {
    let mut options = Vec::new();
    for (index, FileOption { name, max, window, priority }) in file.options.into_iter().enumerate()
    {
        let ratio = at("options", index, Ratio::checked(max.0, window.0))?;
        options.push(CarOption { name, ratio, priority: priority.unwrap_or_default() });
    }
    let painted = file.classes.iter().any(|class| class.colour.is_some());
    let mut palette = Palette::default();
    let mut car = |has: &[Whole], colour: &Option<String>| {
        let colour = match colour {
            Some(name) if painted => palette.number(name)?,
            None if !painted => 0,
            _ => return Err("either all classes and previous cars have a colour, or none".into()),
        };
        Ok(PreviousCar {
            options: Instance::option_set(
                has.iter().map(|option| option.0 as usize),
                options.len(),
            )?,
            colour,
        })
    };
    let mut classes = Vec::new();
    for (index, class) in file.classes.iter().enumerate() {
        let PreviousCar { options, colour } =
            at("classes", index, car(&class.options, &class.colour))?;
        let demand =
            at("classes", index, limits::within(class.demand.0, limits::CARS, "cars"))? as u32;
        classes.push(Class { demand, options, colour });
    }
    let before = file.day.as_ref().map_or(&[][..], |day| &day.previous);
    let previous = before
        .iter()
        .enumerate()
        .map(|(index, old)| at("day.previous", index, car(&old.options, &old.colour)));
    let previous = previous.collect::<Result<_, _>>()?;

    let mut instance = Instance::assemble(file.name.as_deref().unwrap_or(stem), options, classes)?;
    instance.book = file.orders.map(|orders| book(orders, before, &instance)).transpose()?;
    if let Some(FileDay { ranking, batch_limit, .. }) = file.day {
        let batch_limit = batch_limit.map(|limit| limit.0.min(u32::MAX.into()) as u32);
        let day = Day { previous, colours: palette.names, batch_limit, ranking, ..Day::default() };
        instance = instance.with_day(day)?;
    } else if painted || instance.options.iter().any(|option| option.priority == Priority::Low) {
        return Err("colours and low priorities need the field day".into());
    }
    if let Some(stored) = file.replan {
        let replan = Some(replan(stored, instance.cars).map_err(|e| format!("replan: {e}"))?);
        let day = Day { replan, ..instance.day().unwrap_or_default() };
        instance = instance.with_day(day)?;
    }
    if let Some(mut book) = instance.book.take() {
        find_columns(&mut book, &instance);
        instance.book = Some(book);
    }
    Ok(instance)
}

fn replan(stored: FileReplan, cars: usize) -> Result<Replan, String> {
    let mut taken: Vec<_> = stored.old_places.iter().flatten().map(|place| place.0).collect();
    taken.sort_unstable();
    if stored.old_places.len() != cars || !taken.iter().copied().eq(1..=taken.len() as u64) {
        return Err("old_places must have an entry for each car: null for a new one, and for the \
                    others each place from 1 once"
            .into());
    }
    let size = |number: Whole| number.0.min(limits::POSITIONS as u64) as usize;
    Ok(Replan {
        places: stored.old_places.iter().map(|&place| Some(place?.0 as u32 - 1)).collect(),
        cancelled: stored.cancelled.map_or(0, size),
        holes: stored.holes.iter().map(|&place| size(place).min(taken.len()) as u32).collect(),
        freeze: stored.freeze.map_or(0, size),
        max_shift: stored.max_shift.map(size),
    })
}

/// The file does not say which column is which option, the colour or the mark of previous cars.
fn find_columns(book: &mut Book, instance: &Instance) {
    let mut free = vec![true; book.columns.len()];
    let known = book.carried.iter().chain(&book.id_column).chain(&book.quantity_column);
    known.for_each(|&column| free[column] = false);
    let mut take = |is_it: &dyn Fn(usize) -> bool| {
        let column = (0..free.len()).find(|&column| free[column] && is_it(column))?;
        free[column] = false;
        Some(column)
    };
    for option in 0..instance.options.len() {
        let name = instance.option_name(option);
        let is_it = |header: &str| {
            let is_named = |own: &str| alike(own, &name) || own.is_empty();
            alike(header, &name) || titled(header).is_some_and(|title| is_named(&title.name))
        };
        book.form.option_columns.push(take(&|column| is_it(&book.columns[column])));
    }
    let says_no =
        |column| (0..book.rows.len()).all(|row| mark(book.rows.cell(row, column)) == Ok(false));
    book.form.colour_column = take(&|column| !instance.colours.is_empty() && !says_no(column));
    book.form.previous_column = take(&says_no);
}

fn book(orders: FileOrders, previous: &[FileCar], instance: &Instance) -> Result<Book, String> {
    let column = |column: Whole| match column.0 < orders.columns.len() as u64 {
        true => Ok(column.0 as usize),
        false => Err(format!("orders: there is no column {}", column.0)),
    };
    let mut book = Book {
        id_column: orders.id_column.map(column).transpose()?,
        quantity_column: orders.quantity_column.map(column).transpose()?,
        carried: orders.carried_columns.iter().copied().map(column).collect::<Result<_, _>>()?,
        ..Book::default()
    };
    let (mut left, mut ids): (Vec<_>, _) = (
        instance.classes.iter().map(|class| u64::from(class.demand)).collect(),
        rustc_hash::FxHashSet::default(),
    );
    for (index, FileRow { class, cars, cells }) in orders.rows.iter().enumerate() {
        let fail = |cause: &str| at("orders.rows", index, Err(cause.into()));
        let Some(left) = left.get_mut(class.0 as usize).filter(|left| **left >= cars.0) else {
            return fail("its class does not exist or has fewer cars");
        };
        if cells.len() != orders.columns.len() {
            return fail("it must have one cell for each column");
        }
        if book
            .id_column
            .is_some_and(|column| cells[column].is_empty() || !ids.insert(&cells[column]))
        {
            return fail("its id is empty or repeated");
        }
        *left -= cars.0;
        book.orders.push(Order { class: ClassId(class.0 as u32), cars: cars.0 as u32 });
        book.rows.push(cells)?;
    }
    if let Some(class) = left.iter().position(|&left| left > 0) {
        return Err(format!("orders.rows has fewer cars of class {class} than its demand"));
    }
    previous.iter().try_for_each(|car| book.previous.push(&car.cells))?;
    Ok(Book { columns: orders.columns, ..book })
}
