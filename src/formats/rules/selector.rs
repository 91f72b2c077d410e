//! The grammar of `cars` and `other`: terms joined by `and`, each about one column.

use std::cmp::Ordering;
use std::ops::Range;

use super::cars::{Cars, Column};
use super::value::Quantity;
use crate::words::quoted;

const SIGNS: &str = "=!<>≠≤≥~&|";
const QUOTES: [(char, char); 4] = [('"', '"'), ('“', '”'), ('„', '“'), ('\'', '\'')];
/// A column's name has at most this many words and signs.
const LONGEST_NAME: usize = 24;
const LONGEST_SELECTOR: usize = 32_767;
const OPERATORS: &str = "=, !=, <, <=, >, >= or has";

#[derive(Clone, Debug)]
pub(super) enum Test {
    Marked,
    Among(Vec<String>),
    Has(Vec<String>),
    /// Matches where a cell stands to the quantity in one of these ways.
    Compared(Quantity, [Ordering; 2]),
    Each,
}

#[derive(Clone, Debug)]
pub(super) struct Term {
    pub column: Column,
    pub test: Test,
    pub negated: bool,
    /// Where it stands in the selector, without a `not` before it.
    pub span: Range<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Word,
    Quoted,
    Sign,
}

struct Token<'a> {
    /// Without its quotes.
    text: &'a str,
    form: Form,
    span: Range<usize>,
}

fn tokens(text: &str) -> Result<Vec<Token<'_>>, String> {
    let (mut tokens, mut rest) = (Vec::new(), text.trim_start());
    while let Some(first) = rest.chars().next() {
        let inner = &rest[first.len_utf8()..];
        let until = |stop: &dyn Fn(char) -> bool| &rest[..rest.find(stop).unwrap_or(rest.len())];
        let quote = QUOTES.iter().find(|quote| quote.0 == first);
        let (word, form, len) = match quote.map(|quote| (inner.find(quote.1), quote.1)) {
            Some((Some(end), close)) => {
                (&inner[..end], Form::Quoted, first.len_utf8() + end + close.len_utf8())
            }
            Some((None, _)) if first != '\'' => return Err("a quote is not closed".into()),
            _ if SIGNS.contains(first) => {
                let sign = until(&|c| !SIGNS.contains(c));
                (sign, Form::Sign, sign.len())
            }
            _ => {
                let word = until(&|c| c.is_whitespace() || SIGNS.contains(c));
                (word, Form::Word, word.len())
            }
        };
        let start = text.len() - rest.len();
        tokens.push(Token { text: word, form, span: start..start + len });
        rest = rest[len..].trim_start();
    }
    Ok(tokens)
}

struct Parser<'a> {
    text: &'a str,
    tokens: Vec<Token<'a>>,
    at: usize,
    cars: &'a Cars<'a>,
}

pub(super) fn parse(text: &str, cars: &Cars) -> Result<Vec<Term>, String> {
    if text.is_empty() {
        return Err("it is empty; name the cars, as in \"sunroof\" or \"model = SUV\"".into());
    }
    crate::model::limits::within(text.len() as u64, LONGEST_SELECTOR, "bytes in a selector")?;
    let explained = |cause| format!("in the selector {}, {cause}", quoted(text));
    let mut parser = Parser { text, tokens: tokens(text).map_err(explained)?, at: 0, cars };
    parser.terms().map_err(explained)
}

