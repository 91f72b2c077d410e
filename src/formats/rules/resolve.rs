//! Turns a table's rows into rules over classes, and splits the classes until no selector matches
//! only part of one.

use std::hash::Hash;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::cars::{Cars, Column};
use super::matching::{Choice, Matcher};
use super::positions;
use super::selector::{self, Term, Test};
use super::stated::Stated;
use crate::error::{Error, Result};
use crate::formats::input::RuleRow;
use crate::model::{Class, ClassId, Criterion, Instance, Kind, Rule, Selection, limits};
use crate::words::quoted;

/// A row with its selectors parsed, and what each `each` in them can stand for.
struct Parsed<'a> {
    stated: Stated<'a>,
    /// The text and the terms of `cars`, and of `other` where the kind has it.
    selectors: Vec<(&'a str, Vec<Term>)>,
    choices: Vec<Vec<Choice<'a>>>,
}

/// A selector's text, and the items that it matches.
type Matched = (String, FixedBitSet);

fn fail(stated: &Stated, selector: usize, cause: String) -> Error {
    Error::input(format!("{}, column {:?}", stated.place, ["cars", "other"][selector]), cause)
}

impl<'a> Parsed<'a> {
    fn new(stated: Stated<'a>, cars: &Cars, matcher: &mut Matcher<'a, '_>) -> Result<Self> {
        let (mut selectors, mut choices, mut columns) = (Vec::new(), Vec::new(), Vec::new());
        for (which, text) in [stated.cars].into_iter().chain(stated.other).enumerate() {
            let fail = |cause| fail(&stated, which, cause);
            let terms = selector::parse(text, cars).map_err(fail)?;
            for term in terms.iter().filter(|term| matches!(term.test, Test::Each)) {
                if !columns.contains(&term.column) {
                    columns.push(term.column);
                    choices.push(matcher.choices(term.column).map_err(fail)?);
                }
            }
            selectors.push((text, terms));
        }
        Ok(Self { stated, selectors, choices })
    }

    /// How many rules the row stands for.
    fn count(&self) -> u64 {
        self.choices.iter().fold(1, |count, values| count.saturating_mul(values.len() as u64))
    }

    /// What the `each` terms stand for in one of those rules.
    fn chosen(&self, mut number: usize) -> Vec<Choice<'a>> {
        let pick = |values: &Vec<Choice<'a>>| {
            let choice = values[number % values.len()];
            number /= values.len();
            choice
        };
        self.choices.iter().map(pick).collect()
    }

    /// The name and the matches of each rule that the row stands for.
    fn matched(&self, matcher: &mut Matcher) -> Result<Vec<(String, Vec<Matched>)>> {
        let rule = |number| {
            let chosen = self.chosen(number);
            let selectors = self.selectors.iter().enumerate().map(|(which, (text, terms))| {
                let items = matcher.matches(terms, &chosen);
                let items = items.map_err(|cause| fail(&self.stated, which, cause))?;
                Ok((written_out(text, terms, &chosen), items))
            });
            let (name, values) = (&self.stated.name, Vec::from_iter(chosen.iter().map(|c| c.text)));
            let name = match chosen.is_empty() {
                true => name.clone(),
                false => format!("{name} ({})", values.join(", ")),
            };
            Ok((name, selectors.collect::<Result<_>>()?))
        };
        (0..self.count() as usize).map(rule).collect()
    }
}

/// The selector with `colour = red` in place of `each colour`.
fn written_out(text: &str, terms: &[Term], chosen: &[Choice]) -> String {
    let mut text = text.to_string();
    for term in terms.iter().rev().filter(|term| matches!(term.test, Test::Each)) {
        let value = chosen.iter().find(|c| c.column == term.column).map_or("", |c| c.text);
        let column = text[term.span.clone()]["each".len()..].trim_start();
        text.replace_range(term.span.clone(), &format!("{column} = {value}"));
    }
    text
}

/// Splits the parts of a partition by `key`, and numbers them by first appearance.
fn refine<K: Hash + Eq>(parts: &mut [usize], key: impl Fn(usize) -> K) {
    let mut numbers = FxHashMap::default();
    for (item, part) in parts.iter_mut().enumerate() {
        let next = numbers.len();
        *part = *numbers.entry((*part, key(item))).or_insert(next);
    }
}

