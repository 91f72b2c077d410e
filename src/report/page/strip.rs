//! Draws the line: an overview of the whole, then the cars one by one in rows that fit a page.

use std::ops::Range;

use super::lanes::{Lane, Shows, lanes};
use super::legend::legend;
use super::palette::{Paint, palette};
use super::shapes::{Frame, LANE, NAMES, WIDTH, rect, tip};
use crate::report::chart::round_step;
use crate::report::lineup::Lineup;
use crate::report::markup::{escaped, paragraph};
use crate::report::wording::{cut, label};
use crate::verify::Breach;
use crate::words::{counted, listed};

/// The characters of a lane's name, and of an identifier below its car.
const NAME_LENGTH: usize = 28;
const ID_LENGTH: usize = 18;
/// The characters of a user's text under the pointer.
const TIP_LENGTH: usize = 120;
/// Cars in a row of the strip: wide ones on a short line, narrow ones on a long one.
const ROW_LENGTHS: (usize, usize) = (50, 100);
const SHORT_LINE: usize = 200;
/// The columns of the overview.
const COLUMNS: usize = 500;
/// Cars drawn one by one, and cars times lanes: past these a browser crawls.
const MOST_CARS: usize = 5000;
const MOST_MARKS: usize = 250_000;
/// Previous cars before the first row.
const PREVIOUS: usize = 10;

pub(super) struct Strip<'a> {
    lineup: &'a Lineup<'a>,
    lanes: Vec<Lane<'a>>,
    rules_left_out: usize,
    paints: Vec<Paint>,
    /// For each position, the rules that its car breaks.
    breaks: Vec<Vec<u32>>,
}

impl<'a> Strip<'a> {
    pub fn new(lineup: &'a Lineup<'a>, breaches: &[Breach]) -> Self {
        let (lanes, rules_left_out) = lanes(lineup, breaches);
        let paints = palette(&lineup.instance.colours);
        Self { lineup, lanes, rules_left_out, paints, breaks: lineup.breaks(breaches) }
    }

    pub fn legend(&self) -> String {
        legend(self.lineup.instance, &self.lanes, &self.paints)
    }

    pub fn draw(&self) -> String {
        let (instance, len) = (self.lineup.instance, self.lineup.line.len());
        let length = if len <= SHORT_LINE { ROW_LENGTHS.0 } else { ROW_LENGTHS.1 };
        let mut html = paragraph("note screen", "Point at a car to see which it is.");
        if self.rules_left_out > 0 {
            let rules = counted(self.rules_left_out, "more rule");
            html += &paragraph("note", &format!("The table has {rules}, which are not drawn."));
        }
        if len > SHORT_LINE {
            let (step, together) = (WIDTH / len as f64, len.div_ceil(COLUMNS));
            html += "<h3>All at once</h3>\n";
            html += &self.figure(&Frame { places: 0..len, previous: 0, step, together }, false);
            html += "<h3>Car by car</h3>\n";
        }
        let mut rows: Vec<_> =
            (0..len).step_by(length).map(|start| start..len.min(start + length)).collect();
        let most = (MOST_CARS.min(MOST_MARKS / self.lanes.len().max(1)) / length).max(1);
        if rows.len() > most {
            // 0 for a row with a hard breach, 1 for one with any other.
            let gravity = |row: &Range<usize>| {
                let broken = self.lanes.iter().filter(|lane| lane.broken_in(row).next().is_some());
                broken.map(|lane| u8::from(!lane.is_hard)).min().unwrap_or(2)
            };
            rows.sort_by_cached_key(gravity);
            rows.truncate(most);
            rows.sort_by_key(|row| row.start);
            let shown: usize = rows.iter().map(Range::len).sum();
            let cut =
                format!("{shown} of the {len} positions are drawn, those near a breach first.");
            html += &paragraph("note", &cut);
        }
        for places in rows {
            let previous =
                if places.start == 0 { instance.previous.len().min(PREVIOUS) } else { 0 };
            // A short line's cars grow to fill the row, up to twice their usual width.
            let step = WIDTH / (previous + len.clamp(length / 2, length)) as f64;
            html += &self.figure(&Frame { places, previous, step, together: 1 }, true);
        }
        html
    }

