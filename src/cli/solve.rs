//! `carseq solve`.

use std::path::PathBuf;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use carseq::{Heuristic, Instance, Objective, Outcome, Report, SavedResult, Settings, Shard};

use super::input::Input;
use super::progress::Progress;
use super::results::Results;
use super::saver::Saver;
use super::tuning::{RESEARCH, SOLVING, Tuning, seconds};
use super::{Exit, Result, signals, stored, terminal};

const EXAMPLES: &str = "\
Examples:
  carseq solve orders.xlsx --batch-limit 12 --output plan.xlsx --report plan.html
  carseq solve orders.xlsx --rules rules.csv --previous yesterday.xlsx --output plan.xlsx
  carseq solve orders.xlsx --replan plan.xlsx --freeze 150 --max-shift 40 --output plan.xlsx
  carseq solve orders.csv --objective held --output plan.csv
  carseq solve day/ --time-limit 600 --save-every 30 --output solution.txt

Examples for researchers:
  carseq solve line.txt --strict --json
  carseq solve line.txt --method rounds --heuristic most-options --threads 8 -v
  carseq solve line.txt --deterministic --work-limit 100000000 --time-limit none";

/// Find the best sequence: free of violations where possible, else the cheapest, with a bound
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A file, a Renault folder, or - for standard input
    file: PathBuf,
    #[command(flatten)]
    results: Results,
    /// Replace --output with the best result so far, this often
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true, overrides_with = "save_every", help_heading = "Results")]
    save_every: Option<Duration>,
    /// Go on from the sequence in an earlier result
    #[arg(long, value_name = "RESULT", overrides_with = "start", help_heading = SOLVING)]
    start: Option<PathBuf>,
    /// Threads to use [default: all cores that the process may use]
    #[arg(long, value_name = "N", help_heading = SOLVING)]
    threads: Option<usize>,
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    tuning: Tuning,
    /// Which class the search tries first
    #[arg(long, default_value = "priced", value_name = "NAME", help_heading = RESEARCH)]
    heuristic: Heuristic,
    /// This process's share of the work, I from 0
    #[arg(long, value_name = "I/N", help_heading = RESEARCH)]
    shard: Option<Shard>,
}

type Loaded = (Instance, Option<SavedResult>);

impl Args {
    pub fn run(self, started: Instant, quiet: bool) -> Result<Exit> {
        let mut settings = self.tuning.settings();
        settings.cancel = signals::install()?;
        settings.threads = self.threads;
        settings.heuristic = self.heuristic;
        settings.shard = self.shard;
        let inputs = [vec![&*self.file], self.input.files()].concat();
        let earlier =
            Vec::from_iter(self.start.as_deref().into_iter().chain(self.input.replanned()));
        let outlets = self.results.check(&inputs, &earlier)?;
        let saver = self.save_every.map(|period| Saver::new(&outlets, period)).transpose()?;

        let progress = Progress::new(started, quiet);
        progress.set_time_limit(settings.time_limit);
        let (file, start, mut reading) = (self.file, self.start, self.input.settings());
        reading.as_line = stored::is_for_lines(settings.objective);
        let load = move || {
            let instance = carseq::read(file, &reading)?;
            let start = start.map(|path| carseq::read_result(&instance, path)).transpose()?;
            Ok((instance, start))
        };
        let Some((instance, start)) = within_limits(load, started, &settings)? else {
            drop(progress);
            let outcome = Outcome::unknown(settings.objective.unwrap_or(Objective::Excess));
            match outlets.json {
                true => terminal::json(&outcome)?,
                false => terminal::answer(&["unknown: the run ended while reading".into()])?,
            }
            return Ok(Exit::NoAnswer);
        };
        let notes = instance.notes().iter().chain(start.iter().flat_map(|start| &start.notes));
        progress.aside(|| notes.for_each(terminal::note));
        settings.start = start.map(|start| start.start(&instance)).transpose()?;

        // Writing a very long plan is part of the run, but never more than half of what is left.
        // A save may have just begun when the run ends.
        let writing = outlets.prepare(&instance)? * if saver.is_some() { 2 } else { 1 };
        let left = settings.time_limit.map(|limit| limit.saturating_sub(started.elapsed()));
        settings.time_limit = left.map(|left| left - writing.min(left / 2));
        settings.snapshots = saver.is_some() || progress.is_shown();
        progress.set_instance(&instance);
        let solve = || {
            carseq::solve_with(&instance, &settings, |event| {
                progress.observe(event);
                saver.iter().for_each(|saver| saver.observe(event));
            })
        };
        let outcome = match &saver {
            Some(saver) => saver.during(&instance, &progress, solve)??,
            None => solve()?,
        };
        drop(progress);
        outlets.deliver(Report::new(&instance, &outcome), &outcome)
    }
}

/// Reads on a thread of its own, which is left behind if the limit or a signal comes first: a
/// read from a pipe cannot be interrupted.
fn within_limits(
    load: impl FnOnce() -> std::result::Result<Loaded, carseq::Error> + Send + 'static,
    started: Instant,
    settings: &Settings,
) -> Result<Option<Loaded>> {
    let (sender, receiver) = mpsc::channel();
    std::thread::Builder::new().spawn(move || drop(sender.send(load())))?;
    loop {
        match receiver.recv_timeout(Duration::from_millis(10)) {
            Ok(loaded) => return Ok(Some(loaded?)),
            Err(RecvTimeoutError::Timeout) => {}
            Err(_) => return Err(carseq::Error::Internal("the reader failed".into()).into()),
        }
        let late = settings.time_limit.is_some_and(|limit| started.elapsed() >= limit);
        if late || settings.cancel.is_cancelled() {
            return Ok(None);
        }
    }
}
