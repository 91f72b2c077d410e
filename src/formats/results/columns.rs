//! The columns that a plan adds to the order book's.

use crate::formats::names::alike;

const PREFIX: &str = "plan ";

#[derive(Clone, Copy)]
pub(crate) enum PlanColumn {
    Position,
    Class,
    Breaks,
    OldPosition,
}

impl PlanColumn {
    /// The position of a car that is held back.
    pub const HELD: &str = "held";

    fn name(self) -> &'static str {
        ["position", "class", "breaks", "old position"][self as usize]
    }

    /// Its header beside a book's `columns`, none of which it may repeat.
    pub fn header(self, columns: &[String]) -> String {
        let mut name = self.name().to_string();
        while columns.iter().any(|column| column.eq_ignore_ascii_case(&name)) {
            name.insert_str(0, PREFIX);
        }
        name
    }

    /// Whether `cell` is its header beside some book.
    pub fn heads(self, cell: &str) -> bool {
        alike(cell.trim_start_matches(PREFIX), self.name())
    }
}
