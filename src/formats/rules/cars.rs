//! The cars as selectors see them: a value in each column for each row of the book, or for each
//! class where there is no book, and then for each previous car.

use rustc_hash::FxHashMap;

use crate::formats::names::{key, spelling};
use crate::model::{CellType, Instance, PreviousCar, TypedCell};
use crate::words::{nearest, quoted};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Column {
    Option(usize),
    Colour,
    /// A position among the book's columns.
    Cells(usize),
}

pub(super) struct Cars<'a> {
    pub instance: &'a Instance,
    /// The class of each of today's items: the book's rows, then the classes that have no row.
    pub classes: Vec<usize>,
    /// By spelling. `None` where two columns share it.
    columns: FxHashMap<String, Option<Column>>,
    names: Vec<(String, Column)>,
}

impl<'a> Cars<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let book = instance.book.as_ref();
        let orders = book.map_or(&[][..], |book| &book.orders);
        let mut classes: Vec<_> = orders.iter().map(|order| order.class.index()).collect();
        let mut has_row = vec![false; instance.classes.len()];
        classes.iter().for_each(|&class| has_row[class] = true);
        classes.extend((0..has_row.len()).filter(|&class| !has_row[class]));

        let options = 0..instance.options.len();
        let mut names: Vec<_> =
            options.map(|o| (instance.option_name(o), Column::Option(o))).collect();
        for (place, header) in book.iter().flat_map(|book| book.columns.iter().enumerate()) {
            let form = book.map(|book| &book.form);
            let option = form.and_then(|f| f.option_columns.iter().position(|&c| c == Some(place)));
            let is_colour = form.is_some_and(|form| form.colour_column == Some(place));
            let column = if is_colour { Column::Colour } else { Column::Cells(place) };
            names.push((header.clone(), option.map_or(column, Column::Option)));
        }
        let mut columns = FxHashMap::default();
        for (name, column) in &names {
            let known = columns.entry(spelling(name).collect()).or_insert(Some(*column));
            *known = known.filter(|known| known == column);
        }
        // The roles go by their own names too, whatever the book calls them.
        let colour = (!instance.colours.is_empty()).then_some(Column::Colour);
        let id = book.and_then(|book| book.id_column).map(Column::Cells);
        for (name, column) in [("colour", colour), ("color", colour), ("id", id)] {
            if let Some(column) = column.filter(|_| !columns.contains_key(name)) {
                columns.insert(name.into(), Some(column));
                names.push((name.into(), column));
            }
        }
        columns.remove("");
        Self { instance, classes, columns, names }
    }

    /// Today's items and the previous cars.
    pub fn len(&self) -> usize {
        self.classes.len() + self.instance.previous.len()
    }

    pub fn column(&self, name: &str) -> Result<Option<Column>, String> {
        match self.columns.get(&spelling(name).collect::<String>()) {
            Some(None) => Err(format!("two columns are named {}", quoted(name))),
            found => Ok(found.copied().flatten()),
        }
    }

    pub fn no_column(&self, name: &str) -> String {
        let names = self.names.iter().map(|(name, _)| &name[..]);
        let names = names.filter(|name| !key(name).is_empty());
        format!("the cars have no column {}{}", quoted(name), nearest(name, names))
    }

    pub fn name(&self, column: Column) -> &str {
        self.names.iter().find(|name| name.1 == column).map_or("", |name| &name.0)
    }

    /// Whether `item` stands for at least one of today's cars.
    pub fn is_built(&self, item: usize) -> bool {
        let order = self.instance.book.as_ref().and_then(|book| book.orders.get(item));
        let class = self.classes.get(item).map(|&class| self.instance.classes[class]);
        class.is_some_and(|class| order.map_or(class.demand, |order| order.cars) > 0)
    }

    pub fn cell(&self, item: usize, column: Column) -> TypedCell<'a> {
        let instance = self.instance;
        let previous = item.checked_sub(self.classes.len());
        let PreviousCar { options, colour } = previous.map_or_else(
            || {
                let class = instance.classes[self.classes[item]];
                PreviousCar { options: class.options, colour: class.colour }
            },
            |car| instance.previous[car],
        );
        let text = |text| TypedCell::new(text, CellType::Text);
        match (column, &instance.book) {
            (Column::Option(option), _) => text(if options.has(option) { "1" } else { "0" }),
            (Column::Colour, _) => text(&instance.colours[colour as usize]),
            (Column::Cells(column), Some(book)) => match previous {
                Some(car) => book.previous.typed(car, column),
                None if item < book.rows.len() => book.rows.typed(item, column),
                None => TypedCell::default(),
            },
            (Column::Cells(_), None) => TypedCell::default(),
        }
    }

    /// Where an item stands in its file.
    pub fn place(&self, item: usize) -> String {
        let book = self.instance.book.as_ref();
        let numbered = book.and_then(|book| Some((book, book.form.row_numbers.get(item)?)));
        match (item.checked_sub(self.classes.len()), numbered) {
            (Some(car), _) => format!("previous car {}", car + 1),
            (None, Some((book, number))) => format!("{}, row {number}", book.form.source),
            (None, None) => format!("{}, order {}", self.instance.name, item + 1),
        }
    }
}
