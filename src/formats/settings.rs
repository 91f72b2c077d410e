//! What the caller says about how to read.

use std::path::{Path, PathBuf};

use crate::model::{Criterion, Ratio};

/// What a file cannot say for itself. Start from [`ReadSettings::default`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadSettings {
    /// Picks one instance from a file of several. `4/72`, `4_72` and `4-72` are alike.
    pub name: Option<String>,
    /// Ratios to set or override, each like `Sunroof=1/3` or `Tow bar=1/5 low`. An option without
    /// a name goes by its position from 0.
    pub overrides: Vec<String>,
    /// All the ratios, in order, for the instances that lack them.
    pub ratios: Vec<Ratio>,
    /// Sets or overrides a factory day's longest run of one colour.
    pub batch_limit: Option<u32>,
    /// Sets or overrides a factory day's criteria, by rank.
    pub ranking: Option<Vec<Criterion>>,
    /// The code page of text that is not Unicode. By default `windows-1252`.
    pub encoding: Option<String>,
    /// The columns of an order book, each like `quantity=Units`. The roles are `id`, `quantity`,
    /// `colour` and `previous`; `colour=none` stops a guess.
    pub columns: Vec<String>,
    /// Guesses no colour and no previous cars, which would make the book a factory day. Set it
    /// for the objectives `excess`, `windows` and `slots`.
    pub as_line: bool,
    /// The plant's rule table. It replaces one that the file has.
    pub rules: Option<Source>,
    /// Yesterday's plan, whose end becomes the previous cars.
    pub previous: Option<Source>,
    /// A plan for an earlier version of the book, to stay close to.
    pub replan: Option<Source>,
    /// The cars in this many first old places of the replan stay there.
    pub freeze: Option<usize>,
    /// How far a car of the replan may end from its old place.
    pub max_shift: Option<usize>,
    /// Guesses nothing and sets no row aside, as the first release did.
    pub(crate) literal: bool,
}

/// Where a rule table or a plan comes from.
///
/// ```
/// use carseq::{ReadSettings, Source};
///
/// let mut settings = ReadSettings::default();
/// settings.rules = Some(Source::rows([["kind", "cars", "max"], ["run", "model = SUV", "2"]]));
/// let day = carseq::parse("id,quantity,model\nA,4,SUV\nB,2,Van\n", "orders.csv", &settings)?;
/// assert_eq!(day.info().rules.len(), 1);
/// # Ok::<(), carseq::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Source {
    /// A file, or for `-` standard input.
    File(PathBuf),
    /// The content of a file.
    Content(Vec<u8>),
    /// A header, and the rows below it.
    Rows(Vec<Vec<Cell>>),
}

impl Source {
    /// A header and the rows below it, from anything that makes a [`Cell`].
    pub fn rows<R: IntoIterator<Item: Into<Cell>>>(rows: impl IntoIterator<Item = R>) -> Self {
        Self::Rows(rows.into_iter().map(|row| row.into_iter().map(Into::into).collect()).collect())
    }
}

impl From<PathBuf> for Source {
    fn from(path: PathBuf) -> Self {
        Self::File(path)
    }
}

impl From<&Path> for Source {
    fn from(path: &Path) -> Self {
        Self::File(path.into())
    }
}

/// A cell of a table in memory. It is read as the same cell of a workbook would be.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Cell {
    /// No value.
    #[default]
    Empty,
    /// Text.
    Text(String),
    /// A whole number.
    Integer(i64),
    /// A number. NaN, which data frames have for a missing value, is an empty cell.
    Float(f64),
    /// Yes or no.
    Bool(bool),
    /// A date, a time or both as in ISO 8601: `2027-01-15`, `06:30:00` or `2027-01-15T06:30:00`.
    Date(String),
}

macro_rules! cell_from {
    ($($from:ty => $variant:ident),*) => {$(
        impl From<$from> for Cell {
            fn from(value: $from) -> Self {
                Self::$variant(value.into())
            }
        }
    )*};
}

cell_from!(&str => Text, String => Text, i32 => Integer, u32 => Integer, i64 => Integer);
cell_from!(f64 => Float, bool => Bool);

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Empty, Into::into)
    }
}
