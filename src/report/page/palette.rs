//! How the page shows each paint: a fill, and a key for those who cannot tell fills apart.

use super::shapes::{LANE, rect};
use crate::report::markup::escaped;

/// Words in a paint's name, and the fill that each stands for.
const PAINTS: [(&str, &str); 14] = [
    ("red rouge rot rojo rosso", "#c9302c"),
    ("blue bleu blau azul blu", "#2b6cc4"),
    ("green vert grün verde", "#2e8b57"),
    ("yellow jaune gelb amarillo giallo", "#f2cf3a"),
    ("orange naranja arancione", "#ee8a2b"),
    ("black noir schwarz negro nero", "#1d1f23"),
    ("white blanc weiß weiss blanco bianco", "#ffffff"),
    ("grey gray gris grau grigio", "#7d838c"),
    ("silver argent silber plata argento", "#c6cbd2"),
    ("brown brun marron braun marrone", "#7a5230"),
    ("purple violet lila viola", "#7b4ba8"),
    ("pink rose rosa", "#ee9fc0"),
    ("beige", "#e3d5b4"),
    ("gold", "#c9a227"),
];

pub(super) struct Paint {
    /// Never a user's text.
    fill: String,
    /// The name where all are short, and else letters.
    key: String,
    /// The key is dark on it.
    is_light: bool,
}

impl Paint {
    /// A run of this paint, with its key where that fits.
    pub fn batch(&self, x: f64, y: f64, width: f64) -> String {
        let Self { fill, key, is_light } = self;
        let class = if width >= 5.0 { "batch" } else { "thin" };
        let shape = rect(class, x, y + 1.0, width, LANE - 2.0, &format!(" fill=\"{fill}\"/>"));
        if width < 4.0 * key.chars().count() as f64 + 1.0 {
            return shape;
        }
        let (x, y, key) = (x + width / 2.0, y + 10.8, escaped(key));
        let class = if *is_light { "paint dark" } else { "paint" };
        format!("{shape}<text class=\"{class}\" x=\"{x:.1}\" y=\"{y:.1}\">{key}</text>")
    }
}

/// A paint for each of `names`. Only the first that a word describes gets that word's fill.
pub(super) fn palette(names: &[String]) -> Vec<Paint> {
    let short = names.iter().all(|name| name.chars().count() <= 2);
    let mut free = PAINTS.to_vec();
    let paint = |(number, name): (usize, &String)| {
        let lower = name.to_lowercase();
        let says = |word: &str| lower.split(|c: char| !c.is_alphabetic()).any(|own| own == word);
        let known = free.iter().position(|(words, _)| words.split(' ').any(says));
        // Steps of the golden angle keep neighbours apart.
        let made_up = || format!("hsl({} 60% {}%)", number * 137 % 360, 42 + number % 3 * 13);
        let fill: String = known.map_or_else(made_up, |known| free.remove(known).1.into());
        // Green carries most of a colour's brightness.
        let green = known.and_then(|_| u8::from_str_radix(&fill[3..5], 16).ok());
        let is_light = green > Some(0x98);
        Paint { fill, key: if short { name.clone() } else { letters(number) }, is_light }
    };
    names.iter().enumerate().map(paint).collect()
}

/// `A` to `Z`, then `AA`.
fn letters(number: usize) -> String {
    let last = char::from(b'A' + (number % 26) as u8);
    if number < 26 { last.into() } else { format!("{}{last}", letters(number / 26 - 1)) }
}
