//! Where the result of `solve` or `merge` goes.

use std::cell::LazyCell;
use std::io::{IsTerminal, stdout};
use std::path::{Path, PathBuf};
use std::time::Duration;

use carseq::{Instance, Outcome, PlanFormat, Report};

use super::files::Destination;
use super::{Exit, Result, signals, terminal};

/// A terminal is shown this many characters of a sequence; a pipe gets all.
const SHOWN: usize = 400;

#[derive(clap::Args)]
#[command(next_help_heading = "Results")]
pub struct Results {
    /// Write the plan in the format that the extension names: xlsx, csv, tsv, json or txt
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write one self-contained page that draws the result
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// Print the whole result as JSON
    #[arg(long)]
    json: bool,
}

/// [`Results`] whose paths have been checked.
pub struct Outlets {
    pub json: bool,
    pub plan: Option<(Destination, PlanFormat)>,
    page: Option<Destination>,
    /// The plan's file holds the sequence that the run starts from.
    renews: bool,
}

impl Results {
    /// No output may be one of `inputs`. The plan may replace one of `earlier`, the page may not.
    pub fn check(self, inputs: &[&Path], earlier: &[&Path]) -> Result<Outlets> {
        if [&self.output, &self.report].contains(&&Some("-".into())) {
            return Err("--output and --report need a file; --json prints the result".into());
        }
        let plan = self.output.as_deref().map(|path| Destination::check(path, inputs));
        let page =
            self.report.map(|path| Destination::for_page(&path, &[inputs, earlier].concat()));
        let (plan, page) = (plan.transpose()?, page.transpose()?);
        if plan.as_ref().zip(page.as_ref()).is_some_and(|(plan, page)| plan.clashes_with(page)) {
            return Err("--output and --report name the same file".into());
        }
        let renews = plan.as_ref().is_some_and(|plan| earlier.iter().any(|path| plan.is(path)));
        let format = self.output.map(PlanFormat::of).transpose()?;
        Ok(Outlets { json: self.json, plan: plan.zip(format), page, renews })
    }
}

impl Outlets {
    /// Fails if a plan of `instance` could not be written. Otherwise, about how long writing takes.
    pub fn prepare(&self, instance: &Instance) -> Result<Duration> {
        let format = self.plan.as_ref().map(|(_, format)| *format);
        format.map_or(Ok(()), |format| format.admits(instance))?;
        Ok(Report::time_to_write(instance, format, self.page.is_some()))
    }

    /// The plan's file and its format, if `outcome` has anything to put there.
    pub fn plan_for(&self, outcome: &Outcome) -> Option<&(Destination, PlanFormat)> {
        let is_record = |format| format == PlanFormat::Json && !self.renews;
        self.plan.as_ref().filter(|(_, format)| outcome.sequence().is_some() || is_record(*format))
    }

    /// Writes the files, then prints. A file that fails costs neither the other nor the printing.
    pub fn deliver(&self, report: Report, outcome: &Outcome) -> Result<Exit> {
        let json = LazyCell::new(|| report.json());
        let (mut written, mut failures) = (Vec::new(), Vec::new());
        let mut record = |file: &Destination, result: Result<()>| match result {
            Ok(()) => written.push(file.wrote()),
            Err(error) => failures.push(error),
        };
        match (self.plan_for(outcome), &self.plan) {
            (Some((file, PlanFormat::Json)), _) => record(file, file.write(json.as_bytes())),
            (Some((file, format)), _) => {
                let plan = report.plan(*format).map_err(Into::into);
                record(file, plan.and_then(|plan| file.write(&plan)));
            }
            (None, Some((file, _))) => {
                let path = file.path().display();
                terminal::warn(format!("{path}: not written: there is no sequence"));
            }
            (None, None) => {}
        }
        if let Some(file) = &self.page {
            record(file, file.write(report.html().as_bytes()));
        }
        let printed = if self.json {
            terminal::document(&json)
        } else {
            let unsaved = self.plan.is_none() || !failures.is_empty();
            let sequence =
                outcome.sequence().filter(|_| unsaved).map(|s| sequence_line(&report, s));
            terminal::answer(&[report.summary(), Vec::from_iter(sequence), written].concat())
        };
        failures.iter().for_each(terminal::warn);
        // A terminal that has hung up takes no summary, and that is no failure of the run.
        if !signals::has_hung_up() || self.plan.is_none() {
            printed?;
        }
        Ok(match outcome.is_answer() {
            _ if !failures.is_empty() => Exit::BadInput,
            true if outcome.breaks_hard_rule() => Exit::HardBreach,
            true => Exit::Done,
            false => Exit::NoAnswer,
        })
    }
}

fn sequence_line(report: &Report, sequence: &[Option<usize>]) -> String {
    let classes = sequence.iter().flatten().max().map_or(0, |last| last + 1);
    let numbers: Vec<_> = (0..classes).map(|class| class.to_string()).collect();
    let mut idents = report.idents().map(Vec::into_iter);
    let mut line = String::from(if idents.is_some() { "cars:" } else { "classes:" });
    let most = if stdout().is_terminal() { SHOWN } else { usize::MAX };
    for class in sequence {
        if line.len() > most {
            return line + " ... (--output or --json gives all)";
        }
        line.push(' ');
        line += class.map_or("-", |class| {
            idents.as_mut().and_then(Iterator::next).unwrap_or(&numbers[class])
        });
    }
    line
}
