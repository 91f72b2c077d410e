//! The end of yesterday's plan as today's previous cars.

use rustc_hash::FxHashMap;

use super::rows::Plan;
use crate::error::{Error, Result};
use crate::formats::header::Role;
use crate::formats::marks::Marks;
use crate::formats::names::alike;
use crate::formats::number::whole;
use crate::formats::palette::Palette;
use crate::formats::settings::{ReadSettings, Source};
use crate::formats::titles::titled;
use crate::model::{
    Book, CellType, Day, Instance, Kind, OptionSet, PreviousCar, Rule, Table, TypedCell,
};
use crate::words::{counted, listed, quoted};

/// How many of the previous cars can change a cost under these rules. It is one more than there
/// are where a run could go on before them.
pub(crate) fn reach(instance: &Instance, table: &[Rule]) -> usize {
    let rule = |rule: &Rule| match &rule.kind {
        Kind::Window { scope, size, .. } if scope.sees_previous => size - 1,
        Kind::After { scope, size, .. } if scope.sees_previous => *size,
        Kind::Run { scope, .. } if scope.sees_previous => {
            let cars = &scope.cars.previous;
            1 + (0..cars.len()).rev().take_while(|&car| cars[car]).count()
        }
        _ => 0,
    };
    let ratios = instance.options.iter().map(|option| option.ratio.window as usize - 1);
    ratios.chain(table.iter().map(rule)).fold(1, usize::max)
}

/// Where a car of the plan has its options, colour and cells from.
#[derive(Clone, Copy)]
enum Origin {
    /// Its row of the plan.
    Plan(usize),
    /// A row of today's book.
    Order(usize),
    /// One of the book's own previous cars.
    Previous(usize),
    Class(usize),
}

pub(crate) struct Yesterday {
    plan: Plan,
    /// The plan's column for each option, and for the colour, where it has them all.
    options: Vec<(usize, Marks)>,
    colour: Option<usize>,
    /// The last cars of the plan, as far back as they can be told.
    cars: Vec<Origin>,
    /// Why the car before those cannot.
    unknown: Option<String>,
}

impl Yesterday {
    pub fn open(
        source: &Source,
        instance: &Instance,
        settings: &ReadSettings,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let plan = Plan::open(source, "previous", instance, settings, notes)?;
        let column = |option: usize| {
            let name = instance.option_name(option);
            let book = instance.book.as_ref();
            let own = book
                .and_then(|book| Some(&book.columns[(*book.form.option_columns.get(option)?)?]));
            let is_it = |cell: &str| {
                own.is_some_and(|own| alike(own, cell))
                    || alike(titled(cell).as_ref().map_or(cell, |title| &title.name), &name)
            };
            let column = plan.columns(&is_it).pop().ok_or(name.clone())?;
            let cells = plan.cars.iter().map(|&row| plan.grid.cells.cell(row, column));
            Ok((column, Marks::of(cells)))
        };
        let options = (0..instance.options.len()).map(column).collect::<Result<Vec<_>, String>>();
        let colour =
            plan.role_column(instance, Role::Colour).filter(|_| !instance.colours.is_empty());
        let lacking = match &options {
            _ if plan.columns(&|_| true).len() <= 2 && colour.is_none() => Some("cars".into()),
            Err(name) => Some(format!("column {}", quoted(name))),
            Ok(_) if colour.is_none() && !instance.colours.is_empty() => Some("colours".into()),
            Ok(_) => None,
        };
        let options = options.unwrap_or_default();
        let lacking = lacking
            .filter(|what| what != "cars" || options.is_empty() || !instance.colours.is_empty());
        let mut yesterday = Self { plan, options, colour, cars: Vec::new(), unknown: None };
        match lacking {
            Some(what) => yesterday.look_up(instance, &what, notes),
            None => {
                yesterday.cars = yesterday.plan.cars.iter().map(|&row| Origin::Plan(row)).collect();
                notes.extend(yesterday.missing_columns(instance));
            }
        }
        Ok(yesterday)
    }

    /// Finds the cars of a plan that does not describe them among today's.
    fn look_up(&mut self, instance: &Instance, lacking: &str, notes: &mut Vec<String>) {
        let (plan, mut ids) = (&self.plan, FxHashMap::default());
        if let Some((book, id)) = instance.book.as_ref().and_then(|b| Some((b, b.id_column?))) {
            let previous = 0..book.previous.len();
            ids.extend(previous.map(|car| (book.previous.cell(car, id), Origin::Previous(car))));
            ids.extend(
                (0..book.rows.len()).map(|row| (book.rows.cell(row, id), Origin::Order(row))),
            );
        }
        let by_id = plan.id.filter(|_| !ids.is_empty());
        let (key, what) = if by_id.is_some() { (by_id, "id") } else { (plan.class, "class") };
        // Classes are numbered anew in each book, so only a list of classes can be trusted with them.
        let is_class = |&class: &usize| class < instance.classes.len() && instance.book.is_none();
        for &row in plan.cars.iter().rev() {
            let text = key.map_or("", |column| plan.grid.cells.cell(row, column));
            let class = || whole(text).ok().map(|class| class as usize).filter(is_class);
            match if by_id.is_some() { ids.get(text).copied() } else { class().map(Origin::Class) }
            {
                Some(origin) => self.cars.push(origin),
                None => {
                    let lacking = if lacking == "cars" { "options or colours" } else { lacking };
                    self.unknown = Some(format!(
                        "the plan has no {lacking}, and the {what} {} tells nothing about a car of \
                         today's book: give the plan as CSV or a workbook, with the book's columns",
                        quoted(text)
                    ));
                    break;
                }
            }
        }
        self.cars.reverse();
        notes.push(format!(
            "{} does not describe its cars, so each is taken to be like today's of the same {what}.",
            plan.grid.source
        ));
    }

