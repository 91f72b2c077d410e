//! `carseq check`.

use std::path::PathBuf;

use carseq::{Changes, Objective, Outcome, Report, Verdict};
use serde::Serialize;

use super::files::Destination;
use super::input::Input;
use super::{Exit, Result, stored, terminal};

const EXAMPLES: &str = "\
Examples:
  carseq check orders.xlsx plan.xlsx --rules rules.csv --report plan.html
  carseq check day/ solution.txt --json
  carseq check line.txt result.json --require-proof
  carseq check line.txt classes.txt --objective windows";

/// Score a sequence and check a proof, ours or another tool's
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A file, a Renault folder, or - for standard input
    file: PathBuf,
    /// JSON, class numbers, CSPLib's layout, rank;Ident lines, or a plan that --output wrote
    result: PathBuf,
    /// Write one self-contained page that draws the plan and its breaches
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// Print the verdict as JSON
    #[arg(long)]
    json: bool,
    /// Exit with status 1 unless every claim is confirmed, so that none rests on a search
    #[arg(long)]
    require_proof: bool,
    /// The objective for a result that names none [default: excess]
    #[arg(long)]
    objective: Option<Objective>,
    #[command(flatten)]
    input: Input,
}

#[derive(Serialize)]
struct Document<'a> {
    #[serde(flatten)]
    verdict: &'a Verdict,
    #[serde(flatten)]
    changes: Option<Changes>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    notes: Vec<String>,
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        let mut inputs = [vec![&*self.file, &*self.result], self.input.files()].concat();
        inputs.extend(self.input.replanned());
        let page = self.report.as_deref().map(|path| Destination::for_page(path, &inputs));
        let page = page.transpose()?;

        let results = std::slice::from_ref(&self.result);
        let (instance, mut saved) =
            stored::read(&self.file, results, self.input.settings(), self.objective)?;
        let saved = saved.remove(0)?;
        let mut claims = saved.claims;
        match (self.objective, claims.objective) {
            (asked, _) if instance.ranking().is_some() && stored::is_for_lines(asked) => {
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
        let outcome = Outcome::checked(&instance, &claims, &verdict);
        let report = Report::checked(&instance, &outcome, &claims, &verdict);

        let written = page.map(|page| page.write(report.html().as_bytes()).map(|()| page));
        if self.json {
            let notes = [instance.notes(), &saved.notes].concat();
            terminal::json(&Document { verdict: &verdict, changes: report.changes(), notes })?;
        } else {
            let wrote = written.iter().flatten().map(Destination::wrote);
            terminal::answer(&Vec::from_iter(report.summary().into_iter().chain(wrote)))?;
        }
        written.transpose()?;
        Ok(match verdict {
            _ if !verdict.valid || self.require_proof && !verdict.confirmed => Exit::FalseClaim,
            _ if verdict.breaks_hard_rule() => Exit::HardBreach,
            _ => Exit::Done,
        })
    }
}
