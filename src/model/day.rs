//! A factory day as files describe it, and the rules and ranking that it stands for. Readers and
//! writers speak of days; the solvers and the verifier see only the rules.

use super::{Criterion, Instance, Kind, OptionSet, Ranking, Replan, Rule, limits};

/// A car that is already on the line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct PreviousCar {
    pub options: OptionSet,
    pub colour: u32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Day {
    /// The end of the previous day, in line order.
    pub previous: Vec<PreviousCar>,
    /// Colour names; empty where cars have no colour.
    pub colours: Vec<String>,
    /// The longest allowed run of one colour among today's cars.
    pub batch_limit: Option<u32>,
    pub ranking: Vec<Criterion>,
    /// The plant's own rules. An empty table differs from none: it has the criterion `hard`.
    pub table: Option<Vec<Rule>>,
    pub replan: Option<Replan>,
}

impl Default for Day {
    fn default() -> Self {
        Self {
            previous: Vec::new(),
            colours: Vec::new(),
            batch_limit: None,
            ranking: Criterion::RANKED.to_vec(),
            table: None,
            replan: None,
        }
    }
}

impl Instance {
    /// These cars as `day`. Checks the parts that a file or a flag supplies freely.
    pub(crate) fn with_day(mut self, day: Day) -> Result<Self, String> {
        self.ranking = Ranking::weighted(&day.ranking)?;
        match day.batch_limit {
            Some(0) => return Err("a batch limit of 0: a batch holds at least one car".into()),
            Some(_) if day.colours.is_empty() => {
                return Err("there is a batch limit, but the cars have no colour".into());
            }
            _ => {}
        }
        limits::within(day.table.as_ref().map_or(0, Vec::len) as u64, limits::RULES, "rules")?;
        (self.previous, self.colours) = (day.previous, day.colours);
        (self.has_table, self.replan) = (day.table.is_some(), day.replan);

        self.rules = (0..self.options.len()).map(|option| self.ratio_rule(option)).collect();
        if !self.colours.is_empty() {
            self.rules.push(Rule::new("colour changes", Criterion::Paint, Kind::Changes));
        }
        if let Some(limit) = day.batch_limit {
            let yields = self.replan.is_some() || self.has_table && self.is_crowded(limit);
            let kind = Kind::BatchLimit { limit, yields };
            self.rules.push(Rule::new("batch limit", Criterion::Hard, kind));
        }
        self.rules.extend(day.table.into_iter().flatten());
        Ok(self)
    }

    /// What [`with_day`](Self::with_day) was given, if this is a factory day.
    pub(crate) fn day(&self) -> Option<Day> {
        Some(Day {
            ranking: self.ranking()?.to_vec(),
            previous: self.previous.clone(),
            colours: self.colours.clone(),
            batch_limit: self.batch_limit(),
            table: self.has_table.then(|| self.table().to_vec()),
            replan: self.replan.clone(),
        })
    }

    /// The ranked criteria, if this is a factory day.
    pub fn ranking(&self) -> Option<&[Criterion]> {
        (self.ranking != Ranking::LINE).then(|| self.ranking.criteria())
    }

    /// The rule of one option's ratio. A day goes on tomorrow, so its last windows shrink.
    pub(super) fn ratio_rule(&self, option: usize) -> Rule {
        let (ratio, priority) = (self.options[option].ratio, self.options[option].priority);
        let kind = Kind::Ratio { option, ratio, shrinks: self.ranking().is_some() };
        Rule::new(self.option_name(option), priority.criterion(), kind)
    }

    /// Whether one colour has too many cars for the others to break up into batches of `limit`.
    fn is_crowded(&self, limit: u32) -> bool {
        let mut cars = vec![0u64; self.colours.len()];
        self.classes.iter().for_each(|c| cars[c.colour as usize] += u64::from(c.demand));
        cars.iter().any(|&own| own > u64::from(limit) * (self.cars as u64 - own + 1))
    }
}
