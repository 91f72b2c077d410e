//! Headers whose two numbers are perhaps no ratio: dates, times and shares.

use super::names::Words;
use super::titles::{Sense, Titled};

/// Why a header's two numbers may be something else than a ratio.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Doubt {
    /// More cars than the window holds, as in `60/40`.
    Vacuous,
    /// A year, as in `KW 12/2026`.
    Year,
    /// Words or zeros as a date, a time or a count has them, or shares of a hundred.
    Likely,
    /// Only numbers that a date could have.
    Faint,
}

static TIME_WORDS: Words = Words::new(
    "by until till due before since date week wk cw kw deadline eta ship \
    shipped shipping delivery deliver bis vom datum woche termin liefertermin lieferung versand \
    semaine livraison avant semana fecha entrega hasta settimana consegna entro 納期 交期",
);
static COUNT_WORDS: Words =
    Words::new("shift page schicht seite equipe turno day tag jour time start");

impl Titled {
    pub fn doubt(&self) -> Option<Doubt> {
        let [max, window, joint] = &self.written;
        let is_sure = self.sense != Sense::Unsaid || self.priority.is_some();
        if is_sure || !["/", ":"].contains(&&joint[..]) || self.name.starts_with("option ") {
            return None;
        }
        let padded =
            [max, window].iter().any(|digits| digits.len() == 2 && digits.starts_with('0'));
        let [max, window] = [max, window].map(|digits| digits.parse().unwrap_or(u32::MAX));
        let last = self.name.rsplit(|c: char| !c.is_alphanumeric()).find(|word| !word.is_empty());
        let is_timed = TIME_WORDS.has(last.unwrap_or_default()) || COUNT_WORDS.has(&self.name);
        let is_year =
            |year: u32, part: u32| (1990..=2100).contains(&year) && (1..=53).contains(&part);
        match () {
            _ if is_year(window, max) && (max > 1 || is_timed || padded)
                || is_year(max, window) =>
            {
                Some(Doubt::Year)
            }
            _ if window == 0 && !padded => None,
            _ if max > window || max == window && max >= 10 => Some(Doubt::Vacuous),
            _ if is_timed || padded || max >= 20 && window == 100 - max.min(100) => {
                Some(Doubt::Likely)
            }
            _ => (max >= 3 && (7..=31).contains(&window)).then_some(Doubt::Faint),
        }
    }
}