/// The rules of `rows`, over the classes of `instance` as this leaves them, and the columns of
/// the book that they select by.
pub(crate) fn resolve(
    instance: &mut Instance,
    rows: &[RuleRow],
    file: &str,
    notes: &mut Vec<String>,
) -> Result<(Vec<Rule>, Vec<usize>)> {
    let cars = Cars::new(instance);
    let (mut matcher, mut parsed, mut count) = (Matcher::new(&cars), Vec::new(), 0u64);
    for row in rows {
        let rule = Parsed::new(Stated::new(row, instance.cars, notes)?, &cars, &mut matcher)?;
        count = count.saturating_add(rule.count());
        limits::within(count, limits::RULES, "rules, with every \"each\" written out,")
            .map_err(|cause| Error::input(&row.place, cause))?;
        parsed.push(rule);
    }

    let (mut parts, mut matched) = (cars.classes.clone(), Vec::new());
    for rule in &parsed {
        let (Stated { place, name, weight, .. }, found) =
            (&rule.stated, rule.matched(&mut matcher)?);
        let mut remarks = std::mem::take(&mut matcher.absent);
        remarks.truncate(remarks.len() / found.len().max(1));
        let misses = |which: usize| {
            let is_built = |set: &FixedBitSet| set.ones().any(|item| cars.is_built(item));
            !found.iter().any(|(_, selectors)| is_built(&selectors[which].1))
        };
        if let Some(which) = (0..rule.selectors.len()).find(|&which| misses(which)) {
            remarks.insert(0, format!("{} matches no car today", quoted(rule.selectors[which].0)));
        }
        remarks.extend((*weight == 0).then(|| "its weight is 0, so it is left out".into()));
        if !remarks.is_empty() {
            let sentence = format!("{place}, rule {}: {}", quoted(name), remarks.join("; "));
            notes.push(if sentence.ends_with('?') { sentence } else { sentence + "." });
        }
        for (name, selectors) in found.into_iter().filter(|_| *weight > 0) {
            selectors.iter().for_each(|(_, items)| refine(&mut parts, |item| items[item]));
            matched.push((&rule.stated, name, selectors));
        }
    }
    let allowed = positions::allowed(&cars)?;
    refine(&mut parts, |item| allowed.as_ref().map(|allowed| allowed[item].clone()));

    // Classes keep their numbers unless one of them is split.
    let count = parts.iter().max().map_or(0, |last| last + 1);
    if count == instance.classes.len() {
        parts.clone_from(&cars.classes);
    }
    limits::within(count as u64, limits::CLASSES, "classes that the rules tell apart")
        .map_err(|cause| Error::input(file, cause))?;
    let mut members = vec![0; count];
    parts.iter().enumerate().for_each(|(item, &part)| members[part] = item);

    let selection = |(text, items): Matched| {
        let among = |count: usize, item: &dyn Fn(usize) -> usize| {
            let mut set = FixedBitSet::with_capacity(count);
            set.extend((0..count).filter(|&index| items[item(index)]));
            set
        };
        let previous = among(instance.previous.len(), &|car| parts.len() + car);
        Selection { text, classes: among(count, &|class| members[class]), previous }
    };
    let rule = |(stated, name, selectors): (&Stated, String, Vec<Matched>)| {
        let mut selections = selectors.into_iter().map(selection);
        let mut next = || selections.next().unwrap_or_default();
        let kind = stated.kind(next(), next());
        Rule { name, criterion: stated.criterion, weight: stated.weight, kind }
    };
    let mut rules: Vec<_> = matched.into_iter().map(rule).collect();
    rules.extend(allowed.map(|allowed| {
        let allowed = members.iter().map(|&item| allowed[item].clone()).collect();
        Rule::new("earliest and latest", Criterion::Hard, Kind::Position { allowed })
    }));
    let classes = members.iter().map(|&item| instance.classes[cars.classes[item]]).collect();
    let terms = parsed.iter().flat_map(|rule| &rule.selectors).flat_map(|(_, terms)| terms);
    let used = terms.filter_map(|term| match term.column {
        Column::Cells(column) => Some(column),
        _ => None,
    });
    let used = used.collect();
    split(instance, classes, &parts);
    Ok((rules, used))
}

/// Gives each row of the book its new class, and counts the demands again.
fn split(instance: &mut Instance, classes: Vec<Class>, parts: &[usize]) {
    let Some(book) = &mut instance.book else { return };
    instance.classes = classes.into_iter().map(|class| Class { demand: 0, ..class }).collect();
    for (order, &part) in book.orders.iter_mut().zip(parts) {
        order.class = ClassId::new(part);
        instance.classes[part].demand += order.cars;
    }
}