    /// The plan's column for each of the book's.
    fn places(&self, book: &Book) -> Vec<Option<usize>> {
        let place = |(column, header): (usize, &String)| {
            let option = book.form.option_columns.iter().position(|&c| c == Some(column));
            match option.and_then(|option| self.options.get(option)) {
                Some(&(place, _)) => Some(place),
                None if book.form.colour_column == Some(column) => self.colour,
                None if book.id_column == Some(column) => self.plan.id,
                None => self.plan.columns(&|cell| alike(cell, header)).first().copied(),
            }
        };
        book.columns.iter().enumerate().map(place).collect()
    }

    fn missing_columns(&self, instance: &Instance) -> Option<String> {
        let book = instance.book.as_ref()?;
        let places = self.places(book);
        let missing = book.carried.iter().filter(|&&column| places[column].is_none());
        let names = listed(missing.map(|&column| quoted(&book.columns[column])), "or");
        let file = &self.plan.grid.source;
        (!names.is_empty())
            .then(|| format!("{file} has no column {names}: previous cars have no value there."))
    }

    /// The cars that can be told.
    pub fn len(&self) -> usize {
        self.cars.len()
    }

    /// Fails if the plan has `count` cars, but they cannot all be told.
    pub fn covers(&self, count: usize) -> Result<()> {
        match self.unknown.as_ref().filter(|_| count > self.len()) {
            Some(cause) => {
                let row = self.plan.cars[self.plan.cars.len() - self.len() - 1];
                Err(Error::input(self.plan.grid.row_place(row), cause))
            }
            None => Ok(()),
        }
    }

    pub fn note(&self, count: usize, replaced: usize) -> String {
        let (file, cars) = (&self.plan.grid.source, counted(count.min(self.len()), "car"));
        let own =
            if replaced > 0 { format!(", in place of the book's {replaced}") } else { "".into() };
        format!(
            "The previous cars are the last {cars} of {file}, as far as any rule looks back{own}."
        )
    }

    /// Makes the last `count` cars the previous ones of `instance` and `day`.
    pub fn attach(&self, count: usize, instance: &mut Instance, day: &mut Day) -> Result<()> {
        let (grid, header, book) = (&self.plan.grid, self.plan.header, instance.book.as_ref());
        let places = book.map(|book| self.places(book)).unwrap_or_default();
        let (mut palette, mut cars, mut cells) = (Palette::default(), Vec::new(), Table::default());
        let whole_plan = |cause| Error::input(&grid.source, cause);
        // The colours of previous cars that are replaced come last, and go with them.
        let todays = instance.classes.iter().map(|class| class.colour as usize + 1).max();
        for name in day.colours.iter().take(todays.unwrap_or(0)) {
            palette.number(name).map_err(whole_plan)?;
        }
        for &origin in &self.cars[self.len().saturating_sub(count)..] {
            let name = |colour: u32| day.colours.get(colour as usize).map(String::as_str);
            let of_class = |class: usize| {
                (instance.classes[class].options, name(instance.classes[class].colour))
            };
            let (options, colour) = match origin {
                Origin::Plan(row) => self.described(row)?,
                Origin::Order(row) => {
                    of_class(book.map_or(0, |book| book.orders[row].class.index()))
                }
                Origin::Previous(car) => {
                    (day.previous[car].options, name(day.previous[car].colour))
                }
                Origin::Class(class) => of_class(class),
            };
            let colour =
                colour.map_or(Ok(0), |name| palette.number(name)).map_err(|cause| {
                    match (origin, self.colour) {
                        (Origin::Plan(row), Some(column)) => grid.fail(header, row, column, cause),
                        _ => whole_plan(cause),
                    }
                })?;
            cars.push(PreviousCar { options, colour });
            let Some(book) = book else { continue };
            for (column, place) in places.iter().enumerate() {
                let cell = match (origin, *place) {
                    _ if book.form.previous_column == Some(column) => {
                        TypedCell::new("x", CellType::Text)
                    }
                    (Origin::Plan(row), Some(place)) => grid.cells.typed(row, place),
                    (Origin::Order(row), _) => book.rows.typed(row, column),
                    (Origin::Previous(car), _) => book.previous.typed(car, column),
                    _ => continue,
                };
                cells.put(column, cell).map_err(whole_plan)?;
            }
            cells.end_row(places.len()).map_err(whole_plan)?;
        }
        (day.previous, day.colours) = (cars, palette.names);
        (instance.previous, instance.colours) = (day.previous.clone(), day.colours.clone());
        instance.book.iter_mut().for_each(|book| book.previous = std::mem::take(&mut cells));
        Ok(())
    }

    /// The options and the colour in a row of the plan.
    fn described(&self, row: usize) -> Result<(OptionSet, Option<&str>)> {
        let (grid, header, mut options) = (&self.plan.grid, self.plan.header, OptionSet::default());
        for (option, &(column, marks)) in self.options.iter().enumerate() {
            let has = marks.read(grid.value(header, row, column)?);
            options.0 |= u128::from(has.map_err(|e| grid.fail(header, row, column, e))?) << option;
        }
        Ok((options, self.colour.map(|column| grid.value(header, row, column)).transpose()?))
    }
}
