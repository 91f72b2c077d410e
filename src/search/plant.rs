//! The filters for a plant's rules and for a replan. They remove a class from the next position if
//! it would cost anything under a rule, or leave some old car too far from its place.

use super::setup::{Rank, Setup};
use crate::model::{Instance, Kind, Rule};
use crate::rules::{self, Automaton};

/// The rules that the filters on ratios and on a fixed batch limit do not know.
fn other_rules(instance: &Instance) -> impl Iterator<Item = &Rule> {
    let yields = |rule: &&Rule| matches!(rule.kind, Kind::BatchLimit { yields: true, .. });
    instance.rules.iter().filter(yields).chain(instance.table())
}

/// A rule that forward checking cannot follow, since it has too many states.
pub(crate) fn unfiltered_rule(instance: &Instance) -> Option<&Rule> {
    other_rules(instance).find(|rule| rules::automaton(instance, rule).is_none())
}

/// One class's cars under a replan.
#[derive(Clone, Default)]
struct Cars {
    /// The first and the last position of each old car, in the order of their old places.
    spans: Vec<(usize, usize)>,
    /// How many of those are placed, and how many new cars are not.
    placed: usize,
    new: usize,
}

impl Cars {
    /// An old car that may take a position always should: a new one can take any later.
    fn old_fits(&self, position: usize) -> bool {
        self.spans.get(self.placed).is_some_and(|span| span.0 <= position)
    }
}

pub(super) struct PlantFilter {
    automata: Vec<Automaton>,
    /// Each automaton's state at each depth so far.
    states: Vec<u64>,
    /// By rank; empty without a replan.
    cars: Vec<Cars>,
    /// By position, whether an old car took it.
    took_old: Vec<bool>,
}

impl PlantFilter {
    /// `None` where there is nothing for it to do.
    pub fn new(setup: &Setup) -> Option<Box<Self>> {
        let instance = Some(setup.instance).filter(|instance| instance.has_hard())?;
        let automata: Vec<_> =
            other_rules(instance).filter_map(|rule| rules::automaton(instance, rule)).collect();
        let mut cars = Vec::new();
        if let Some(replan) = &instance.replan {
            cars = vec![Cars::default(); setup.classes.len()];
            let shift = replan.max_shift.unwrap_or(usize::MAX);
            for (class, place) in instance.car_classes().into_iter().zip(&replan.places) {
                let cars = &mut cars[setup.ranks[class.index()] as usize];
                match place.map(|place| place as usize) {
                    Some(place) if place < replan.freeze => cars.spans.push((place, place)),
                    Some(place) => cars.spans.push((
                        place.saturating_sub(shift).max(replan.freeze),
                        place.saturating_add(shift),
                    )),
                    None => cars.new += 1,
                }
            }
            cars.iter_mut().for_each(|cars| cars.spans.sort_unstable());
        }
        let states = automata.iter().map(|automaton| automaton.start).collect();
        Some(Box::new(Self { automata, states, cars, took_old: Vec::new() }))
    }

    fn current(&self) -> impl Iterator<Item = (&Automaton, &u64)> {
        self.automata.iter().zip(&self.states[self.states.len() - self.automata.len()..])
    }

    pub fn place(&mut self, setup: &Setup, position: usize, rank: Rank) {
        let step =
            |(rule, &state): (&Automaton, _)| rule.step(state, position, setup.classes[rank]).0;
        let next: Vec<_> = self.current().map(step).collect();
        self.states.extend(next);
        if let Some(cars) = self.cars.get_mut(rank) {
            let old = cars.old_fits(position);
            (cars.placed, cars.new) =
                (cars.placed + usize::from(old), cars.new - usize::from(!old));
            self.took_old.push(old);
        }
    }

    pub fn retract(&mut self, rank: Rank) {
        self.states.truncate(self.states.len() - self.automata.len());
        if let Some(old) = self.took_old.pop() {
            let cars = &mut self.cars[rank];
            (cars.placed, cars.new) =
                (cars.placed - usize::from(old), cars.new + usize::from(!old));
        }
    }

    /// A test of whether a car of a rank may take `position`, the next.
    pub fn allows(&self, setup: &Setup, position: usize) -> impl Fn(Rank) -> bool {
        let last = |cars: &Cars| cars.spans.get(cars.placed).map_or(usize::MAX, |span| span.1);
        let overdue = self.cars.iter().any(|cars| last(cars) < position);
        let due = self.cars.iter().position(|cars| last(cars) == position);
        move |rank| {
            let free = |(rule, &state): (&Automaton, _)| {
                rule.carried == 0 && rule.step(state, position, setup.classes[rank]).1 == 0
            };
            !overdue
                && due.is_none_or(|due| due == rank)
                && self.cars.get(rank).is_none_or(|cars| cars.new > 0 || cars.old_fits(position))
                && self.current().all(free)
        }
    }
}
