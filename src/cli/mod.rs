//! The `carseq` command, which the binary and the Python wheel share. It uses only the public API,
//! and is no part of it.

mod arguments;
mod check;
mod convert;
mod files;
mod generate;
mod info;
mod input;
mod manual;
mod merge;
mod progress;
mod results;
mod saver;
mod signals;
mod solve;
mod stored;
mod sweep;
mod terminal;
mod tuning;

use std::ffi::OsString;
use std::time::Instant;

use clap::{Parser, Subcommand};

const EXAMPLES: &str = "\
Examples:
  carseq solve orders.csv --output plan.xlsx --report plan.html
  carseq solve orders.xlsx --rules rules.csv --output plan.xlsx
  carseq check orders.csv plan.xlsx --report plan.html
  carseq solve line.txt --json > result.json
  carseq check line.txt result.json
  carseq generate --cars 500 --plant | carseq solve -

Exit status:
  0  a sequence was delivered or infeasibility proved; check found no false claim
  1  check found a false claim or an invalid sequence, or --require-proof was not met
  2  bad usage, bad input, or a file could not be written
  3  the limit or a signal came before any answer
  4  an internal error; the run has no verdict
  5  a plan was delivered or checked that breaks a hard rule";

/// Orders the cars on an assembly line so that no station is overloaded, and proves its answers
#[derive(Parser)]
#[command(name = "carseq", version, after_help = EXAMPLES, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Trace rounds and bounds on standard error; twice for every better sequence too
    #[arg(short, long, global = true, action = clap::ArgAction::Count, display_order = 900)]
    verbose: u8,
}

#[derive(Subcommand)]
enum Command {
    Solve(solve::Args),
    Check(check::Args),
    Info(info::Args),
    Sweep(sweep::Args),
    Generate(generate::Args),
    Convert(convert::Args),
    Merge(merge::Args),
    Completions(manual::Completions),
    Man(manual::Man),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Exit {
    Done = 0,
    FalseClaim = 1,
    BadInput = 2,
    NoAnswer = 3,
    Internal = 4,
    HardBreach = 5,
}

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

fn run(cli: Cli, started: Instant) -> Result<Exit> {
    let quiet = cli.verbose > 0;
    match cli.command {
        Command::Solve(args) => args.run(started, quiet),
        Command::Check(args) => args.run(),
        Command::Info(args) => args.run(),
        Command::Sweep(args) => args.run(quiet),
        Command::Generate(args) => args.run(),
        Command::Convert(args) => args.run(),
        Command::Merge(args) => args.run(),
        Command::Completions(args) => args.run(),
        Command::Man(args) => args.run(),
    }
}

/// Runs the command line `words`, the program's name first, and returns the exit status.
pub fn main(words: impl IntoIterator<Item = OsString>) -> u8 {
    let started = Instant::now();
    let cli: Cli = match arguments::parse(&Vec::from_iter(words)) {
        Ok(cli) => cli,
        Err(message) => {
            // Help and the version come this way too, and nobody may be there to read them.
            _ = message.print();
            return if message.use_stderr() { Exit::BadInput } else { Exit::Done } as u8;
        }
    };
    terminal::start_logging(cli.verbose);
    // The library turns the panics that it catches into errors, which then need no second message.
    std::panic::set_hook(Box::new(|panic| tracing::info!("{panic}")));
    let exit = match std::panic::catch_unwind(|| run(cli, started)) {
        Ok(Ok(exit)) => exit,
        Ok(Err(error)) => {
            terminal::warn(&error);
            match error.downcast_ref() {
                Some(carseq::Error::Internal(_)) => Exit::Internal,
                _ => Exit::BadInput,
            }
        }
        Err(_) => {
            terminal::warn("internal error; run again with -v to see where");
            Exit::Internal
        }
    };
    exit as u8
}