    /// With `detail`, each car has its identifier below it and under the pointer.
    fn figure(&self, frame: &Frame, detail: bool) -> String {
        let (places, bottom) = (&frame.places, LANE * (1 + self.lanes.len()) as f64);
        let mut shapes = self.ruler(frame, detail);
        for (lane, row) in self.lanes.iter().zip(1..) {
            shapes += &self.lane(lane, frame, LANE * f64::from(row));
        }
        if frame.previous > 0 {
            let (width, rest) = (frame.x(0) - NAMES, format!(">{}</rect>", tip("previous cars")));
            shapes += &rect("previous", NAMES, LANE, width, bottom - LANE, &rest);
        }
        let mut longest = 0;
        for place in places.clone().filter(|_| detail) {
            let x = frame.x(place);
            if let Some(id) = self.lineup.line[place].and_then(|car| self.lineup.id(&car)) {
                let (id, class) = (cut(id, ID_LENGTH), ["id", "id breaks"]);
                longest = longest.max(id.chars().map(|c| 1 + usize::from(c > '\u{2e7f}')).sum());
                shapes += &format!(
                    "<text class=\"{}\" transform=\"translate({:.1} {}) rotate(-90)\">{}</text>",
                    class[usize::from(!self.breaks[place].is_empty())],
                    x + frame.step / 2.0 + 3.0,
                    bottom + 3.0,
                    escaped(&id),
                );
            }
        }
        let height = bottom + 6.0 + 5.6 * longest as f64;
        for place in places.clone().filter(|_| detail) {
            let rest = format!(">{}</rect>\n", tip(&self.describe(place)));
            shapes += &rect("car", frame.x(place), 0.0, frame.step, height, &rest);
        }
        format!(
            "<div class=\"scroll line\"><svg role=\"img\" aria-label=\"positions {} to {}\" \
             viewBox=\"0 0 {} {height:.0}\">\n{shapes}</svg></div>\n",
            places.start + 1,
            places.end,
            NAMES + WIDTH + 10.0,
        )
    }

    /// The positions along the top, over a bar where they are frozen.
    fn ruler(&self, frame: &Frame, detail: bool) -> String {
        let places = &frame.places;
        let frozen = self.lineup.instance.replan.as_ref().map_or(0, |replan| replan.freeze);
        let (left, frozen) = (frame.x(places.start), frozen.clamp(places.start, places.end));
        let bar = rect("frozen", left, 1.0, frame.x(frozen) - left, LANE - 2.0, "");
        let every = match detail {
            true if frame.step >= 2.0 * LANE => 1,
            true => 5,
            false => round_step(places.len() as f64 / 10.0) as usize,
        };
        let number = |place: usize| {
            let x = frame.x(place) + frame.step / 2.0;
            format!("<text class=\"place\" x=\"{x:.1}\" y=\"11\">{}</text>", place + 1)
        };
        let numbered = places.clone().filter(|&at| (at + 1) % every == 0 || at == places.start);
        let bar = if frozen > places.start { bar } else { String::new() };
        bar + &String::from_iter(numbered.map(number)) + "\n"
    }

    fn lane(&self, lane: &Lane, frame: &Frame, y: f64) -> String {
        let right = frame.x(frame.places.end);
        let mut shapes = format!(
            "<text x=\"0\" y=\"{}\">{}{}</text>",
            y + 11.0,
            escaped(&cut(&lane.name, NAME_LENGTH)),
            tip(&cut(&lane.hint, 2 * TIP_LENGTH)),
        );
        shapes += &rect("shade", NAMES, y + 0.5, right - NAMES, LANE - 1.0, "");
        let mut breaches = String::new();
        // In the overview a breach is at least a column wide, and neighbours join.
        let mut stretches: Vec<Range<usize>> = Vec::new();
        for stretch in lane.broken_in(&frame.places) {
            let end = stretch.end.next_multiple_of(frame.together).min(frame.places.end);
            match stretches.last_mut().filter(|last| stretch.start < last.end + frame.together) {
                Some(last) => last.end = end,
                None => stretches.push(stretch.start / frame.together * frame.together..end),
            }
        }
        for stretch in stretches {
            let (x, class) = (frame.x(stretch.start), if lane.is_hard { "hard" } else { "soft" });
            breaches += &rect(class, x, y + 1.0, frame.x(stretch.end) - x, LANE - 2.0, "");
        }
        shapes += &match lane.shows {
            Shows::Colours => self.band(frame, y) + &breaches,
            _ => breaches + &self.marks(lane, frame, y),
        };
        shapes + "\n"
    }

