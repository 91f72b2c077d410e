//! The breaches as a table, the gravest first.

use super::lineup::Lineup;
use super::wording::{criteria, cut, demand, span};
use crate::model::Instance;
use crate::verify::Breach;
use crate::words::listed;

/// The identifiers that a row names, and the characters of each.
const CARS: usize = 4;
const ID_LENGTH: usize = 24;
/// The characters of a rule's name or demand.
const RULE_LENGTH: usize = 100;

pub(super) struct BreachTable {
    /// The header first; no rows at all without breaches. Only the last column is a number.
    pub rows: Vec<Vec<String>>,
    /// The breach behind each row below the header.
    pub shown: Vec<Breach>,
    /// Says how many breaches are left out, if any are.
    pub more: Option<String>,
}

impl BreachTable {
    /// At most `most` rows, by priority and then by position. `lineup` names the cars.
    pub fn new(instance: &Instance, all: &[Breach], lineup: Option<&Lineup>, most: usize) -> Self {
        let ranked = criteria(instance);
        let gravity = |breach: &&Breach| {
            let rank = ranked.iter().position(|&criterion| criterion == breach.criterion);
            (rank.unwrap_or(ranked.len()), breach.from, breach.index)
        };
        let mut shown: Vec<_> = all.iter().collect();
        let more = (shown.len() > most).then(|| {
            shown.select_nth_unstable_by_key(most, gravity);
            left_out(instance, &shown.split_off(most))
        });
        shown.sort_unstable_by_key(gravity);

        let lineup = lineup.filter(|lineup| lineup.ids([]).is_some());
        let present = [!ranked.is_empty(), true, true, true, lineup.is_some(), true];
        let kept = |cells: [String; 6]| {
            cells.into_iter().zip(present).filter_map(|(cell, kept)| kept.then_some(cell)).collect()
        };
        let row = |breach: &&Breach| {
            kept([
                breach.criterion.to_string(),
                cut(&breach.rule, RULE_LENGTH),
                cut(&demand(instance, &instance.rules[breach.index]), RULE_LENGTH),
                span(breach.from, breach.to),
                lineup.map(|lineup| cars(lineup, breach)).unwrap_or_default(),
                breach.cost.to_string(),
            ])
        };
        let header = ["priority", "breach of", "which asks", "positions", "cars", "cost"];
        let header = (!shown.is_empty()).then(|| kept(header.map(String::from)));
        Self {
            rows: header.into_iter().chain(shown.iter().map(row)).collect(),
            shown: shown.into_iter().cloned().collect(),
            more,
        }
    }
}

fn left_out(instance: &Instance, breaches: &[&Breach]) -> String {
    let mut is_broken = vec![false; instance.rules.len()];
    breaches.iter().for_each(|breach| is_broken[breach.index] = true);
    let rules = instance.rules.iter().zip(is_broken).filter(|&(_, is_broken)| is_broken);
    let rules = listed(rules.map(|(rule, _)| cut(&rule.name, RULE_LENGTH)), "and");
    format!("and {} more, of {rules}", breaches.len())
}

fn cars(lineup: &Lineup, breach: &Breach) -> String {
    let mut ids = lineup.culprits(breach).filter_map(|place| lineup.id(&lineup.line[place]?));
    let named: Vec<_> = ids.by_ref().take(CARS).map(|id| cut(id, ID_LENGTH)).collect();
    match ids.count() {
        0 => named.join(", "),
        more => format!("{} and {more} more", named.join(", ")),
    }
}
