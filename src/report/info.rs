//! An instance in a few plain lines.

use crate::model::{Criterion, Info, OptionInfo, Priority};
use crate::words::{aligned, counted};

impl Info {
    /// The sizes in one line, then a factory day's rules and a table of the options.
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
        lines.extend(aligned(&rows, 2));
        lines
    }
}