    /// A column of several cars is as tall as the share of them that the lane marks.
    fn marks(&self, lane: &Lane, frame: &Frame, y: f64) -> String {
        let (instance, mut path) = (self.lineup.instance, String::new());
        let gap = if frame.step >= 5.0 { frame.step * 0.12 } else { 0.0 };
        let mut mark = |x: f64, cars: usize, share: f64| {
            let (width, height) = (cars as f64 * frame.step - 2.0 * gap, (LANE - 6.0) * share);
            let (x, y) = (x + gap, y + LANE - 3.0);
            path += &format!("M{x:.1} {y}h{width:.1}v-{height:.1}h-{width:.1}z");
        };
        let first = instance.previous.len() - frame.previous;
        for (number, &car) in instance.previous.iter().enumerate().skip(first) {
            if lane.marks_previous(number, car) {
                mark(NAMES + (number - first) as f64 * frame.step, 1, 1.0);
            }
        }
        let is_marked = |&place: &usize| {
            self.lineup.line[place].is_some_and(|car| lane.marks(instance, place, car))
        };
        for column in frame.columns() {
            match column.clone().filter(is_marked).count() {
                0 => {}
                cars => {
                    mark(frame.x(column.start), column.len(), cars as f64 / column.len() as f64)
                }
            }
        }
        format!("<path class=\"mark\" d=\"{path}\"/>")
    }

    fn band(&self, frame: &Frame, y: f64) -> String {
        let instance = self.lineup.instance;
        let before = instance.previous[instance.previous.len() - frame.previous..].iter();
        let colour = |place: usize| Some(instance.classes[self.lineup.line[place]?.class].colour);
        let today = frame.columns().map(|column| (colour(column.start), column.len()));
        let columns = Vec::from_iter(before.map(|car| (Some(car.colour), 1)).chain(today));
        let (mut x, mut shapes) = (NAMES, String::new());
        for batch in columns.chunk_by(|a, b| a.0 == b.0) {
            let width = batch.iter().map(|column| column.1).sum::<usize>() as f64 * frame.step;
            shapes.extend(batch[0].0.map(|colour| self.paints[colour as usize].batch(x, y, width)));
            x += width;
        }
        shapes
    }

    /// What the pointer shows over a position.
    fn describe(&self, place: usize) -> String {
        let (instance, position) = (self.lineup.instance, place + 1);
        let Some(car) = self.lineup.line[place] else { return format!("{position}: empty") };
        let mut facts = Vec::from_iter(self.lineup.id(&car).map(|id| cut(id, TIP_LENGTH)));
        facts.push(format!("class {}", car.class));
        let colour = instance.colours.get(instance.classes[car.class].colour as usize);
        facts.extend(colour.map(|name| format!("colour {}", cut(name, TIP_LENGTH))));
        match car.old_place {
            None if instance.replan.is_some() => facts.push("new".into()),
            Some(old) if old != place => facts.push(format!("was at {}", old + 1)),
            _ => {}
        }
        let rule = |&rule: &u32| cut(&label(instance, &instance.rules[rule as usize]), NAME_LENGTH);
        let breaks = listed(self.breaks[place].iter().map(rule), "and");
        facts.extend((!breaks.is_empty()).then(|| format!("breaks {breaks}")));
        format!("{position}: {}", facts.join(", "))
    }
}
