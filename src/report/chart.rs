//! A small line chart in SVG.

use super::markup::escaped;

const WIDTH: f64 = 380.0;
const HEIGHT: f64 = 220.0;
const LEFT: f64 = 46.0;
const BOTTOM: f64 = 34.0;
const MARGIN: f64 = 12.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stroke {
    /// Each value holds until the next.
    Steps,
    Solid,
    /// Solid, with a dot on each point.
    Dotted,
    Dashed,
}

pub(super) struct Series {
    pub name: &'static str,
    /// A variable of the style sheet.
    pub colour: &'static str,
    pub stroke: Stroke,
    pub points: Vec<(f64, f64)>,
}

/// A scale from 0, or a logarithmic one where the values span several powers of ten.
struct Axis {
    /// On a logarithmic scale: the power of ten that smaller values are drawn at.
    floor: Option<f64>,
    top: f64,
}

impl Axis {
    fn new(values: impl Iterator<Item = f64> + Clone, may_be_logarithmic: bool) -> Self {
        let top = values.clone().fold(1e-6, f64::max);
        let least = values.filter(|&value| value > 0.0).fold(top, f64::min);
        let floor = 10f64.powf((least / 1.5).log10().floor());
        Self { floor: (may_be_logarithmic && top > 40.0 * least).then_some(floor), top }
    }

    fn share(&self, value: f64) -> f64 {
        match self.floor {
            Some(floor) => (value.max(floor) / floor).ln() / (self.top / floor).ln(),
            None => value / self.top,
        }
    }

    fn ticks(&self) -> Vec<f64> {
        let ticks: Vec<_> = match self.floor {
            Some(floor) => (1..20).map(|power| floor * 10f64.powi(power)).collect(),
            None => (0..8).map(|tick| f64::from(tick) * round_step(self.top / 5.0)).collect(),
        };
        ticks.into_iter().filter(|&tick| tick <= self.top * 1.001).collect()
    }
}

/// The first of 1, 2, 5, 10, 20 and so on, at any magnitude, that is at least `least`.
pub(super) fn round_step(least: f64) -> f64 {
    let power = 10f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0].map(|m| m * power).into_iter().find(|&s| s >= least).unwrap_or(10.0 * power)
}

fn short(value: f64) -> String {
    let units = [(1e9, "G"), (1e6, "M"), (1e4, "k")];
    let (value, unit) = match units.into_iter().find(|unit| value >= unit.0) {
        Some((_, "k")) => (value / 1e3, "k"),
        Some((size, unit)) => (value / size, unit),
        None => (value, ""),
    };
    format!("{}{unit}", (value * 1e7).round() / 1e7)
}

/// Nothing, if no series has points.
pub(super) fn chart(x_label: &str, may_be_logarithmic: bool, all: &[Series]) -> String {
    let drawn = || all.iter().filter(|series| !series.points.is_empty());
    let points = || drawn().flat_map(|series| series.points.iter().copied());
    if points().next().is_none() {
        return String::new();
    }
    let across = Axis::new(points().map(|point| point.0), may_be_logarithmic);
    let mut up = Axis::new(points().map(|point| point.1), may_be_logarithmic);
    up.top = up.top.max(1.0);
    let x = |value| LEFT + across.share(value) * (WIDTH - LEFT - MARGIN);
    let y = |value| HEIGHT - BOTTOM - up.share(value) * (HEIGHT - BOTTOM - MARGIN);
    let text = |x: f64, y: f64, anchor: &str, text: &str| {
        format!("<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\">{}</text>", escaped(text))
    };

    let mut svg = format!("<svg class=\"chart\" role=\"img\" viewBox=\"0 0 {WIDTH} {HEIGHT}\">");
    for tick in up.ticks() {
        svg += &format!("<path class=\"rule\" d=\"M{LEFT} {:.1}H{}\"/>", y(tick), WIDTH - MARGIN);
        svg += &text(LEFT - 6.0, y(tick) + 4.0, "end", &short(tick));
    }
    for tick in across.ticks() {
        svg += &text(x(tick), HEIGHT - BOTTOM + 15.0, "middle", &short(tick));
    }
    svg += &text((WIDTH + LEFT) / 2.0, HEIGHT - 3.0, "middle", x_label);
    let mut keys = String::new();
    for Series { name, colour, stroke, points } in drawn() {
        let step = |(index, point): (usize, &(f64, f64))| match (index, stroke) {
            (0, _) => format!("M{:.1} {:.1}", x(point.0), y(point.1)),
            (_, Stroke::Steps) => format!("H{:.1}V{:.1}", x(point.0), y(point.1)),
            _ => format!("L{:.1} {:.1}", x(point.0), y(point.1)),
        };
        let path = String::from_iter(points.iter().enumerate().map(step));
        let (dashes, sample) =
            if *stroke == Stroke::Dashed { ("5 4", "╍") } else { ("none", "━") };
        svg += &format!(
            "<path d=\"{path}\" style=\"stroke:var({colour})\" stroke-dasharray=\"{dashes}\"/>"
        );
        let dots =
            if *stroke == Stroke::Dotted { &points[..] } else { &points[points.len() - 1..] };
        for &(at, value) in dots {
            let (cx, cy) = (x(at), y(value));
            svg += &format!(
                "<circle cx=\"{cx:.1}\" cy=\"{cy:.1}\" r=\"3\" style=\"fill:var({colour})\"/>"
            );
        }
        keys += &format!(
            "<span class=\"key\"><b style=\"color:var({colour})\">{sample}</b> {name}</span> "
        );
    }
    format!("{svg}</svg>\n<p>{keys}</p>\n")
}
