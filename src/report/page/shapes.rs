//! Where things lie in a drawing of the line, and its plainest shapes.

use std::ops::Range;

use crate::report::markup::escaped;

/// In pixels at full size: the lanes' names, the cars beside them, and the height of a lane.
pub(super) const NAMES: f64 = 190.0;
pub(super) const WIDTH: f64 = 1000.0;
pub(super) const LANE: f64 = 15.0;

/// One drawing: today's `places`, after the last `previous` of yesterday's cars.
pub(super) struct Frame {
    pub places: Range<usize>,
    pub previous: usize,
    /// The width of a car.
    pub step: f64,
    /// Cars in a column; above 1 only in the overview.
    pub together: usize,
}

impl Frame {
    /// The left edge of a position.
    pub fn x(&self, place: usize) -> f64 {
        NAMES + (self.previous + place - self.places.start) as f64 * self.step
    }

    pub fn columns(&self) -> impl Iterator<Item = Range<usize>> {
        let starts = self.places.clone().step_by(self.together);
        starts.map(|start| start..self.places.end.min(start + self.together))
    }
}

/// `rest` closes the tag, where it has more attributes or a content.
pub(super) fn rect(class: &str, x: f64, y: f64, width: f64, height: f64, rest: &str) -> String {
    format!(
        "<rect class=\"{class}\" x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.1}\" height=\"{height:.1}\"{}",
        if rest.is_empty() { "/>" } else { rest },
    )
}

pub(super) fn tip(text: &str) -> String {
    format!("<title>{}</title>", escaped(text))
}
