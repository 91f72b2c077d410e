//! The CSPLib layout: sizes, maxima, windows, then a row for each class. One file may hold many
//! instances, named in comments.

use std::iter::Peekable;

use rustc_hash::FxHashSet;

use super::draft::{self, Draft, Sizes};
use crate::error::{Error, Result};
use crate::formats::decode::line_place;
use crate::formats::input::{Contents, Input};
use crate::formats::number::{is_prose, whole, words};
use crate::model::{Instance, Ratio};
use crate::words::counted;

/// A line's number and text.
type Line<'a> = (usize, &'a str);

/// The name in a line like `# Problem 4/72`.
fn title(line: &str) -> Option<&str> {
    let text = line
        .trim_start_matches(['#', '%', ' ', '\t', '"'])
        .trim_end_matches([',', ';', '"', ' ', '\t']);
    let name = draft::short_name(text);
    (name != text.trim() && name.contains(|c: char| c.is_ascii_digit())).then_some(name)
}

pub(crate) fn read(text: &str, input: Input) -> Contents {
    let mut sections: Vec<(Option<&str>, Vec<Line>)> = vec![(None, Vec::new())];
    for (line, number) in text.lines().zip(1..) {
        if let Some(name) = title(line) {
            sections.push((Some(name), Vec::new()));
        } else if let Some((_, lines)) = sections.last_mut()
            && words(line).next().is_some()
            && !(lines.is_empty() && is_prose(line))
        {
            lines.push((number, line));
        }
    }
    let mut drafts = Vec::new();
    for (mut name, lines) in sections {
        let mut reader = Reader { file: input.file, lines: lines.into_iter().peekable() };
        while let Some(header) = reader.lines.next() {
            let draft = reader.instance(header);
            let failed = draft.is_err();
            drafts.push((name.take(), draft));
            if failed {
                break;
            }
        }
    }
    let several = drafts.len() > 1;
    let entry = |((name, draft), number): ((Option<&str>, _), usize)| {
        let numbered = several.then(|| number.to_string());
        input.entry(name.or(numbered.as_deref()), draft)
    };
    drafts.into_iter().zip(1..).map(entry).collect()
}

struct Reader<'a> {
    file: &'a str,
    lines: Peekable<std::vec::IntoIter<Line<'a>>>,
}

impl Reader<'_> {
    fn fail(&self, line: Line, cause: impl std::fmt::Display) -> Error {
        Error::input(line_place(self.file, line.0), cause)
    }

    fn numbers(&self, line: Line, count: usize, what: &str) -> Result<Vec<u64>> {
        let numbers = words(line.1).take(count + 1).map(whole).collect::<Result<Vec<_>, _>>();
        let numbers = numbers.map_err(|cause| self.fail(line, cause))?;
        if numbers.len() != count {
            let found = words(line.1).count();
            return Err(self.fail(
                line,
                format!("expected {} ({what}), but found {found}", counted(count, "number")),
            ));
        }
        Ok(numbers)
    }

    fn next_width(&mut self) -> Option<usize> {
        self.lines.peek().map(|line| words(line.1).count())
    }

    fn instance(&mut self, header: Line) -> Result<Draft> {
        let sizes = self.numbers(header, 3, "cars, options and classes")?;
        let sizes = Sizes::checked([sizes[0], sizes[1], sizes[2]])
            .map_err(|cause| self.fail(header, cause))?;
        let has_ratios = sizes.options > 0 && self.next_width() != Some(sizes.options + 2);
        let ratios = if has_ratios { self.ratios(header, sizes.options)? } else { Vec::new() };

        let (mut classes, mut labels, mut last) = (Vec::new(), FxHashSet::default(), header);
        while classes.len() < sizes.classes {
            let Some(line) = self.lines.next() else {
                let (promised, found) =
                    (counted(sizes.classes, "class"), counted(classes.len(), "row"));
                let promise = format!("line {} promises {promised}", header.0);
                let cause = format!("a class row is missing: {promise}, but it ends after {found}");
                return Err(self.fail(last, cause));
            };
            let row = self.numbers(
                line,
                sizes.options + 2,
                "a class, its demand and a bit for each option",
            )?;
            if !labels.insert(row[0]) {
                return Err(self.fail(line, format!("class {} has a second row", row[0])));
            }
            classes.push(draft::class(row[1], &row[2..]).map_err(|cause| self.fail(line, cause))?);
            last = line;
        }
        while self.lines.next_if(|line| is_prose(line.1)).is_some() {}
        // Three numbers begin another instance, unless they are one more row of this one.
        let is_row = |line: &Line| {
            sizes.options == 1 && words(line.1).next().map(whole) == Some(Ok(sizes.classes as u64))
        };
        if let Some(extra) = self.lines.next_if(|line| words(line.1).count() != 3 || is_row(line)) {
            return Err(self.fail(
                extra,
                format!(
                    "a row too many: line {} promises {}",
                    header.0,
                    counted(sizes.classes, "class")
                ),
            ));
        }
        Ok(Draft { place: line_place(self.file, header.0), sizes, ratios, classes })
    }

    fn ratios(&mut self, header: Line, options: usize) -> Result<Vec<Ratio>> {
        let mut next = |what: &str| {
            let line = self
                .lines
                .next()
                .ok_or_else(|| self.fail(header, format!("the line of {what} is missing")))?;
            Ok::<_, Error>((line, self.numbers(line, options, what)?))
        };
        let ((_, maxima), (line, windows)) =
            (next("each option's maximum")?, next("each option's window")?);
        let ratio = |option: usize| {
            Ratio::checked(maxima[option], windows[option])
                .map_err(|cause| self.fail(line, format!("option {option}: {cause}")))
        };
        (0..options).map(ratio).collect()
    }
}

pub(crate) fn write(instance: &Instance) -> String {
    let (options, classes) = (instance.options.len(), instance.classes.len());
    let ratios = |part: fn(Ratio) -> u32| {
        instance
            .options
            .iter()
            .map(|option| part(option.ratio).to_string())
            .collect::<Vec<_>>()
            .join(" ")
    };
    let mut text = format!(
        "{} {options} {classes}\n{}\n{}\n",
        instance.cars,
        ratios(Ratio::max),
        ratios(Ratio::window)
    );
    for (index, class) in instance.classes.iter().enumerate() {
        text += &format!("{index} {}{}\n", class.demand, class.options.bits(options, " "));
    }
    text
}