impl Parser<'_> {
    fn is(&self, at: usize, words: &[&str]) -> bool {
        self.tokens.get(at).is_some_and(|token| {
            token.form == Form::Word && words.iter().any(|w| token.text.eq_ignore_ascii_case(w))
        })
    }

    fn takes(&mut self, word: &str) -> bool {
        let found = self.is(self.at, &[word]);
        self.at += usize::from(found);
        found
    }

    /// Whether a name or a value ends before the token `at`.
    fn ends(&self, at: usize, words: &[&str]) -> bool {
        self.tokens.get(at).is_none_or(|token| token.form == Form::Sign) || self.is(at, words)
    }

    fn between(&self, tokens: Range<usize>) -> &str {
        match &self.tokens[tokens] {
            [] => "",
            [only] => only.text,
            [first, .., last] => &self.text[first.span.start..last.span.end],
        }
    }

    fn terms(&mut self) -> Result<Vec<Term>, String> {
        let mut terms = vec![self.term()?];
        while self.takes("and") {
            let after_value = matches!(terms.last(), Some(Term { test: Test::Among(_), .. }));
            let hint = if after_value { " (a value with \"and\" in it needs quotes)" } else { "" };
            terms.push(self.term().map_err(|cause| cause + hint)?);
        }
        match self.tokens.get(self.at) {
            None => Ok(terms),
            Some(_) if self.is(self.at, &["or"]) => {
                Err("\"or\" joins the values of one column, as in model = SUV or Van".into())
            }
            Some(token) => Err(format!(
                "{} is out of place: terms are joined by \"and\", values by \"or\" as in model = \
                 SUV or Van, and a value with a sign in it needs quotes",
                quoted(token.text)
            )),
        }
    }

    /// The column with the longest name that stands here. A name may hold any word or sign.
    fn column(&mut self) -> Result<Option<Column>, String> {
        for end in (self.at + 1..=self.tokens.len().min(self.at + LONGEST_NAME)).rev() {
            if self.ends(end, &["and", "or", "has"])
                && let Some(column) = self.cars.column(self.between(self.at..end))?
            {
                self.at = end;
                return Ok(Some(column));
            }
        }
        Ok(None)
    }

    fn no_column(&self) -> String {
        let end = (self.at..).find(|&end| self.ends(end, &["and", "or", "has"])).unwrap_or(self.at);
        let is_column = |end| matches!(self.cars.column(self.between(self.at..end)), Ok(Some(_)));
        match (self.at + 1..end.min(self.at + LONGEST_NAME)).rfind(|&end| is_column(end)) {
            _ if end == self.at => "a column's name is missing".into(),
            Some(known) => format!(
                "{} must be followed by {OPERATORS}, not by {}",
                quoted(self.between(self.at..known)),
                quoted(self.between(known..end))
            ),
            None => self.cars.no_column(self.between(self.at..end)),
        }
    }

    fn term(&mut self) -> Result<Term, String> {
        let (mut negated, mut each, mut start) = (false, false, self.at);
        let column = loop {
            if let Some(column) = self.column()? {
                break column;
            } else if !negated && !each && self.takes("not") {
                (negated, start) = (true, self.at);
            } else if !each && self.takes("each") {
                each = true;
            } else {
                return Err(self.no_column());
            }
        };
        let sign = self.tokens.get(self.at).filter(|token| token.form == Form::Sign && !each);
        let sign = sign.map(|token| token.text);
        self.at += usize::from(sign.is_some());
        let test = match sign {
            None if each => Test::Each,
            None if self.takes("has") => Test::Has(self.values("has")?),
            None => Test::Marked,
            Some(sign @ ("=" | "!=" | "≠")) => {
                negated ^= sign != "=";
                Test::Among(self.values(sign)?)
            }
            Some(sign) => self.comparison(sign)?,
        };
        let span = self.tokens[start].span.start..self.tokens[self.at - 1].span.end;
        Ok(Term { column, test, negated, span })
    }

    fn comparison(&mut self, sign: &str) -> Result<Test, String> {
        use Ordering::{Equal, Greater, Less};
        let orders = match sign {
            "<" => [Less, Less],
            "<=" | "≤" => [Less, Equal],
            ">" => [Greater, Greater],
            ">=" | "≥" => [Greater, Equal],
            _ => {
                let meant = match sign {
                    "<>" | "=!" | "~=" | "!" | "!==" => "\"!=\"",
                    "=<" => "\"<=\"",
                    "=>" => "\">=\"",
                    "&" | "&&" => "\"and\"",
                    _ => "\"=\"",
                };
                return Err(format!(
                    "{} is none of {OPERATORS}; did you mean {meant}?",
                    quoted(sign)
                ));
            }
        };
        match &self.values(sign)?[..] {
            [value] => Ok(Test::Compared(Quantity::literal(value)?, orders)),
            _ => Err(format!("{sign} takes one value")),
        }
    }

    fn values(&mut self, mut after: &str) -> Result<Vec<String>, String> {
        let (mut values, joints) = (Vec::new(), ["and", "or"]);
        loop {
            // OR and AND can be codes, where they stand alone.
            let is_code = self.is(self.at, &joints) && self.ends(self.at + 1, &joints);
            let from = self.at + usize::from(is_code);
            let end = (from..).find(|&end| self.ends(end, &joints)).unwrap_or(from);
            if end == self.at {
                return Err(format!("a value is missing after {}", quoted(after)));
            }
            if !values.is_empty() && (self.at + 1..end).any(|at| self.is(at, &["has"])) {
                return Err(
                    "\"or\" joins the codes of one column, as in codes has 1AT or 3FB".into()
                );
            }
            values.push(self.between(self.at..end).into());
            (self.at, after) = (end, "or");
            if !self.takes("or") {
                return Ok(values);
            }
        }
    }
}
