//! The self-contained page of a result: the answer, the breaches, a legend and the line.

mod lanes;
mod legend;
mod palette;
mod run;
mod shapes;
mod strip;

use super::Report;
use super::breaches::BreachTable;
use super::headline::verdict_line;
use super::lineup::Lineup;
use super::markup::{document, escaped, paragraph, section, table};
use super::summary::doubts;
use super::wording::cut;
use crate::model::Criterion;
use crate::verify::{Breach, breaches};
use crate::words::counted;
use strip::Strip;

/// The rows of the table of breaches, and the held cars that are named.
const ROWS: usize = 200;
/// The characters of a held car's identifier.
const ID_LENGTH: usize = 60;

impl Report<'_> {
    /// One page that needs no other file and runs no script: the answer, the breaches, the line
    /// car by car, what is proved, each option's utilisation, and the course of the run.
    pub fn html(&self) -> String {
        let mut body = self.banner() + &self.cards();
        if let Some((lineup, breaches)) = self.drawing() {
            body += &section("Breaches", &breach_table(&lineup, &breaches));
            body += &section("Held back", &held(&lineup));
            let strip = Strip::new(&lineup, &breaches);
            body += &section("Legend", &strip.legend());
            body += &section("The line", &strip.draw());
        }
        let reasons = self.reasons().join("\n");
        let reasons = if reasons.is_empty() { reasons } else { paragraph("reason", &reasons) };
        body += &section("What is proved, and why", &reasons);
        body += &self.panels();
        let notes = self.instance.notes().iter().map(|note| paragraph("note", note));
        body += &section("Notes on the input", &String::from_iter(notes));
        body.extend(self.checked.is_none().then(|| paragraph("note end", &self.effort())));
        document(&self.instance.name, &body)
    }

    fn banner(&self) -> String {
        let (outcome, verdict) = (self.outcome, self.checked.map(|(_, verdict)| verdict));
        let (mut lead, mut lines) = (self.answer().unwrap_or_else(|| self.headline()), Vec::new());
        if let Some(verdict) = verdict {
            let line = verdict_line(verdict);
            match verdict.valid {
                true => lines.push(format!("Checked as {line}")),
                false => lead = line,
            }
            lines.extend(doubts(verdict));
        }
        if outcome.criteria().is_some() {
            lines.insert(
                0,
                format!("{} scored as a factory day", counted(self.instance.cars, "car")),
            );
        }
        lines.extend(self.remarks());
        let mood = match outcome.breaches() {
            _ if outcome.breaks_hard_rule() || verdict.is_some_and(|v| !v.valid) => "grave",
            [] if outcome.sequence().is_some() => "fine",
            _ => "fair",
        };
        let lines = String::from_iter(lines.iter().map(|line| paragraph("note", line)));
        format!("<div class=\"banner {mood}\">\n{}{lines}</div>\n", paragraph("answer", &lead))
    }

    /// A card for each row of the criteria.
    fn cards(&self) -> String {
        let card = |row: &Vec<String>| {
            let [name, given, found, bound] = &row[..] else { return String::new() };
            let bound = match &bound[..] {
                _ if bound == found && found != "0" => "✓ proved the least".into(),
                "-" | "0" => String::new(),
                _ => format!("at least {bound}"),
            };
            let given = if given == "-" { String::new() } else { format!("given order: {given}") };
            let class = if name == "score" { "card minor" } else { "card" };
            format!(
                "<div class=\"{class}\"><div>{name}</div><b>{found}</b>\
                 <div class=\"note\">{given}</div><div class=\"note\">{bound}</div></div>\n"
            )
        };
        match String::from_iter(self.criteria_table().iter().skip(1).map(card)) {
            cards if cards.is_empty() => cards,
            cards => format!("<div class=\"cards\">\n{cards}</div>\n"),
        }
    }

    /// The cars to draw. A checked plan that has every car is drawn even if it is not valid, so
    /// that its author sees what to mend.
    fn drawing(&self) -> Option<(Lineup<'_>, Vec<Breach>)> {
        if let Some(lineup) = self.lineup() {
            return Some((lineup, self.outcome.breaches().to_vec()));
        }
        let (instance, (claims, verdict)) = (self.instance, self.checked?);
        let sequence = claims.sequence.as_ref().filter(|line| line.len() == instance.cars)?;
        let mut left: Vec<_> = instance.classes.iter().map(|class| class.demand).collect();
        for class in sequence {
            let cars = left.get_mut((*class)?)?;
            *cars = cars.checked_sub(1)?;
        }
        let lineup = Lineup::new(instance, sequence, claims.cars.as_deref());
        Some((lineup, breaches(instance, verdict.objective, sequence)))
    }
}

fn breach_table(lineup: &Lineup, all: &[Breach]) -> String {
    let BreachTable { rows, shown, more } =
        BreachTable::new(lineup.instance, all, Some(lineup), ROWS);
    let Some((header, rows)) = rows.split_first() else {
        return paragraph("note", "None: this order keeps every ratio and rule.");
    };
    let cells = |tag: &str, cells: &[String]| {
        String::from_iter(cells.iter().map(|cell| format!("<{tag}>{}</{tag}>", escaped(cell))))
    };
    let row = |(texts, breach): (&Vec<String>, &Breach)| {
        let class = if breach.criterion == Criterion::Hard { " class=\"hard\"" } else { "" };
        format!("<tr{class}>{}</tr>\n", cells("td", texts))
    };
    format!(
        "<div class=\"scroll\"><table class=\"breaches\">\n<thead><tr>{}</tr></thead>\n{}</table></div>\n{}",
        cells("th", header),
        String::from_iter(rows.iter().zip(&shown).map(row)),
        more.map(|more| paragraph("note", &more)).unwrap_or_default(),
    )
}

fn held(lineup: &Lineup) -> String {
    let groups = lineup.held_groups();
    if groups.is_empty() {
        return String::new();
    }
    let row = |(name, cars): &(String, usize)| vec![cut(name, ID_LENGTH), cars.to_string()];
    let header = vec!["not built".into(), "cars".into()];
    let rows = Vec::from_iter([header].into_iter().chain(groups.iter().take(ROWS).map(row)));
    let more = groups.len().checked_sub(ROWS).filter(|&more| more > 0);
    let more =
        more.map(|more| paragraph("note", &format!("and {more} more, which the plan lists")));
    table(&rows) + &more.unwrap_or_default()
}
