//! An instance in a few plain lines.

use crate::model::{Criterion, Info, OptionInfo, Priority, RuleInfo};
use crate::words::{aligned, counted};

impl Info {
    /// The sizes in one line, then how a factory day is scored, its options and its rules.
    pub fn summary(&self) -> Vec<String> {
        let sizes = [
            counted(self.cars, "car"),
            counted(self.options.len(), "option"),
            counted(self.classes, "class"),
            counted(self.prefixes, "prefix"),
        ];
        let mut lines = vec![format!("{}: {}", self.name, sizes.join(", "))];
        if let Some(ranking) = &self.ranking {
            lines.push(format!(
                "scored as a factory day: ranking {}; {}; {}; {}",
                ranking.iter().map(Criterion::to_string).collect::<Vec<_>>().join(", "),
                counted(self.previous_cars.unwrap_or(0), "previous car"),
                counted(self.colours.unwrap_or(0), "colour"),
                self.batch_limit.map_or("no batch limit".into(), |n| format!("batch limit {n}")),
            ));
        }
        let row = |option: &OptionInfo| {
            let low = if option.priority == Priority::Low { " low" } else { "" };
            vec![
                option.name.clone(),
                format!("{}/{}{low}", option.max, option.window),
                option.demand.to_string(),
                option.utilisation.map_or("-".into(), |share| format!("{share:.2}")),
                option.slack.map_or("-".into(), |slack| format!("{slack:.1}")),
            ]
        };
        let header = ["option", "ratio", "demand", "utilisation", "slack"].map(String::from);
        let rows: Vec<_> =
            [header.to_vec()].into_iter().chain(self.options.iter().map(row)).collect();
        if !self.options.is_empty() || self.rules.is_empty() {
            lines.extend(aligned(&rows, 2));
        }
        if !self.rules.is_empty() {
            lines.extend(aligned(&self.rule_rows(), 4));
        }
        lines
    }

    fn rule_rows(&self) -> Vec<Vec<String>> {
        let number = |number: Option<usize>| number.map_or("-".into(), |n| n.to_string());
        let row = |rule: &RuleInfo| {
            let other = rule.other.as_ref().map(|other| format!("; {other}")).unwrap_or_default();
            let weight = if rule.weight == 1 { "".into() } else { format!(" x{}", rule.weight) };
            vec![
                rule.name.clone(),
                rule.kind.into(),
                format!("{}{other}", rule.cars),
                format!("{}{weight}", rule.priority),
                rule.matching.to_string(),
                number(rule.min),
                number(rule.max),
                number(rule.size),
                format!("{}-{}", rule.from, rule.to),
            ]
        };
        let header =
            ["rule", "kind", "cars", "priority", "matching", "min", "max", "size", "stretch"];
        [header.map(String::from).to_vec()].into_iter().chain(self.rules.iter().map(row)).collect()
    }
}
