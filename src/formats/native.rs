//! carseq's own JSON, the one format that holds everything about an instance.

use serde::{Deserialize, Deserializer, Serialize};

use super::books::Palette;
use super::header::{Override, alike};
use super::input::{Entry, Input};
use super::json;
use crate::error::{Error, Result};
use crate::model::{
    Book, CarOption, Class, ClassId, Criterion, Day, Instance, Order, PreviousCar, Priority, Ratio,
    Table, limits,
};

pub(super) const FORMAT: &str = "carseq";
const VERSION: u32 = 1;

/// A whole number, which may be written `1.0`.
#[derive(Clone, Copy, Serialize)]
struct Whole(u64);

impl<'de> Deserialize<'de> for Whole {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        json::number(&Deserialize::deserialize(input)?).map(Self).map_err(serde::de::Error::custom)
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    format: String,
    version: Whole,
    name: Option<String>,
    options: Vec<FileOption>,
    classes: Vec<FileClass>,
    #[serde(skip_serializing_if = "Option::is_none")]
    day: Option<FileDay>,
    #[serde(skip_serializing_if = "Option::is_none")]
    orders: Option<FileOrders>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct FileOption {
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<String>,
    max: Whole,
    window: Whole,
    #[serde(skip_serializing_if = "Option::is_none")]
    priority: Option<Priority>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct FileClass {
    demand: Whole,
    options: Vec<Whole>,
    #[serde(skip_serializing_if = "Option::is_none")]
    colour: Option<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct FileDay {
    ranking: Vec<Criterion>,
    batch_limit: Option<Whole>,
    #[serde(default)]
    previous: Vec<FileCar>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct FileCar {
    options: Vec<Whole>,
    #[serde(skip_serializing_if = "Option::is_none")]
    colour: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    cells: Vec<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct FileOrders {
    columns: Vec<String>,
    id_column: Option<Whole>,
    quantity_column: Option<Whole>,
    #[serde(default)]
    carried_columns: Vec<Whole>,
    rows: Vec<FileRow>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct FileRow {
    class: Whole,
    cars: Whole,
    cells: Vec<String>,
}

#[derive(Deserialize)]
struct Label {
    format: String,
    version: Option<serde_json::Value>,
}

pub(super) fn is_ours(text: &str) -> bool {
    json::parse::<Label>(text, "").is_ok_and(|label| alike(&label.format, FORMAT))
}

pub(super) fn read(text: &str, input: Input) -> Result<Entry> {
    let version = json::parse::<Label>(text, input.file)?.version;
    let version = version.and_then(|version| json::number(&version).ok());
    if let Some(version) = version.filter(|&version| version != u64::from(VERSION)) {
        return Err(Error::input(
            input.file,
            format!("it has format version {version}, and this carseq reads version {VERSION}"),
        ));
    }
    let fail = |cause| Error::input(input.file, cause);
    let mut instance = build(json::parse(text, input.file)?, input.stem).map_err(fail)?;
    Override::apply(input.settings, &mut instance, input.file)?;
    Ok(Entry { name: instance.name.clone(), instance: Ok(instance) })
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
    Ok(instance)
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

pub(super) fn write(instance: &Instance) -> String {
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
        version: Whole(VERSION.into()),
        name: Some(instance.name.clone()),
        options: instance.options.iter().map(option).collect(),
        classes: instance.classes.iter().map(class).collect(),
        day: day.map(|day| FileDay {
            ranking: day.ranking.clone(),
            batch_limit: day.batch_limit.map(|limit| Whole(limit.into())),
            previous: day.previous.iter().enumerate().map(car).collect(),
        }),
        orders: book.map(orders),
    };
    crate::layout::json(&file)
}
