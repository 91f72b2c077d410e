//! Where the result of `solve` or `merge` goes.

use std::io::{IsTerminal, stdout};
use std::path::{Path, PathBuf};
use std::time::Duration;

use carseq::{Instance, Outcome, PlanFormat, Report};

use super::files::{Destination, extension};
use super::{Exit, Result, terminal};

/// A terminal is shown this many characters of a sequence; a pipe gets all.
const SHOWN: usize = 400;

#[derive(clap::Args)]
#[command(next_help_heading = "Results")]
pub struct Results {
    /// Print the whole result as JSON
    #[arg(long)]
    json: bool,
    /// Write the sequence in the format that the extension names: txt, json, csv, tsv or xlsx
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write one self-contained page that draws the result
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
}

/// [`Results`] whose paths have been checked.
pub struct Outlets {
    pub json: bool,
    plan: Option<(Destination, PlanFormat)>,
    page: Option<Destination>,
}

fn plan_format(path: &Path) -> Result<PlanFormat> {
    Ok(match &extension(path)[..] {
        "" | "txt" | "sol" | "out" | "seq" | "dat" => PlanFormat::Text,
        "json" => PlanFormat::Json,
        "csv" => PlanFormat::Csv,
        "tsv" => PlanFormat::Tsv,
        "xlsx" => PlanFormat::Xlsx,
        _ => Err(format!("{}: the extension must be txt, json, csv, tsv or xlsx", path.display()))?,
    })
}

impl Results {
    pub fn check(self, input: &Path) -> Result<Outlets> {
        if self.output.is_some() && self.output == self.report {
            return Err("--output and --report name the same file".into());
        }
        if [&self.output, &self.report].contains(&&Some("-".into())) {
            return Err("--output and --report need a file; --json prints the result".into());
        }
        let destination = |path: &Path| Destination::check(path, &[input]);
        let plan = |path: &Path| -> Result<_> { Ok((destination(path)?, plan_format(path)?)) };
        Ok(Outlets {
            json: self.json,
            plan: self.output.as_deref().map(plan).transpose()?,
            page: self.report.as_deref().map(destination).transpose()?,
        })
    }
}

impl Outlets {
    /// Fails if a plan of `instance` could not be written. Otherwise, about how long writing takes.
    pub fn prepare(&self, instance: &Instance) -> Result<Duration> {
        let options = instance.options().len() as u64;
        let mut nanos = 60 + if self.page.is_some() { 20 + 6 * options } else { 0 };
        if let Some((_, format)) = self.plan {
            format.admits(instance)?;
            nanos += match format {
                PlanFormat::Xlsx => 1500 * (options + 4),
                PlanFormat::Csv | PlanFormat::Tsv => 60 * (options + 6),
                _ => 60 + 2 * options,
            };
        }
        Ok(Duration::from_nanos(nanos * instance.cars() as u64))
    }

    /// Writes the files, then prints. A file that fails costs neither the other nor the printing.
    pub fn deliver(&self, report: Report, outcome: &Outcome) -> Result<Exit> {
        let (mut written, mut failures) = (Vec::new(), Vec::new());
        let mut save = |file: &Destination, content: Result<Vec<u8>>| match content
            .and_then(|content| file.write(&content))
        {
            Ok(()) => written.push(format!("wrote {}", file.path().display())),
            Err(error) => failures.push(error),
        };
        match &self.plan {
            Some((file, format)) if outcome.sequence().is_some() || *format == PlanFormat::Json => {
                save(file, report.plan(*format).map_err(Into::into));
            }
            Some((file, _)) => {
                terminal::warn(format!(
                    "{}: not written: there is no sequence",
                    file.path().display()
                ));
            }
            None => {}
        }
        if let Some(file) = &self.page {
            save(file, Ok(report.html().into()));
        }
        let printed = if self.json {
            terminal::document(&report.json())
        } else {
            let unsaved = self.plan.is_none() || !failures.is_empty();
            let sequence =
                outcome.sequence().filter(|_| unsaved).map(|s| sequence_line(&report, s));
            terminal::answer(&[report.summary(), Vec::from_iter(sequence), written].concat())
        };
        failures.iter().for_each(terminal::warn);
        printed?;
        Ok(match outcome.is_answer() {
            _ if !failures.is_empty() => Exit::BadInput,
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
