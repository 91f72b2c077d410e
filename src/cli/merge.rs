//! `carseq merge`.

use std::path::PathBuf;

use carseq::Report;

use super::input::Input;
use super::results::Results;
use super::{Exit, Result};

const EXAMPLES: &str = "\
Examples:
  carseq solve line.txt --shard 0/2 --output shard-0.json
  carseq solve line.txt --shard 1/2 --output shard-1.json
  carseq merge line.txt shard-*.json --output best.json";

/// Verify the results of shards and join them
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A file, a Renault folder, or - for standard input
    file: PathBuf,
    /// The shards' JSON results, or any other results of this instance
    #[arg(required = true, value_name = "RESULT")]
    shards: Vec<PathBuf>,
    #[command(flatten)]
    results: Results,
    #[command(flatten)]
    input: Input,
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        let outlets = self.results.check(&self.file)?;
        let instance = carseq::read(&self.file, &self.input.settings())?;
        outlets.prepare(&instance)?;
        // A shard that was killed leaves no file or half of one, which must not cost the others.
        let (mut saved, mut unreadable) = (Vec::new(), Vec::new());
        for path in &self.shards {
            match carseq::read_result(&instance, path) {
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
