//! What the marks of the strip mean.

use super::lanes::Lane;
use super::palette::Paint;
use super::shapes::rect;
use crate::model::Instance;
use crate::report::markup::escaped;
use crate::report::wording::cut;
use crate::words::counted;

/// The paints that are listed, and the characters of each name.
const PAINTS: usize = 100;
const NAME_LENGTH: usize = 120;

/// Hatching shows a breach without the help of colour. A hard one is hatched both ways.
const HATCHING: &str = "<svg class=\"defs\"><defs>\
    <pattern id=\"soft\" width=\"5\" height=\"5\" patternUnits=\"userSpaceOnUse\" \
    patternTransform=\"rotate(45)\"><path d=\"M1 0V5\"/></pattern>\
    <pattern id=\"hard\" width=\"5\" height=\"5\" patternUnits=\"userSpaceOnUse\" \
    patternTransform=\"rotate(45)\"><path d=\"M1 0V5M0 1H5\"/></pattern></defs></svg>\n";

pub(super) fn legend(instance: &Instance, lanes: &[Lane], paints: &[Paint]) -> String {
    let key = |sample: String, text: &str| {
        format!(
            "<span class=\"key\"><svg width=\"26\" height=\"15\">{sample}</svg> {text}</span>\n"
        )
    };
    let sample = |class| rect(class, 1.0, 1.0, 24.0, 13.0, "");
    let mark = sample("shade") + &rect("mark", 9.0, 3.0, 8.0, 9.0, "");
    let mut keys = key(mark, "a car with the option, or one that the rule is about");
    keys += &key(sample("soft"), "a breach");
    let frozen = instance.replan.as_ref().is_some_and(|replan| replan.freeze > 0);
    let optional = [
        (lanes.iter().any(|lane| lane.is_hard), "hard", "a breach of a hard rule"),
        (!instance.previous.is_empty(), "previous", "previous cars"),
        (frozen, "frozen", "frozen positions"),
    ];
    keys.extend(optional.iter().filter(|it| it.0).map(|it| key(sample(it.1), it.2)));
    if instance.book.as_ref().is_some_and(|book| book.id_column.is_some()) {
        keys += "<span class=\"key\"><b class=\"breaks\">id</b> a car in a breach</span>\n";
    }
    let paint = |(colour, name): (usize, &String)| {
        key(paints[colour].batch(1.0, 0.0, 24.0), &escaped(&cut(name, NAME_LENGTH)))
    };
    let paints = String::from_iter(instance.colours.iter().enumerate().take(PAINTS).map(paint));
    let more = instance.colours.len().checked_sub(PAINTS).filter(|&more| more > 0);
    let more = more.map(|more| format!("and {}", counted(more, "more colour")));
    format!("{HATCHING}<p>{keys}</p>\n<p>{paints}{}</p>\n", more.unwrap_or_default())
}
