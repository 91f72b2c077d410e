//! Order books, rule tables and the other instance formats.

mod books;
mod building;
mod models;
mod plans;
mod rules;
mod samples;
mod selectors;
mod workbooks;

use carseq::{Error, Format, Instance, ReadSettings, Source};

use crate::formats::written;

fn with(
    content: impl Into<Vec<u8>>,
    change: impl FnOnce(&mut ReadSettings),
) -> Result<Instance, Error> {
    let mut settings = ReadSettings::default();
    change(&mut settings);
    carseq::parse(content, "f", &settings)
}

fn text(content: &str) -> Option<Source> {
    Some(Source::Content(content.into()))
}

fn ruled(book: &str, rules: &str) -> Result<Instance, Error> {
    with(book, |settings| settings.rules = text(rules))
}

/// The instance as a tidy order book.
fn tidy(instance: &Instance) -> String {
    written(instance, Format::Csv)
}

fn json(instance: &Instance) -> serde_json::Value {
    serde_json::from_str(&written(instance, Format::Json)).unwrap()
}

#[track_caller]
fn assert_refused(read: Result<Instance, Error>, parts: &[&str]) {
    let message = match read {
        Ok(instance) => {
            panic!("expected {parts:?}, but read\n{}", written(&instance, Format::Json))
        }
        Err(error) => error.to_string(),
    };
    assert!(parts.iter().all(|part| message.contains(part)), "{message} lacks one of {parts:?}");
}

#[track_caller]
fn assert_noted(instance: &Instance, part: &str) {
    assert!(
        instance.notes().iter().any(|note| note.contains(part)),
        "{part}: {:?}",
        instance.notes()
    );
}
