//! `carseq merge`.

use std::ffi::OsString;
use std::path::PathBuf;

use carseq::Report;

use super::input::Input;
use super::results::Results;
use super::{Exit, Result, arguments, solve, stored};

const EXAMPLES: &str = "\
Examples:
  carseq solve line.txt --shard 0/2 --output shard-0.json
  carseq solve line.txt --shard 1/2 --output shard-1.json
  carseq merge line.txt shard-*.json --output best.json
  carseq merge orders.csv shard-*.json --output plan.xlsx --solved-with --rules rules.csv --seed 7";

/// Verify the results of shards and join them
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A file, a Renault folder, or - for standard input
    file: PathBuf,
    /// The shards' JSON results, or any other results of this instance
    #[arg(required = true, value_name = "RESULT")]
    shards: Vec<PathBuf>,
    /// The rest of the line is the shards' flags: read the instance as they did
    #[arg(long, value_name = "FLAGS", num_args = 0.., allow_hyphen_values = true, conflicts_with = "Input")]
    solved_with: Option<Vec<OsString>>,
    #[command(flatten)]
    results: Results,
    #[command(flatten)]
    input: Input,
}

/// The flags of `solve`, parsed as it does, so that no list of those for reading is kept.
#[derive(clap::Parser)]
#[command(name = "carseq solve")]
struct Solved {
    #[command(flatten)]
    args: solve::Args,
}

fn reading_of(flags: Vec<OsString>) -> Result<Input> {
    let words = [vec!["carseq solve".into(), "FILE".into()], flags].concat();
    let solved: Solved = arguments::parse(&words).map_err(|error| {
        let message = error.to_string();
        let first = message.lines().next().unwrap_or_default();
        format!("the flags of solve: {}", first.trim_start_matches("error: "))
    })?;
    Ok(solved.args.input)
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        let input = self.solved_with.map_or(Ok(self.input), reading_of)?;
        let mut inputs = [vec![&*self.file], input.files()].concat();
        inputs.extend(self.shards.iter().map(PathBuf::as_path));
        let outlets = self.results.check(&inputs, input.replanned().as_slice())?;
        let (instance, results) = stored::read(&self.file, &self.shards, input.settings(), None)?;
        outlets.prepare(&instance)?;
        // A shard that was killed leaves no file or half of one, which must not cost the others.
        let (mut saved, mut unreadable) = (Vec::new(), Vec::new());
        for result in results {
            match result {
                Ok(result) => saved.push(result),
                Err(error) => unreadable.push(error.to_string()),
            }
        }
        if saved.is_empty() {
            return Err(unreadable.join("; ").into());
        }
        let mut merged = carseq::merge(&instance, &saved)?;
        merged.rejected.extend(unreadable);
        outlets.deliver(Report::merged(&instance, &merged), &merged.outcome)
    }
}
