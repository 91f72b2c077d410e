//! Hexaly's layout of a factory day: sizes, options, classes with colours, and the given order.

use crate::error::{Error, Result};
use crate::formats::books::{Layout, assemble};
use crate::formats::decode::line_place;
use crate::formats::grid::Grid;
use crate::formats::header::{Override, titled_as};
use crate::formats::input::Input;
use crate::formats::number::{is_prose, whole, words};
use crate::model::Criterion::{self, High, Low, Paint};
use crate::model::{CarOption, Day, Instance, Priority, Ratio, limits};

/// By the code in the first line.
const RANKINGS: [&[Criterion]; 5] =
    [&[Paint, High, Low], &[High, Low, Paint], &[High, Paint, Low], &[Paint, High], &[High, Paint]];

/// The lines from the first that holds numbers, with their own numbers.
fn lines(text: &str) -> impl Iterator<Item = (&str, usize)> {
    text.lines().zip(1..).skip_while(|(line, _)| is_prose(line))
}

/// Its first line has six numbers, where CSPLib's has three.
pub(crate) fn is_hexaly(text: &str) -> bool {
    lines(text).next().is_some_and(|(line, _)| words(line).count() == 6)
}

/// The numbers of the file, wherever its lines break.
struct Numbers<'a, I> {
    file: &'a str,
    words: I,
    line: usize,
}

impl<'a, I: Iterator<Item = (&'a str, usize)>> Numbers<'a, I> {
    fn fail(&self, cause: impl std::fmt::Display) -> Error {
        Error::input(line_place(self.file, self.line), format!("in Hexaly's layout, {cause}"))
    }

    fn next(&mut self, what: &str, most: usize) -> Result<usize> {
        let word;
        (word, self.line) =
            self.words.next().ok_or_else(|| self.fail(format!("{what} is missing")))?;
        match whole(word).map_err(|cause| self.fail(format!("{what}: {cause}")))? {
            number if number > most as u64 => {
                Err(self.fail(format!("{what} is {number}, and can be at most {most}")))
            }
            number => Ok(number as usize),
        }
    }
}

pub(crate) fn read(text: &str, input: Input) -> Result<Instance> {
    let words = lines(text).flat_map(|(line, number)| words(line).map(move |word| (word, number)));
    let mut numbers = Numbers { file: input.file, words, line: 1 };
    let positions = numbers.next("the number of positions", limits::CARS)?;
    let options = numbers.next("the number of options", limits::OPTIONS)?;
    let classes = numbers.next("the number of classes", limits::CLASSES)?;
    let batch_limit = numbers.next("the batch limit", u32::MAX as usize)? as u32;
    let ranking = RANKINGS[numbers.next("the ranking code", RANKINGS.len() - 1)?].to_vec();
    let previous = numbers.next("the number of previous cars", positions)?;

    let mut layout = Layout { colour: Some(0), previous: Some(1), ..Layout::default() };
    let mut header = vec!["colour".to_string(), "previous".into()];
    for index in 0..options {
        let max = numbers.next("an option's maximum", limits::CARS)?;
        let window = numbers.next("an option's window", limits::WINDOW)?;
        let ratio = Ratio::checked(max as u64, window as u64).map_err(|e| numbers.fail(e))?;
        let priority = [Priority::Low, Priority::High][numbers.next("an option's priority", 1)?];
        let option = CarOption { name: None, ratio, priority };
        header.push(titled_as(&format!("option {index} ({ratio})"), &option));
        layout.options.push((2 + index, option));
    }
    let mut stock = Vec::new();
    for _ in 0..classes {
        let colour = numbers.next("a class's colour", u32::MAX as usize)?.to_string();
        let count = numbers.next("a class's count", positions)?;
        let bits = (0..options).map(|_| Ok(["0", "1"][numbers.next("a class's option bit", 1)?]));
        stock.push((colour, count, bits.collect::<Result<Vec<_>>>()?));
    }

    let mut grid = Grid { source: input.file.into(), ..Grid::default() };
    grid.push(0, header.iter())?;
    for position in 0..positions {
        let class = numbers.next("a class of the given order", classes.saturating_sub(1))?;
        let Some((colour, count @ 1.., bits)) = stock.get_mut(class) else {
            return Err(numbers.fail(format!("the given order has too many cars of class {class}")));
        };
        *count -= 1;
        let fixed = [&colour[..], if position < previous { "1" } else { "0" }];
        grid.push(numbers.line, fixed.into_iter().chain(bits.iter().copied()))?;
    }
    if let Some(class) = stock.iter().position(|class| class.1 > 0) {
        return Err(numbers.fail(format!("the given order has too few cars of class {class}")));
    }
    if let Some((_, line)) = numbers.words.next() {
        numbers.line = line;
        return Err(numbers.fail(format!("the given order goes on past its {positions} positions")));
    }

    let rows: Vec<_> = (1..=positions).collect();
    let instance = assemble(&grid, &layout, input.stem, &rows[previous..], &rows[..previous])?;
    let day = Day { batch_limit: Some(batch_limit), ranking, ..instance.day().unwrap_or_default() };
    let mut instance = instance.with_day(day).map_err(|cause| Error::input(input.file, cause))?;
    Override::apply(input.settings, &mut instance, input.file)?;
    Ok(instance)
}
