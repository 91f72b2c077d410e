//! A sweep as tables: what was measured, where the time went, and what is projected.

use super::sweep::{PROJECTION, Row, Sweep};
use crate::tally::Projection;
use crate::words::aligned;

/// Rows of cells under a header, with a title that says what kind of figures they are.
pub(super) struct Table {
    pub title: String,
    pub rows: Vec<Vec<String>>,
}

fn table(title: &str, header: &str, rows: impl Iterator<Item = Vec<String>>) -> Table {
    let header = "instance,heuristic,threads".split(',').chain(header.split(','));
    let rows = [header.map(String::from).collect()].into_iter().chain(rows).collect();
    Table { title: title.into(), rows }
}

fn cells(row: &Row, threads: usize, figures: impl IntoIterator<Item = String>) -> Vec<String> {
    let names = [row.instance.into(), row.heuristic_name(), threads.to_string()];
    names.into_iter().chain(figures).collect()
}

fn seconds(seconds: f64) -> String {
    format!("{seconds:.4}")
}

fn percent(share: f64) -> String {
    format!("{:.0}%", 100.0 * share)
}

fn or_dash(cell: Option<String>) -> String {
    cell.unwrap_or_else(|| "-".into())
}

impl Sweep {
    /// The tables that have rows.
    pub(super) fn tables(&self) -> impl Iterator<Item = Table> {
        [self.times(), self.work(), self.projected()].into_iter().filter(|t| t.rows.len() > 1)
    }

    fn times(&self) -> Table {
        let header =
            "finished,cost,median s,min s,max s,speed-up,work speed-up,Mnodes/s,busy,stop ms";
        let row = |row: Row| {
            let figures = [
                format!("{}/{}", row.finished, row.runs),
                or_dash(row.cost.map(|cost| cost.to_string())),
                seconds(row.median_seconds),
                seconds(row.min_seconds),
                seconds(row.max_seconds),
                format!("{:.2}", row.speed_up),
                format!("{:.2}", row.work_speed_up),
                format!("{:.1}", row.nodes_per_second / 1e6),
                percent(row.busy_share),
                or_dash(row.max_stop_delay.map(|delay| format!("{:.2}", 1e3 * delay))),
            ];
            cells(&row, row.threads, figures)
        };
        table("Measured: medians over the seeds", header, self.rows().map(row))
    }

    fn work(&self) -> Table {
        let mut phases: Vec<_> = crate::tally::Phases::default().iter().map(|p| p.0).collect();
        let spent =
            |row: &Row, name| row.phase_seconds.iter().find(|p| p.0 == name).map_or(0.0, |p| p.1);
        phases.retain(|&name| self.rows().any(|row| spent(&row, name) > 0.0));
        let row = |row: Row| {
            let whole = [row.work_seconds, row.chain_seconds, row.spare_seconds].map(seconds);
            let share = |&name| percent(spent(&row, name) / row.work_seconds.max(1e-9));
            let figures = whole.into_iter().chain([row.steals.to_string()]);
            cells(&row, row.threads, figures.chain(phases.iter().map(share)))
        };
        let header =
            format!("work s,chain s,spare s,steals,{}", phases.join(",").replace('_', " "));
        let title = "Measured: processor time in the median run, its longest chain, and its phases";
        table(title, header.trim_end_matches(','), self.rows().map(row))
    }

    /// Projections from the fewest threads, each beside its measurement where there is one.
    fn projected(&self) -> Table {
        let series = self.series();
        let rows = series.iter().flat_map(|rows| {
            rows[0].projection.iter().map(move |projection| {
                let &Projection { threads, speed_up, busy_share, rounds_speed_up, .. } = projection;
                let comparable = |row: &&Row| row.threads == threads && !row.was_cut();
                let measured = rows.iter().find(comparable).filter(|_| !rows[0].was_cut());
                let figures = [
                    seconds(projection.seconds),
                    format!("{speed_up:.1}"),
                    percent(busy_share),
                    or_dash(rounds_speed_up.map(|speed_up| format!("{speed_up:.1}"))),
                    or_dash(measured.map(|row| seconds(row.median_seconds))),
                ];
                cells(&rows[0], threads, figures)
            })
        });
        let header = "projected s,speed-up,busy,rounds alone,measured s";
        table(&format!("Projected from the fewest threads: {PROJECTION}"), header, rows)
    }

    /// The measured tables, then the projections and what was skipped.
    pub fn summary(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for (index, table) in self.tables().enumerate() {
            // The first line stays the header of the medians, for scripts that read it.
            lines.extend((index > 0).then(|| format!("{}.", table.title)));
            lines.extend(aligned(&table.rows, 2));
        }
        lines.extend(self.skipped.iter().map(|reason| format!("skipped: {reason}")));
        lines
    }
}
