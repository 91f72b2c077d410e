//! `carseq check`.

use std::path::PathBuf;

use carseq::{Objective, Status, Verdict};

use super::input::Input;
use super::{Exit, Result, terminal};

const EXAMPLES: &str = "\
Examples:
  carseq check line.txt result.json
  carseq check line.txt classes.txt --objective windows
  carseq check day/ solution.txt --json";

/// Score a sequence and check a proof, ours or another tool's
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A file, a Renault folder, or - for standard input
    file: PathBuf,
    /// JSON, class numbers, CSPLib's layout, rank;Ident lines, or a plan that --output wrote
    result: PathBuf,
    /// The objective for a result that names none [default: excess]
    #[arg(long)]
    objective: Option<Objective>,
    /// Print the verdict as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: Input,
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        if self.file.as_os_str() == "-" && self.result == self.file {
            return Err("only one of the instance and the result can be standard input".into());
        }
        let instance = carseq::read(&self.file, &self.input.settings())?;
        let saved = carseq::read_result(&instance, &self.result)?;
        let mut claims = saved.claims;
        match (self.objective, claims.objective) {
            (Some(asked), _) if instance.ranking().is_some() && asked != Objective::Day => {
                return Err("a factory day is scored by its own ranking: drop --objective".into());
            }
            (Some(asked), Some(own)) if asked != own => {
                return Err(
                    format!("{}: its claims are about {own}, not {asked}", saved.name).into()
                );
            }
            (asked, own) => claims.objective = own.or(asked),
        }
        let verdict = carseq::check(&instance, &claims)?;
        if self.json {
            terminal::json(&verdict)?
        } else {
            terminal::answer(&summary(&verdict))?
        }
        Ok(if verdict.valid { Exit::Done } else { Exit::FalseClaim })
    }
}

fn summary(verdict: &Verdict) -> Vec<String> {
    let Verdict { objective, lower_bound, .. } = verdict;
    let mut found = Vec::from_iter(verdict.cost.map(|cost| match verdict.criteria {
        Some(parts) => {
            format!("score {cost} (high {}, low {}, paint {})", parts.high, parts.low, parts.paint)
        }
        None => format!("cost {cost} ({objective})"),
    }));
    match verdict.status {
        Status::Feasible => found.push("no ratio is broken".into()),
        Status::Infeasible => found.push("proved infeasible".into()),
        _ => {}
    }
    found.extend((*lower_bound > 0).then(|| format!("lower bound {lower_bound} proved")));
    found.extend(verdict.optimal.then(|| "optimal".into()));
    let word = if verdict.valid { "valid" } else { "invalid" };
    let found = if found.is_empty() { "nothing is confirmed".into() } else { found.join(", ") };
    let faults = verdict.faults.iter().map(|fault| format!("fault: {fault}"));
    let unchecked = verdict.unchecked.iter().map(|claim| format!("unchecked: {claim}"));
    [format!("{word}: {found}")].into_iter().chain(faults).chain(unchecked).collect()
}
