//! Builds a factory day in code. It fills an order book, so all that holds for a file holds here.

use super::books::{Layout, assemble};
use super::finish::finish;
use super::header::titled_as;
use super::input::{Found, RuleRow};
use super::names::alike;
use super::settings::{Cell, ReadSettings, Source};
use super::sheet;
use crate::error::{Error, Result};
use crate::model::{CarOption, Criterion, Instance, Priority, RULE_COLUMNS, Ratio, RuleCells};
use crate::words::{nearest, quoted};

/// A factory day in the making.
///
/// ```
/// use carseq::{Car, Criterion, DayBuilder, PlantRule, Priority, Ratio};
///
/// let day = DayBuilder::new("Monday")
///     .option("Sunroof", Ratio::new(1, 3)?, Priority::High)
///     .previous(Car::new("Z").colour("red").option("Sunroof"))
///     .car(Car::new("A").quantity(2).colour("red").option("Sunroof").cell("model", "SUV"))
///     .car(Car::new("B").quantity(4).colour("blue").cell("model", "Van"))
///     .batch_limit(3)
///     .ranking([Criterion::High, Criterion::Paint])
///     .rule(PlantRule::run("model = Van").max(2).priority(Criterion::Hard))
///     .build()?;
/// assert_eq!((day.cars(), day.info().rules[0].matching), (6, 4));
/// # Ok::<(), carseq::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct DayBuilder {
    name: String,
    options: Vec<(String, Ratio, Priority)>,
    cars: Vec<Car>,
    previous: Vec<Car>,
    rules: Option<Vec<PlantRule>>,
    settings: ReadSettings,
}

/// One order of a [`DayBuilder`]: a car, or several that are alike.
#[derive(Clone, Debug)]
#[must_use]
pub struct Car {
    id: String,
    quantity: u32,
    colour: Option<String>,
    options: Vec<String>,
    cells: Vec<(String, Cell)>,
}

impl Car {
    /// One car without options. No two of today's orders may share an id.
    pub fn new(id: impl Into<String>) -> Self {
        Self { id: id.into(), quantity: 1, colour: None, options: Vec::new(), cells: Vec::new() }
    }

    /// How many cars the order stands for.
    pub fn quantity(self, quantity: u32) -> Self {
        Self { quantity, ..self }
    }

    /// Its paint. Either all cars have one, or none.
    pub fn colour(self, colour: impl Into<String>) -> Self {
        Self { colour: Some(colour.into()), ..self }
    }

    /// Adds an option, by the name that [`DayBuilder::option`] gave it.
    pub fn option(mut self, name: impl Into<String>) -> Self {
        self.options.push(name.into());
        self
    }

    /// Sets a further column, which rules can select by and the plan shows.
    pub fn cell(mut self, column: impl Into<String>, value: impl Into<Cell>) -> Self {
        self.cells.push((column.into(), value.into()));
        self
    }
}

/// One row of a rule table. `cars` and `other` are selectors, such as `model = SUV and sunroof`.
#[derive(Clone, Debug)]
#[must_use]
pub struct PlantRule(RuleCells);

impl PlantRule {
    fn new(kind: &str, cars: &str) -> Self {
        Self(RuleCells::default()).with("kind", kind).with("cars", cars)
    }

    fn with(mut self, column: &str, value: impl ToString) -> Self {
        let cells = RULE_COLUMNS.into_iter().zip(&mut self.0);
        cells
            .filter(|cell| cell.0 == column)
            .for_each(|cell| *cell.1 = value.to_string().trim().into());
        self
    }

    /// Limits the matching cars in every `size` consecutive ones.
    pub fn window(cars: &str, size: usize) -> Self {
        Self::new("window", cars).with("size", size)
    }

    /// Limits the matching cars in each block of `size`, from the start of the stretch.
    pub fn block(cars: &str, size: usize) -> Self {
        Self::new("block", cars).with("size", size)
    }

    /// Limits the matching cars in the whole stretch.
    pub fn total(cars: &str) -> Self {
        Self::new("total", cars)
    }

