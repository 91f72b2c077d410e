//! The colours of a day by name.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::names::folded;
use super::number::whole;

/// Numbers colours by first appearance. Spellings that are [`folded`] alike, or differ by a
/// decimal zero, make no new colour.
#[derive(Default)]
pub(super) struct Palette {
    pub names: Vec<String>,
    numbers: FxHashMap<String, u32>,
}

impl Palette {
    pub fn number(&mut self, name: &str) -> Result<u32, String> {
        if name.is_empty() {
            return Err("the colour is empty".into());
        }
        if let Some(&number) = self.numbers.get(name) {
            return Ok(number);
        }
        let plain = whole(name)
            .ok()
            .filter(|_| name.contains(['.', ',']))
            .map_or(Cow::from(name), |number| number.to_string().into());
        let next = self.names.len() as u32;
        let number = *self.numbers.entry(folded(&plain).collect()).or_insert(next);
        if number == next {
            self.names.push(plain.into());
        }
        self.numbers.insert(name.into(), number);
        Ok(number)
    }
}
