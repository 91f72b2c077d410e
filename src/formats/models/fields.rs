//! Instances given as named numbers, lists and matrices, under the names that modelling tools use.

use super::draft::{self, Draft, Sizes};
use crate::error::{Error, Result};
use crate::model::Ratio;
use crate::words::counted;

/// The names of one thing in MiniZinc, Essence, Essence Prime and CPMpy models.
type Names = &'static [&'static str];

const CARS: Names = &["n_cars", "numcars"];
const OPTIONS: Names = &["n_options", "numoptions"];
const CLASSES: Names = &["n_classes", "n_confs", "numclasses"];
const MAXIMA: Names = &["option_max_per_block", "max_caps", "optMax", "maxcars", "capacity"];
const WINDOWS: Names = &["option_block_size", "k", "windowSize", "blksize", "blocks"];
/// Each window less its maximum.
const DELTAS: Names = &["blksize_delta"];
const DEMANDS: Names =
    &["cars_in_class", "n_cars_by_confs", "numberPerClass", "quantity", "n_cars_p_class"];
const NEEDS: Names = &["class_option_need", "confs", "optionsRequired", "usage", "options"];
const MINIMA: Names = &["min_caps"];

pub(crate) fn is_known(name: &str) -> bool {
    let all = [CARS, OPTIONS, CLASSES, MAXIMA, WINDOWS, DELTAS, DEMANDS, NEEDS, MINIMA];
    all.into_iter().flatten().any(|known| known.eq_ignore_ascii_case(name))
}

pub(crate) fn counts_cars(name: &str) -> bool {
    CARS.iter().any(|known| known.eq_ignore_ascii_case(name))
}

/// How a field's numbers were grouped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    Flat,
    /// Rows of this length.
    Rows(usize),
    /// Pairs of a class and an option, both from 1.
    Pairs,
}

impl Shape {
    /// The shape of rows with these lengths.
    pub fn of(mut lengths: impl Iterator<Item = usize>) -> Result<Self, String> {
        let Some(first) = lengths.next() else { return Ok(Self::Flat) };
        match lengths.zip(2..).find(|&(length, _)| length != first) {
            Some((length, row)) => Err(format!(
                "row {row} has {}, but the first has {first}",
                counted(length, "number")
            )),
            None => Ok(Self::Rows(first)),
        }
    }
}

pub(super) struct Field {
    pub name: String,
    pub place: String,
    pub numbers: Vec<u64>,
    pub shape: Shape,
}

impl Field {
    fn fail(&self, cause: impl std::fmt::Display) -> Error {
        Error::input(&self.place, format!("{}: {cause}", self.name))
    }

    fn sized(&self, count: usize) -> Result<&[u64]> {
        match self.numbers.len() {
            found if found == count => Ok(&self.numbers),
            found => {
                Err(self.fail(format!("expected {}, but found {found}", counted(count, "number"))))
            }
        }
    }

    /// One bit for each class and option.
    fn matrix(&self, Sizes { classes, options, .. }: Sizes) -> Result<Vec<u64>> {
        match self.shape {
            Shape::Rows(length) if length != options => Err(self.fail(format!(
                "its rows have {} for {}",
                counted(length, "number"),
                counted(options, "option")
            ))),
            Shape::Pairs => {
                let mut bits = vec![0; classes * options];
                for &[class, option] in self.numbers.as_chunks().0 {
                    if !(1..=classes as u64).contains(&class)
                        || !(1..=options as u64).contains(&option)
                    {
                        return Err(self.fail(format!(
                            "({class}, {option}) is not a class and an option, counted from 1"
                        )));
                    }
                    bits[(class as usize - 1) * options + option as usize - 1] = 1;
                }
                Ok(bits)
            }
            _ => self.sized(classes * options).map(<[_]>::to_vec),
        }
    }
}

/// The instance that `fields` describe. It begins at `place`.
pub(super) fn draft(fields: &[Field], place: String) -> Result<Draft> {
    let find = |names: Names| {
        let mut found = fields
            .iter()
            .filter(|field| names.iter().any(|name| name.eq_ignore_ascii_case(&field.name)));
        match (found.next(), found.next()) {
            (Some(first), Some(second)) => {
                Err(second.fail(format!("{} has given this already", first.name)))
            }
            (first, _) => Ok(first),
        }
    };
    let need = |names: Names| {
        find(names)?.ok_or_else(|| {
            Error::input(&place, format!("a field is missing: {}", names.join(" or ")))
        })
    };
    let size = |names| Ok::<_, Error>(need(names)?.sized(1)?[0]);
    let sizes = Sizes::checked([size(CARS)?, size(OPTIONS)?, size(CLASSES)?])
        .map_err(|cause| Error::input(&place, cause))?;
    if let Some(minima) =
        find(MINIMA)?.filter(|minima| minima.numbers.iter().any(|&least| least > 0))
    {
        return Err(
            minima.fail("it is not zero; a least number of cars in a window needs a rule table")
        );
    }

    let given = |names| Ok::<_, Error>(find(names)?.is_some_and(|field| !field.numbers.is_empty()));
    let mut ratios = Vec::new();
    if given(MAXIMA)? || given(WINDOWS)? || given(DELTAS)? {
        let (maxima, deltas) = (need(MAXIMA)?.sized(sizes.options)?, find(DELTAS)?);
        if let Some((deltas, windows)) = deltas.zip(find(WINDOWS)?) {
            return Err(deltas.fail(format!("{} has given the windows already", windows.name)));
        }
        let windows = deltas.map_or_else(|| need(WINDOWS), Ok)?;
        for (option, (&max, &window)) in
            maxima.iter().zip(windows.sized(sizes.options)?).enumerate()
        {
            ratios.push(
                Ratio::checked(max, window.saturating_add(deltas.map_or(0, |_| max)))
                    .map_err(|cause| windows.fail(format!("option {option}: {cause}")))?,
            );
        }
    }
    let (demands, needs) = (need(DEMANDS)?.sized(sizes.classes)?, need(NEEDS)?);
    let bits = needs.matrix(sizes)?;
    let class = |(index, &demand): (usize, &u64)| {
        let class = draft::class(demand, &bits[index * sizes.options..][..sizes.options]);
        class.map_err(|cause| Error::input(&needs.place, format!("class {index}: {cause}")))
    };
    let classes = demands.iter().enumerate().map(class).collect::<Result<_>>()?;
    Ok(Draft { place, sizes, ratios, classes })
}
