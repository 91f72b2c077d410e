//! The self-contained page of a sweep.

use super::chart::{Series, Stroke, chart};
use super::markup::{document, panels, paragraph, section, table};
use super::sweep::{PROJECTION, Row, Sweep};

impl Sweep {
    /// One page that needs no other file: speed-up against threads, and the tables.
    pub fn html(&self) -> String {
        let all = self.series();
        let title = |row: &Row| format!("{}, {}", row.instance, row.heuristic_name());
        let mut body =
            paragraph("note", "Speed-up over the fewest threads, from the medians over the seeds.");
        body += &panels(all.iter().map(|rows| section(&title(&rows[0]), &speed_ups(rows))));
        body.extend(self.tables().map(|figures| section(&figures.title, &table(&figures.rows))));
        body.extend(
            self.skipped.iter().map(|reason| paragraph("note", &format!("Skipped: {reason}"))),
        );
        document("Sweep", &body)
    }
}

fn speed_ups(rows: &[Row]) -> String {
    let series = |name, colour, stroke, value: &dyn Fn(&Row) -> f64| {
        let points = rows.iter().map(|row| (row.threads as f64, value(row))).collect();
        Series { name, colour, stroke, points }
    };
    let ideal = |row: &Row| row.threads as f64 / rows[0].threads as f64;
    let measured = [
        series("ideal", "--faint", Stroke::Dashed, &ideal),
        series("rate of work", "--good", Stroke::Dotted, &|row| row.work_speed_up),
        series("time to the answer", "--mark", Stroke::Dotted, &|row| row.speed_up),
    ];
    let cut = rows.iter().any(Row::was_cut);
    let mut html = chart("threads", false, &measured[..if cut { 2 } else { 3 }]);
    if cut {
        html += &paragraph("note", "A limit ended some runs, so their times are not compared.");
    }
    let points: Vec<_> =
        rows[0].projection.iter().map(|p| (p.threads as f64, p.speed_up)).collect();
    if !points.is_empty() {
        let projected =
            Series { name: "projected speed-up", colour: "--good", stroke: Stroke::Dashed, points };
        html += &chart("threads", false, &[projected]);
        html += &paragraph("note", &format!("This is {PROJECTION}."));
    }
    html
}
