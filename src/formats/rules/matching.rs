//! Finds the cars that a selector matches. Each test is put once to each distinct cell of a column.

use std::cmp::Ordering;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::cars::{Cars, Column};
use super::selector::{Term, Test};
use super::value::{Habits, Quantity};
use crate::formats::marks::{Marks, mark};
use crate::formats::names::folded;
use crate::model::{CellType, TypedCell};
use crate::words::{nearest, quoted};

/// A value in lower case, with single spaces between its words.
fn plain(text: &str) -> String {
    folded(text).collect::<String>().split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The codes in `1AT 3FB`, `1AT, 3FB` or `1AT/3FB`, and those that have such a sign within them.
fn has_code(list: &str, code: &str) -> bool {
    let is_gap = |c: Option<char>| c.is_none_or(|c| " ,;|/+、".contains(c));
    !code.is_empty()
        && list.match_indices(code).any(|(at, _)| {
            is_gap(list[..at].chars().next_back()) && is_gap(list[at + code.len()..].chars().next())
        })
}

/// `007` is a code, which differs from `7`.
fn is_padded(text: &str) -> bool {
    text.len() > 1 && text.starts_with('0') && text.bytes().all(|byte| byte.is_ascii_digit())
}

struct Value<'a> {
    cell: TypedCell<'a>,
    /// The first item that has it.
    item: usize,
    plain: String,
    quantity: Result<Quantity, String>,
    marked: Result<bool, String>,
}

impl Value<'_> {
    /// Values with the same identity are one value to `each`. Empty cells have none.
    fn identity(&self, are_marks: bool) -> Option<String> {
        match (&self.marked, &self.quantity) {
            (Ok(marked), _) if are_marks => Some(marked.to_string()),
            _ if self.plain.is_empty() => None,
            (_, Ok(quantity)) if self.is_measure() => Some(format!("{quantity:?}")),
            _ => Some(self.plain.clone()),
        }
    }

    /// Codes like `1E5`, and long ones that would be rounded, are no numbers.
    fn is_measure(&self) -> bool {
        let is_long = self.plain.len() > 15 && matches!(self.quantity, Ok(Quantity::Number(_)));
        !is_padded(&self.plain) && !self.plain.contains('e') && !is_long
    }
}

/// The distinct cells of one column.
struct Values<'a> {
    distinct: Vec<Value<'a>>,
    /// By item.
    of: Vec<u32>,
    /// By distinct cell: the first that is the same value, unless it is empty.
    groups: Vec<Option<usize>>,
    are_marks: bool,
}

impl<'a> Values<'a> {
    fn new(cars: &Cars<'a>, column: Column) -> Result<Self, String> {
        let (mut numbers, mut firsts, mut of) = (FxHashMap::default(), Vec::new(), Vec::new());
        for item in 0..cars.len() {
            let cell = cars.cell(item, column);
            if cell.cell_type == CellType::Fault {
                return Err(format!("{} has no value but {}", cars.place(item), quoted(cell.text)));
            }
            of.push(*numbers.entry(cell.text).or_insert_with(|| {
                firsts.push((cell, item));
                firsts.len() as u32 - 1
            }));
        }
        let texts = || firsts.iter().map(|(cell, _)| cell.text);
        let (habits, marks) = (Habits::of(texts()), Marks::of(texts()));
        let value = |&(cell, item): &(TypedCell<'a>, usize)| Value {
            cell,
            item,
            plain: plain(cell.text),
            quantity: Quantity::read(cell, habits),
            marked: marks.read(cell.text),
        };
        let distinct: Vec<_> = firsts.iter().map(value).collect();
        // Single letters are trim levels as often as marks.
        let is_letter = |text: &str| text.len() == 1 && !"xyn01-".contains(text);
        let are_marks = column != Column::Colour
            && distinct.iter().all(|value| value.marked.is_ok() && !is_letter(&value.plain));
        let mut known = FxHashMap::default();
        let group = |(index, value): (usize, &Value)| {
            value.identity(are_marks).map(|identity| *known.entry(identity).or_insert(index))
        };
        let groups = distinct.iter().enumerate().map(group).collect();
        Ok(Self { distinct, of, groups, are_marks })
    }

    /// Which distinct cells equal `text`.
    fn equal_to(&self, text: &str) -> Vec<bool> {
        let (plain, marked) = (plain(text), mark(text).ok().filter(|_| self.are_marks));
        let is_code = is_padded(text) || plain.contains('e');
        let quantity = Quantity::literal(text).ok().filter(|_| !is_code);
        let equals = |value: &Value| {
            let order = || value.quantity.as_ref().ok()?.compare(quantity?);
            value.plain == plain
                || marked.is_some() && value.marked.as_ref().ok() == marked.as_ref()
                || value.is_measure() && order() == Some(Ordering::Equal)
        };
        self.distinct.iter().map(equals).collect()
    }
}

