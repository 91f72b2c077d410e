//! `carseq info`.

use std::path::PathBuf;

use carseq::{Entry, Info};
use serde_json::json;

use super::input::Input;
use super::{Exit, Result, terminal};

const EXAMPLES: &str = "\
Examples:
  carseq info orders.csv
  carseq info data.txt
  carseq info data.txt --name 60-01 --json";

/// Show an instance's size, loads and number of prefixes, or list a file's instances
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A file, a Renault folder, or - for standard input
    file: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: Input,
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        let mut entries = carseq::read_all(&self.file, &self.input.settings())?;
        if entries.len() == 1 {
            let info = entries.remove(0).instance?.info();
            info.notes.iter().for_each(terminal::note);
            if self.json { terminal::json(&info)? } else { terminal::answer(&info.summary())? }
        } else if self.json {
            let listed = |entry: &Entry| match &entry.instance {
                Ok(instance) => json!(instance.info()),
                Err(error) => json!({"name": entry.name, "error": error.to_string()}),
            };
            terminal::json(&json!({"instances": entries.iter().map(listed).collect::<Vec<_>>()}))?;
        } else {
            let line = |entry: &Entry| match entry.instance.as_ref().map(|instance| instance.info())
            {
                Ok(info) => format!("  {}", Info::summary(&info)[0]),
                Err(error) => format!("  {}: unusable: {error}", entry.name),
            };
            let first = format!("{} instances; pick one with --name", entries.len());
            terminal::answer(&Vec::from_iter([first].into_iter().chain(entries.iter().map(line))))?;
        }
        Ok(Exit::Done)
    }
}
