//! Draws the line: the colour band, a row for each option, and the broken windows.

use std::ops::Range;

use super::chart::round_step;
use super::markup::{escaped, paragraph};
use crate::formats::option_header;
use crate::model::{Instance, OptionSet};
use crate::verify::broken_windows;

/// The height of a row, as in the style sheet.
const ROW: usize = 16;
/// Lines longer than this get an overview above the detail.
const FITS: usize = 100;
/// The overview has at most this many columns, and the detail this many cars.
const COLUMNS: usize = 2000;
const CAR_WIDTH: usize = 10;
/// Previous cars in the detail.
const PREVIOUS: usize = 20;
/// Colour names that a browser knows too.
const PAINTS: &str =
    "red blue green yellow orange black white grey gray silver brown purple pink beige gold";

/// The cars to draw, the previous ones first.
struct Strip<'a> {
    instance: &'a Instance,
    /// Each car's options and colour; `None` for an empty slot.
    cars: Vec<Option<(OptionSet, u32)>>,
    previous: usize,
    /// For each option, the stretches of today's positions that lie in broken windows.
    broken: &'a [Vec<Range<usize>>],
}

pub(super) fn draw(instance: &Instance, sequence: &[Option<usize>]) -> String {
    let stretches = |option| {
        let mut stretches: Vec<Range<usize>> = Vec::new();
        for window in broken_windows(instance, sequence, option) {
            match stretches.last_mut().filter(|last| last.end >= window.positions.start) {
                Some(last) => last.end = window.positions.end,
                None => stretches.push(window.positions),
            }
        }
        stretches
    };
    let broken: Vec<_> = (0..instance.options.len()).map(stretches).collect();
    let car =
        |class: &Option<usize>| class.map(|c| instance.classes[c]).map(|c| (c.options, c.colour));
    let mut html =
        paragraph("note", "A mark is a car with the option. Red covers the broken windows.");
    if sequence.len() > FITS {
        let whole = Strip {
            instance,
            cars: sequence.iter().map(car).collect(),
            previous: 0,
            broken: &broken,
        };
        html += &whole.svg(None);
        let cut = format!("The first {COLUMNS} cars, one by one (scroll sideways):");
        let all = "Car by car (scroll sideways):";
        html += &paragraph("note", if sequence.len() > COLUMNS { &cut } else { all });
    }
    let before = &instance.previous;
    let before = &before[before.len().saturating_sub(PREVIOUS)..];
    let shown = &sequence[..sequence.len().min(COLUMNS)];
    let cars =
        before.iter().map(|car| Some((car.options, car.colour))).chain(shown.iter().map(car));
    let detail = Strip { instance, cars: cars.collect(), previous: before.len(), broken: &broken };
    let idents = instance.idents(shown).unwrap_or_default();
    let mut idents = idents.into_iter();
    let tip = |(class, position): (&Option<usize>, usize)| match class {
        Some(class) => {
            let id = idents.next().map(|id| format!("{id}, ")).unwrap_or_default();
            let colour = detail.colours().get(instance.classes[*class].colour as usize);
            let colour = colour.map(|name| format!(", colour {name}")).unwrap_or_default();
            format!("{position}: {id}class {class}{colour}")
        }
        None => format!("{position}: empty"),
    };
    html + &detail.svg(Some(shown.iter().zip(1..).map(tip).collect()))
}

