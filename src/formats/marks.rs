//! The ways in which a cell says yes or no.

use super::names::Words;
use super::number::whole;
use crate::words::quoted;

static YES: Words = Words::new(
    "x yes y true t oui ja j si s sim tak ano da evet igen kylla wahr vrai vero \
    verdadero verdadeiro waar prawda pravda sant sand dogru igaz mit with avec ya var có ใช่ + да так истина ναι \
    是 有 はい あり 예 네 ✓ ✔ ☑ ☒ ✅ √ 🗸 🗹 ● • ■ ◼",
);
static NO: Words = Words::new(
    "no n false f non nein nao nie ne nee nej nei nem nu ei hayır hayir falsch faux \
    falso onwaar fałsz nepravda falskt falsk yanlıs hamis ohne without sans none tidak yok không ไม่ нет ні ложь οχι \
    否 不 无 無 いいえ なし 아니오 아니요 ☐ □ ◻ ❌ - -- – — − ー",
);
const TICKS: &str = "✓✔☑✅√🗸🗹";
/// Beside another yes these say no, and beside empty cells yes.
const CROSSES: &str = "×✗✘✕✖";
/// These say yes, except beside a filled circle.
const CIRCLES: &str = "○◯〇⭕";

fn is_among(cell: &str, signs: &str) -> bool {
    let mut letters = cell.chars().filter(|&c| c != '\u{fe0f}');
    letters.next().is_some_and(|sign| signs.contains(sign)) && letters.next().is_none()
}

fn unknown(cell: &str) -> String {
    format!(
        "{} is neither yes (1, x, yes, true, ✓ and the like) nor no (0, no, false, - or empty)",
        quoted(cell)
    )
}

/// Whether a cell says yes, where that does not depend on the rest of its column.
pub(super) fn mark(cell: &str) -> Result<bool, String> {
    match cell {
        "" | "0" | "-" => Ok(false),
        "1" | "x" | "X" => Ok(true),
        _ if cell.len() > 24 => Err(unknown(cell)),
        _ if YES.has(cell) => Ok(true),
        _ if NO.has(cell) => Ok(false),
        _ => whole(cell).ok().filter(|&n| n <= 1).map(|n| n == 1).ok_or_else(|| unknown(cell)),
    }
}

/// What a column's other cells say about the signs that can mean either.
#[derive(Clone, Copy, Default)]
pub(super) struct Marks {
    ticks: bool,
    filled_circles: bool,
    /// Any yes but a cross.
    yeses: bool,
    noes: bool,
    /// `N`, beside which `O` is a yes.
    denials: bool,
}

impl Marks {
    pub fn of<'a>(cells: impl Iterator<Item = &'a str>) -> Self {
        let mut marks = Self::default();
        for cell in cells {
            let says = mark(cell).ok();
            marks.noes |= says == Some(false);
            marks.yeses |= says == Some(true);
            marks.denials |= cell.eq_ignore_ascii_case("n");
            if !cell.is_ascii() {
                marks.ticks |= is_among(cell, TICKS) || is_among(cell, CIRCLES);
                marks.filled_circles |= cell == "●";
            }
        }
        marks
    }

    pub fn read(self, cell: &str) -> Result<bool, String> {
        let doubt = |beside| format!("{} could be yes or no {beside}: write 1 or 0", quoted(cell));
        match cell {
            "x" | "X" if self.ticks => Err(doubt("beside ticks or circles")),
            "o" | "O" if self.denials && !self.yeses => Ok(true),
            _ if cell.is_ascii() => mark(cell),
            _ if is_among(cell, CIRCLES) => Ok(!self.filled_circles),
            _ if is_among(cell, CROSSES) => match (self.yeses || self.ticks, self.noes) {
                (true, _) => Ok(false),
                (false, true) => Ok(true),
                (false, false) => Err(doubt("in a column of crosses")),
            },
            _ => mark(cell),
        }
    }
}