    /// Limits the length of each unbroken run of matching cars.
    pub fn run(cars: &str) -> Self {
        Self::new("run", cars)
    }

    /// Counts the matching cars with an `other` car among the `size` before them.
    pub fn after(cars: &str, other: &str, size: usize) -> Self {
        Self::new("after", cars).with("other", other).with("size", size)
    }

    /// Counts the matching cars behind the first `other` one.
    pub fn before(cars: &str, other: &str) -> Self {
        Self::new("before", cars).with("other", other)
    }

    /// Spreads the matching cars evenly. [`max`](Self::max) is the tolerance.
    pub fn spread(cars: &str) -> Self {
        Self::new("spread", cars)
    }

    /// What breaches call it.
    pub fn name(self, name: &str) -> Self {
        self.with("name", name)
    }

    /// The fewest matching cars.
    pub fn min(self, cars: usize) -> Self {
        self.with("min", cars)
    }

    /// The most matching cars.
    pub fn max(self, cars: usize) -> Self {
        self.with("max", cars)
    }

    /// The first position that it sees, from 1; -1 is the last car.
    pub fn from(self, position: i64) -> Self {
        self.with("from", position)
    }

    /// The last position that it sees.
    pub fn to(self, position: i64) -> Self {
        self.with("to", position)
    }

    /// The criterion that its cost goes to; by default [`Criterion::High`].
    pub fn priority(self, criterion: Criterion) -> Self {
        self.with("priority", criterion)
    }

    /// What one unit of its cost adds there; by default 1.
    pub fn weight(self, weight: u32) -> Self {
        self.with("weight", weight)
    }
}

impl DayBuilder {
    /// A day without cars, ranked `high`, `low`, `paint`.
    pub fn new(name: impl Into<String>) -> Self {
        let (options, cars, previous) = Default::default();
        Self {
            name: name.into(),
            options,
            cars,
            previous,
            rules: None,
            settings: Default::default(),
        }
    }

    /// Adds an option.
    pub fn option(mut self, name: impl Into<String>, ratio: Ratio, priority: Priority) -> Self {
        self.options.push((name.into(), ratio, priority));
        self
    }

    /// Adds an order of today's.
    pub fn car(mut self, car: Car) -> Self {
        self.cars.push(car);
        self
    }

    /// Adds a car that is already on the line, behind those added before.
    pub fn previous(mut self, car: Car) -> Self {
        self.previous.push(car);
        self
    }

    /// The longest run of one colour among today's cars.
    pub fn batch_limit(mut self, cars: u32) -> Self {
        self.settings.batch_limit = Some(cars);
        self
    }

    /// The criteria that count, the most important first.
    pub fn ranking(mut self, criteria: impl IntoIterator<Item = Criterion>) -> Self {
        self.settings.ranking = Some(criteria.into_iter().collect());
        self
    }

    /// Adds a rule.
    pub fn rule(self, rule: PlantRule) -> Self {
        self.rules([rule])
    }

    /// Adds rules. Even none give the day a rule table, so that `earliest` and `latest` count.
    pub fn rules(mut self, rules: impl IntoIterator<Item = PlantRule>) -> Self {
        self.rules.get_or_insert_default().extend(rules);
        self
    }

    /// Stays close to an earlier plan, given as the id at each position. The cars in its first
    /// `freeze` places stay there, and none moves further than `max_shift`.
    pub fn replan<S: Into<String>>(
        mut self,
        ids: impl IntoIterator<Item = S>,
        freeze: usize,
        max_shift: Option<usize>,
    ) -> Self {
        let row = |(id, position): (S, i64)| [Cell::Integer(position), Cell::Text(id.into())];
        let rows = [["position", "id"].map(Cell::from)]
            .into_iter()
            .chain(ids.into_iter().zip(1..).map(row));
        self.settings.replan = Some(Source::rows(rows));
        (self.settings.freeze, self.settings.max_shift) = (Some(freeze), max_shift);
        self
    }