impl Strip<'_> {
    fn colours(&self) -> &[String] {
        &self.instance.colours
    }

    /// With a tip for each of today's cars it is the detail; without, it is squeezed to the page.
    fn svg(&self, tips: Option<Vec<String>>) -> String {
        let (instance, len) = (self.instance, self.cars.len());
        let per_column = if tips.is_some() { 1 } else { len.div_ceil(COLUMNS) };
        let band = usize::from(!self.colours().is_empty());
        let rows = band + instance.options.len();
        let mut shapes = if band > 0 { self.band(per_column) } else { String::new() };
        for option in 0..instance.options.len() {
            shapes += &self.row(option, band + option, per_column, tips.is_some());
        }
        if self.previous > 0 {
            let width = self.previous;
            shapes += &format!(
                "<rect class=\"shade\" opacity=\".6\" width=\"{width}\" height=\"{rows}\"><title>previous cars</title></rect>"
            );
        }
        for (tip, x) in tips.iter().flatten().zip(self.previous..) {
            let tip = escaped(tip);
            shapes += &format!(
                "<rect class=\"car\" x=\"{x}\" width=\"1\" height=\"{rows}\"><title>{tip}</title></rect>"
            );
        }

        let today = len - self.previous;
        let step = if tips.is_some() { 10 } else { round_step(today as f64 / 7.0) as usize };
        let number = |position: usize| {
            let x = 100.0 * (self.previous + position) as f64 / len as f64;
            format!("<text x=\"{x:.3}%\" y=\"11\" text-anchor=\"end\">{position}</text>")
        };
        let numbers = String::from_iter((step..=today).step_by(step).map(number));
        let width = match tips {
            Some(_) => {
                format!("width:{}px;min-width:min(100%,{}px)", len * CAR_WIDTH, len * 2 * ROW)
            }
            None => "width:100%".into(),
        };
        let labels = ["colour".into()].into_iter().take(band);
        let labels = labels.chain((0..instance.options.len()).map(|o| option_header(instance, o)));
        let labels = labels.map(|label| format!("<div title=\"{0}\">{0}</div>", escaped(&label)));
        format!(
            "<div class=\"line\"><div class=\"labels\">{}</div><div class=\"scroll\">\
             <svg role=\"img\" style=\"{width}\" height=\"{}\">{numbers}\
             <svg y=\"{ROW}\" height=\"{}\" viewBox=\"0 0 {len} {rows}\" preserveAspectRatio=\"none\">\n\
             {shapes}</svg></svg></div></div>\n",
            String::from_iter(labels),
            (rows + 1) * ROW,
            rows * ROW,
        )
    }

    fn band(&self, per_column: usize) -> String {
        let colours = self.cars.iter().step_by(per_column).map(|car| car.map(|car| car.1));
        let (colours, mut x, mut shapes) = (Vec::from_iter(colours), 0, String::new());
        for batch in colours.chunk_by(|a, b| a == b) {
            let (colour, width) = (batch[0].unwrap_or(0), batch.len() * per_column);
            let name = &self.colours()[colour as usize];
            let known = PAINTS.split(' ').find(|paint| name.eq_ignore_ascii_case(paint));
            let made_up = format!("hsl({} 60% {}%)", colour * 137 % 360, 42 + colour % 3 * 13);
            let fill = known.unwrap_or(&made_up);
            shapes += &format!(
                "<rect x=\"{x}\" y=\".1\" width=\"{width}\" height=\".8\" fill=\"{fill}\"/>"
            );
            x += width;
        }
        format!("<rect class=\"shade\" width=\"{x}\" height=\"1\"/>{shapes}\n")
    }

    /// A column of several cars is as tall as the share of them that have the option.
    fn row(&self, option: usize, y: usize, per_column: usize, spaced: bool) -> String {
        let len = self.cars.len();
        let (mut marks, mut red, mut done) = (String::new(), String::new(), 0);
        for (cars, x) in self.cars.chunks(per_column).zip((0..).step_by(per_column)) {
            let count = cars.iter().flatten().filter(|car| car.0.has(option)).count();
            if count > 0 {
                let height = 0.6 * count as f32 / cars.len() as f32;
                let width = if spaced { 0.8 } else { cars.len() as f32 };
                marks += &format!("M{x} {y}.8h{width}v-{height:.2}h-{width}z");
            }
        }
        for stretch in &self.broken[option] {
            let start = (self.previous + stretch.start).max(done);
            let end = (self.previous + stretch.end).next_multiple_of(per_column).min(len);
            if start < end {
                red += &format!("M{start} {y}H{end}v1H{start}z");
                done = end;
            }
        }
        let shade = format!("<rect class=\"shade\" y=\"{y}.05\" width=\"{len}\" height=\".9\"/>");
        let opacity = if spaced { ".45" } else { ".85" };
        format!(
            "{shade}<path class=\"mark\" d=\"{marks}\"/><path class=\"bad\" opacity=\"{opacity}\" d=\"{red}\"/>\n"
        )
    }
}
