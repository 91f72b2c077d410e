//! `carseq solve`.

use std::path::PathBuf;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use carseq::{Heuristic, Instance, Objective, Outcome, Report, Settings, Shard};

use super::input::Input;
use super::progress::Progress;
use super::results::Results;
use super::tuning::Tuning;
use super::{Exit, Result, signals, terminal};

const EXAMPLES: &str = "\
Examples:
  carseq solve line.txt
  carseq solve line.txt --strict --json
  carseq solve line.txt --method rounds --heuristic most-options --threads 8 -v
  carseq solve orders.xlsx --batch-limit 12 --output plan.xlsx --report plan.html
  carseq solve day/ --time-limit 600 --output solution.txt";

/// Find the best sequence: free of violations where possible, else the cheapest, with a bound
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A file, a Renault folder, or - for standard input
    file: PathBuf,
    /// Threads to use [default: all cores that the process may use]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// Which class the search tries first
    #[arg(long, default_value = "priced", value_name = "NAME")]
    heuristic: Heuristic,
    /// This process's share of the work, I from 0
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Go on from the sequence in an earlier result
    #[arg(long, value_name = "RESULT")]
    start: Option<PathBuf>,
    #[command(flatten)]
    results: Results,
    #[command(flatten)]
    tuning: Tuning,
    #[command(flatten)]
    input: Input,
}

type Loaded = (Instance, Option<Vec<Option<usize>>>);

impl Args {
    pub fn run(self, started: Instant, quiet: bool) -> Result<Exit> {
        let mut settings = self.tuning.settings();
        settings.cancel = signals::install()?;
        settings.threads = self.threads;
        settings.heuristic = self.heuristic;
        settings.shard = self.shard;
        let outlets = self.results.check(&self.file)?;

        let progress = Progress::new(started, quiet);
        let (file, start, reading) = (self.file, self.start, self.input.settings());
        let load = move || {
            let instance = carseq::read(file, &reading)?;
            let start = start.map(|path| starting_sequence(&instance, path)).transpose()?;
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
        instance.notes().iter().for_each(terminal::note);
        settings.start = start;
        // Writing a very long plan is part of the run, but never more than half of what is left.
        let writing = outlets.prepare(&instance)?;
        let left = settings.time_limit.map(|limit| limit.saturating_sub(started.elapsed()));
        settings.time_limit = left.map(|left| left - writing.min(left / 2));
        let outcome = carseq::solve_with(&instance, &settings, |event| progress.observe(event))?;
        drop(progress);
        outlets.deliver(Report::new(&instance, &outcome), &outcome)
    }
}

fn starting_sequence(
    instance: &Instance,
    path: PathBuf,
) -> std::result::Result<Vec<Option<usize>>, carseq::Error> {
    let saved = carseq::read_result(instance, path)?;
    let fault = match saved.claims.sequence {
        Some(sequence) => return Ok(sequence),
        None => carseq::check(instance, &saved.claims)?.faults.into_iter().next(),
    };
    let cause = fault.unwrap_or("it holds no sequence to start from".into());
    Err(carseq::Error::Usage(format!("{}: {cause}", saved.name)))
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
