//! The panels below the line: each option's load, and the course of the run.

use crate::formats::option_header;
use crate::report::Report;
use crate::report::chart::{Series, Stroke, chart};
use crate::report::markup::{escaped, panels, paragraph, section};
use crate::solve::Moment;
use crate::tally::RoundDepths;

impl Report<'_> {
    pub(super) fn panels(&self) -> String {
        panels([
            section("Utilisation", &self.loads()),
            section("Cost and bound over time", &self.history()),
            section("Depths over the rounds", &self.depths()),
        ])
    }

    /// A bar for each option, with a rule at full capacity.
    fn loads(&self) -> String {
        let bar = |(option, load): (usize, crate::model::OptionInfo)| {
            let share = load.utilisation.unwrap_or(f64::INFINITY);
            let (class, width) = (if share > 1.0 { "bad" } else { "mark" }, share.min(1.25) * 80.0);
            let text = load.utilisation.map_or("over".into(), |share| match share > 1.0 {
                true => format!("{share:.2} over"),
                false => format!("{share:.2}"),
            });
            format!(
                "<div>{}</div><svg><rect class=\"{class}\" width=\"{width:.1}%\" height=\"100%\"/>\
                 <line x1=\"80%\" x2=\"80%\" y2=\"100%\" stroke=\"currentColor\"/></svg><div>{text}</div>\n",
                escaped(&option_header(self.instance, option)),
            )
        };
        let bars = String::from_iter(self.instance.loads().into_iter().enumerate().map(bar));
        if bars.is_empty() { bars } else { format!("<div class=\"loads\">\n{bars}</div>\n") }
    }

    fn history(&self) -> String {
        let (history, end) = (&self.outcome.history, self.outcome.stats.seconds);
        let series = |name, colour, value: fn(&Moment) -> Option<u64>| {
            let last = history.last().map(|&moment| Moment { seconds: end, ..moment });
            let point = |moment: &Moment| Some((moment.seconds, value(moment)? as f64));
            let points = history.iter().chain(&last).filter_map(point).collect();
            Series { name, colour, stroke: Stroke::Steps, points }
        };
        let cost = series("best cost", "--mark", |moment| moment.cost);
        chart(
            "seconds",
            true,
            &[cost, series("lower bound", "--good", |moment| Some(moment.bound))],
        )
    }

    fn depths(&self) -> String {
        let stats = &self.outcome.stats;
        let series = |name, colour, value: fn(&RoundDepths) -> usize| {
            let rounds = self.outcome.depths.points.iter();
            let points = rounds.map(|(round, depths)| (*round as f64, value(depths) as f64));
            Series { name, colour, stroke: Stroke::Solid, points: points.collect() }
        };
        let all = [
            series("deepest task", "--mark", |depths| depths.deepest),
            series("median task", "--good", |depths| depths.median),
            series("active tasks", "--faint", |depths| depths.active),
        ];
        match (chart("round", false, &all), stats.rounds) {
            (drawn, _) if !drawn.is_empty() => drawn,
            (_, 0) => String::new(),
            _ => paragraph(
                "note",
                &format!("No round ran to its end. The greatest depth was {}.", stats.max_depth),
            ),
        }
    }
}