    /// The day. Errors count the rows as in its order book: the header, the previous cars, today's.
    pub fn build(&self) -> Result<Instance> {
        let (layout, header) = self.columns()?;
        let rows = self.previous.iter().map(|car| (car, true));
        let rows = rows.chain(self.cars.iter().map(|car| (car, false)));
        let rows = rows.map(|(car, is_previous)| self.row(car, is_previous, &layout, &header));
        let rows = [Ok(header.iter().cloned().map(Cell::from).collect())].into_iter().chain(rows);
        let grid = sheet::from_memory(rows.collect::<Result<Vec<_>>>()?, &self.name)?;
        let rows: Vec<_> = (1..grid.len()).collect();
        let (previous, today) = rows.split_at(self.previous.len());
        let instance = assemble(&grid, &layout, &self.name, today, previous)?;
        let day = instance.day().unwrap_or_default();
        let instance = instance.with_day(day).map_err(|cause| Error::input(&self.name, cause))?;
        let row = |(rule, number): (&PlantRule, usize)| RuleRow {
            place: format!("{}, rule {number}", self.name),
            cells: rule.0.clone(),
        };
        let rules = self.rules.as_ref().map(|rules| rules.iter().zip(1..).map(row).collect());
        finish(Found { instance, rules }, &self.name, &self.settings)
    }

    fn columns(&self) -> Result<(Layout, Vec<String>)> {
        let all = || self.previous.iter().chain(&self.cars);
        let mut header = Vec::new();
        let mut add = |is_needed: bool, name: &str| {
            header.extend(is_needed.then(|| name.to_string()));
            is_needed.then(|| header.len() - 1)
        };
        let mut layout = Layout {
            id: add(true, "id"),
            quantity: add(all().any(|car| car.quantity != 1), "quantity"),
            colour: add(all().any(|car| car.colour.is_some()), "colour"),
            previous: add(!self.previous.is_empty(), "previous"),
            ..Layout::default()
        };
        let mut names = ["id", "quantity", "colour", "color", "previous"].to_vec();
        let taken =
            |name| Error::input(&self.name, format!("the name {} is empty or taken", quoted(name)));
        for (name, ratio, priority) in &self.options {
            if names.iter().chain(&[""]).any(|other| alike(other, name)) {
                return Err(taken(name));
            }
            let option = CarOption { name: Some(name.clone()), ratio: *ratio, priority: *priority };
            header.push(titled_as(&format!("{name} {ratio}"), &option));
            layout.options.push((header.len() - 1, option));
            names.push(name);
        }
        for (name, _) in all().flat_map(|car| &car.cells) {
            if header[layout.options.len()..].contains(name) && !names.contains(&&name[..]) {
                continue;
            } else if names.iter().chain(&[""]).any(|other| alike(other, name)) {
                return Err(taken(name));
            }
            header.push(name.clone());
        }
        Ok((layout, header))
    }

    fn row(
        &self,
        car: &Car,
        is_previous: bool,
        layout: &Layout,
        header: &[String],
    ) -> Result<Vec<Cell>> {
        if car.id.trim().is_empty() {
            return Err(Error::input(&self.name, "the id is empty in one of the cars"));
        }
        let mut row = vec![Cell::Empty; header.len()];
        let fixed = [
            car.id.clone().into(),
            car.quantity.into(),
            car.colour.clone().into(),
            u32::from(is_previous).into(),
        ];
        for (column, cell) in
            [layout.id, layout.quantity, layout.colour, layout.previous].into_iter().zip(fixed)
        {
            if let Some(column) = column {
                row[column] = cell;
            }
        }
        layout.options.iter().for_each(|option| row[option.0] = 0.into());
        for name in &car.options {
            let names = || self.options.iter().map(|option| &option.0[..]);
            let option =
                names().position(|known| known == name || alike(known, name)).ok_or_else(|| {
                    let cause =
                        format!("there is no option {}{}", quoted(name), nearest(name, names()));
                    Error::input(format!("{}, car {}", self.name, quoted(&car.id)), cause)
                })?;
            row[layout.options[option].0] = 1.into();
        }
        for (name, cell) in &car.cells {
            let column = header.iter().rposition(|header| header == name);
            column.into_iter().for_each(|column| row[column] = cell.clone());
        }
        Ok(row)
    }
}