/// A value that an `each` stands for.
#[derive(Clone, Copy)]
pub(super) struct Choice<'a> {
    pub column: Column,
    pub text: &'a str,
    group: usize,
}

pub(super) struct Matcher<'a, 'b> {
    cars: &'b Cars<'a>,
    columns: FxHashMap<Column, Values<'a>>,
    /// A clause for each value in a selector that no car has.
    pub absent: Vec<String>,
}

impl<'a, 'b> Matcher<'a, 'b> {
    pub fn new(cars: &'b Cars<'a>) -> Self {
        Self { cars, columns: FxHashMap::default(), absent: Vec::new() }
    }

    fn load(&mut self, column: Column) -> Result<(), String> {
        if !self.columns.contains_key(&column) {
            self.columns.insert(column, Values::new(self.cars, column)?);
        }
        Ok(())
    }

    /// The values of `column` among today's cars, by first appearance.
    pub fn choices(&mut self, column: Column) -> Result<Vec<Choice<'a>>, String> {
        self.load(column)?;
        let values = &self.columns[&column];
        let mut seen = FixedBitSet::with_capacity(values.distinct.len());
        let built = (0..self.cars.classes.len()).filter(|&item| self.cars.is_built(item));
        let groups = built.filter_map(|item| values.groups[values.of[item] as usize]);
        let choice = |group: usize| {
            let value = &values.distinct[group];
            let word = if value.marked == Ok(true) { "yes" } else { "no" };
            Choice { column, group, text: if values.are_marks { word } else { value.cell.text } }
        };
        Ok(groups.filter(|&group| !seen.put(group)).map(choice).collect())
    }

    /// The items that match all `terms`, with each `each` standing for its column's choice.
    pub fn matches(&mut self, terms: &[Term], choices: &[Choice]) -> Result<FixedBitSet, String> {
        let mut items = FixedBitSet::with_capacity(self.cars.len());
        items.insert_range(..);
        for term in terms {
            self.load(term.column)?;
            let passes = self.passes(term, choices)?;
            for (item, &value) in self.columns[&term.column].of.iter().enumerate() {
                if passes[value as usize] == term.negated {
                    items.remove(item);
                }
            }
        }
        Ok(items)
    }

    /// Which distinct cells of its column pass a term's test.
    fn passes(&mut self, term: &Term, choices: &[Choice]) -> Result<Vec<bool>, String> {
        let (values, name) = (&self.columns[&term.column], quoted(self.cars.name(term.column)));
        let at = |value: &Value, cause: &str| {
            format!("column {name} of {}: {cause}", self.cars.place(value.item))
        };
        let cells = values.distinct.iter();
        match &term.test {
            Test::Marked => {
                let hint = "; to select by a value, write it as in model = SUV";
                let marked = |v: &Value| v.marked.clone().map_err(|cause| at(v, &cause) + hint);
                cells.map(marked).collect()
            }
            Test::Among(wanted) => {
                let mut passes = vec![false; values.distinct.len()];
                for text in wanted {
                    let equal = values.equal_to(text);
                    if !equal.contains(&true) {
                        let offer = nearest(text, cells.clone().map(|value| value.cell.text));
                        self.absent
                            .push(format!("no car has {} under {name}{offer}", quoted(text)));
                    }
                    passes.iter_mut().zip(equal).for_each(|(passes, equal)| *passes |= equal);
                }
                Ok(passes)
            }
            Test::Has(codes) => {
                let codes: Vec<_> = codes.iter().map(|code| plain(code)).collect();
                Ok(cells.map(|value| codes.iter().any(|c| has_code(&value.plain, c))).collect())
            }
            Test::Compared(bound, orders) => {
                let compared = |value: &Value| match &value.quantity {
                    _ if ["", "-"].contains(&value.cell.text) => Ok(false),
                    Ok(own) => own.compare(*bound).map(|o| orders.contains(&o)).ok_or_else(|| {
                        let cause = "cannot be compared: numbers, dates and times do not mix";
                        at(value, &format!("{} {cause}", quoted(value.cell.text)))
                    }),
                    Err(cause) => Err(at(value, cause)),
                };
                cells.map(compared).collect()
            }
            Test::Each => {
                let chosen = choices.iter().find(|choice| choice.column == term.column);
                Ok(values.groups.iter().map(|&group| group == chosen.map(|c| c.group)).collect())
            }
        }
    }
}
