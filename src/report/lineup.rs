//! Which car stands where: a sequence of classes as rows of the order book.

use serde::Serialize;

use super::Report;
use crate::model::{Instance, Kind, Objective, Rule, Scope};
use crate::verify::Breach;

/// One of today's cars.
#[derive(Clone, Copy)]
pub(super) struct Car {
    pub class: usize,
    /// Its row in the order book, if there is one.
    pub row: Option<usize>,
    /// From 0, if it was in the plan that is being replanned.
    pub old_place: Option<usize>,
}

/// A sequence, car by car.
pub(super) struct Lineup<'a> {
    pub instance: &'a Instance,
    /// `None` for an empty slot.
    pub line: Vec<Option<Car>>,
    /// The cars that are not built, in the book's order.
    pub held: Vec<Car>,
}

/// How a plan differs from the one that it replaces.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Changes {
    /// Cars that the old plan did not have.
    pub added: usize,
    /// Cars of the old plan that the order book no longer has.
    pub cancelled: usize,
    /// Cars that stand elsewhere than in their old place.
    pub moved: usize,
}

impl<'a> Report<'a> {
    /// `None` without a sequence.
    pub(super) fn lineup(&self) -> Option<Lineup<'a>> {
        Some(Lineup::new(self.instance, self.outcome.sequence()?, self.outcome.cars.as_deref()))
    }

    /// The identifiers of today's cars in their new order, if there is one and cars have them.
    pub fn idents(&self) -> Option<Vec<&'a str>> {
        self.instance.book.as_ref()?.id_column?;
        let lineup = self.lineup()?;
        lineup.ids(lineup.line.iter().flatten())
    }

    /// The classes of the cars that are held back, under [`Objective::Held`] with a sequence.
    pub fn held(&self) -> Option<Vec<usize>> {
        Some(self.holding()?.held.iter().map(|car| car.class).collect())
    }

    /// The identifiers of the cars in [`held`](Self::held), if cars have them.
    pub fn held_idents(&self) -> Option<Vec<&'a str>> {
        let lineup = self.holding()?;
        lineup.ids(&lineup.held)
    }

    pub(super) fn holding(&self) -> Option<Lineup<'a>> {
        (self.outcome.objective == Objective::Held).then(|| self.lineup())?
    }

    /// How the sequence differs from the old plan, if this is a replan.
    pub fn changes(&self) -> Option<Changes> {
        let replan = self.instance.replan.as_ref()?;
        let sequence = self.outcome.sequence()?;
        let moved = match &self.outcome.cars {
            Some(cars) => replan.moved(cars.iter().copied().map(Some)),
            None => self.instance.moved(sequence),
        };
        Some(Changes { added: replan.added(), cancelled: replan.cancelled, moved })
    }
}

/// Today's cars by their number.
fn all_cars(instance: &Instance) -> impl Iterator<Item = Car> {
    let mut rows = instance.book.iter().flat_map(|book| book.car_rows());
    let mut places = instance.replan.iter().flat_map(|replan| &replan.places);
    instance.car_classes().into_iter().map(move |class| Car {
        class: class.index(),
        row: rows.next(),
        old_place: places.next().and_then(|place| Some((*place)? as usize)),
    })
}

impl<'a> Lineup<'a> {
    /// `sequence` must be within the demand. `named` has its cars' numbers, if a plan gave them.
    pub fn new(instance: &'a Instance, sequence: &[Option<usize>], named: Option<&[u32]>) -> Self {
        let assigned = || instance.cars_at(sequence).into_iter().flatten().collect();
        let mut numbers = named.map_or_else(assigned, Vec::from).into_iter();
        let mut left: Vec<_> = all_cars(instance).map(Some).collect();
        let mut next = |_| left.get_mut(numbers.next()? as usize)?.take();
        let line = sequence.iter().map(|class| class.and_then(&mut next)).collect();
        Self { instance, line, held: left.into_iter().flatten().collect() }
    }

    /// The held cars by identifier or else by class, each with how many they are.
    pub fn held_groups(&self) -> Vec<(String, usize)> {
        let name = |car: &Car| self.id(car).map_or(format!("class {}", car.class), String::from);
        let mut names: Vec<_> = self.held.iter().map(name).collect();
        if self.ids([]).is_none() {
            names.sort_unstable_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
        }
        names.chunk_by(|a, b| a == b).map(|same| (same[0].clone(), same.len())).collect()
    }

    pub fn id(&self, car: &Car) -> Option<&'a str> {
        let book = self.instance.book.as_ref()?;
        Some(book.rows.cell(car.row?, book.id_column?))
    }

    /// `None` where cars have no identifiers, even for no cars.
    pub fn ids<'c>(&self, cars: impl IntoIterator<Item = &'c Car>) -> Option<Vec<&'a str>> {
        self.instance.book.as_ref()?.id_column?;
        cars.into_iter().map(|car| self.id(car)).collect()
    }

    /// The positions, from 0, of the cars that make a breach: those in it that its rule is about,
    /// or all of them where the lack of such cars is the breach.
    pub fn culprits(&self, breach: &Breach) -> impl Iterator<Item = usize> {
        let (rule, places) = (&self.instance.rules[breach.index], breach.from - 1..breach.to);
        let matches = move |&place: &usize| {
            self.line[place].is_some_and(|car| concerns(self.instance, rule, car.class))
        };
        let any = places.clone().any(|place| matches(&place));
        places.filter(move |place| !any || matches(place))
    }

    /// For each position, the rules that its car breaks, rising.
    pub fn breaks(&self, breaches: &[Breach]) -> Vec<Vec<u32>> {
        let mut rules = vec![Vec::new(); self.line.len()];
        for breach in breaches {
            self.culprits(breach).for_each(|place| rules[place].push(breach.index as u32));
        }
        rules
    }
}

/// The cars that a rule of the plant's table selects, and where it looks.
pub(super) fn scope(rule: &Rule) -> Option<&Scope> {
    match &rule.kind {
        Kind::Window { scope, .. }
        | Kind::Block { scope, .. }
        | Kind::Total { scope, .. }
        | Kind::Run { scope, .. }
        | Kind::After { scope, .. }
        | Kind::Before { scope, .. }
        | Kind::Spread { scope, .. } => Some(scope),
        Kind::Ratio { .. } | Kind::Changes | Kind::BatchLimit { .. } | Kind::Position { .. } => {
            None
        }
    }
}

/// Whether `rule` is about the cars of `class`.
pub(super) fn concerns(instance: &Instance, rule: &Rule, class: usize) -> bool {
    match &rule.kind {
        Kind::Ratio { option, .. } => instance.classes[class].options.has(*option),
        Kind::Position { allowed } => allowed[class].len() < instance.cars,
        _ => scope(rule).is_none_or(|scope| scope.cars.classes.contains(class)),
    }
}
