//! The rows of the strip: the colours, each option, the plant's rules and a replan's changes.

use std::ops::Range;

use crate::formats::option_header;
use crate::model::{Criterion, Instance, Kind, PreviousCar, Rule};
use crate::report::lineup::{Car, Lineup, concerns, scope};
use crate::report::wording::demand;
use crate::verify::Breach;

/// Lanes for the plant's rules. Where the table has more, those that are broken get them.
const RULES: usize = 24;

/// Which cars a lane marks.
#[derive(Clone, Copy)]
pub(super) enum Shows<'a> {
    Colours,
    Rule(&'a Rule),
    Added,
    Moved,
}

pub(super) struct Lane<'a> {
    pub name: String,
    /// What the pointer shows over the name.
    pub hint: String,
    pub shows: Shows<'a>,
    /// Positions from 0, rising and apart.
    pub broken: Vec<Range<usize>>,
    pub is_hard: bool,
}

/// The lanes from the top down, and how many of the plant's rules have none.
pub(super) fn lanes<'a>(lineup: &Lineup<'a>, breaches: &[Breach]) -> (Vec<Lane<'a>>, usize) {
    let instance = lineup.instance;
    let mut broken = vec![Vec::new(); instance.rules.len()];
    breaches.iter().for_each(|breach| broken[breach.index].push(breach.from - 1..breach.to));
    let plain = |name: &str, shows| Lane {
        name: name.into(),
        hint: name.into(),
        shows,
        broken: Vec::new(),
        is_hard: false,
    };
    let (mut colours, mut options, mut rules) = (plain("colour", Shows::Colours), vec![], vec![]);
    for (rule, broken) in instance.rules.iter().zip(broken) {
        let lane = |name: String, broken| Lane {
            hint: format!("{name}: {} ({})", demand(instance, rule), rule.criterion),
            name,
            shows: Shows::Rule(rule),
            broken,
            is_hard: rule.criterion == Criterion::Hard,
        };
        match rule.kind {
            Kind::Changes => {}
            Kind::BatchLimit { .. } => (colours.broken, colours.is_hard) = (broken, true),
            Kind::Ratio { option, .. } => {
                options.push(lane(option_header(instance, option), broken))
            }
            _ => rules.push(lane(rule.name.clone(), broken)),
        }
    }
    let left_out = rules.len().saturating_sub(RULES);
    if left_out > 0 {
        rules.sort_by_key(|lane| (lane.broken.is_empty(), !lane.is_hard));
        rules.truncate(RULES);
    }
    let colours = Some(colours).filter(|_| !instance.colours.is_empty());
    let changes = [plain("new car", Shows::Added), plain("moved", Shows::Moved)];
    let changes = changes.into_iter().filter(|_| instance.replan.is_some());
    (colours.into_iter().chain(options).chain(rules).chain(changes).collect(), left_out)
}

impl Lane<'_> {
    pub fn marks(&self, instance: &Instance, place: usize, car: Car) -> bool {
        match self.shows {
            Shows::Colours => false,
            Shows::Rule(rule) => concerns(instance, rule, car.class),
            Shows::Added => car.old_place.is_none(),
            Shows::Moved => car.old_place.is_some_and(|old| old != place),
        }
    }

    /// `number` is the car's position among the previous ones.
    pub fn marks_previous(&self, number: usize, car: PreviousCar) -> bool {
        match self.shows {
            Shows::Rule(Rule { kind: Kind::Ratio { option, .. }, .. }) => car.options.has(*option),
            Shows::Rule(rule) => scope(rule).is_some_and(|it| it.cars.previous.contains(number)),
            _ => false,
        }
    }

    /// The parts of its breaches that lie within `places`.
    pub fn broken_in(&self, places: &Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let first = self.broken.partition_point(|stretch| stretch.end <= places.start);
        let within = self.broken[first..].iter().take_while(|stretch| stretch.start < places.end);
        within.map(|stretch| stretch.start.max(places.start)..stretch.end.min(places.end))
    }
}
