//! `carseq convert`.

use std::path::{Path, PathBuf};

use carseq::{Conversion, Format, Instance};

use super::files::{Destination, extension};
use super::input::Input;
use super::{Exit, Result, terminal};
use crate::formats::RULES_LOST;

const EXAMPLES: &str = "\
Examples:
  carseq convert cars.dzn cars.txt
  carseq convert data.txt 4_72.json --name 4/72 --ratios 1/2,2/3,1/3,2/5,1/5
  carseq convert day.xlsx orders.csv --rules-out rules.csv
  carseq convert orders.xlsx - --format minizinc --lossy";

/// Rewrite an instance in another format
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A file, a Renault folder, or - for standard input
    file: PathBuf,
    /// A txt, json, dzn or csv file, a folder for a Renault day, or - for standard output
    out: PathBuf,
    /// The format [default: by the extension]
    #[arg(long, alias = "to")]
    format: Option<Format>,
    /// Write it even if the format cannot hold everything, and say what is dropped
    #[arg(long)]
    lossy: bool,
    /// Write the rule table to this CSV file, beside an order book
    #[arg(long, value_name = "FILE")]
    rules_out: Option<PathBuf>,
    #[command(flatten)]
    input: Input,
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        let instance = carseq::read(&self.file, &self.input.settings())?;
        let format = self.format.map_or_else(|| format_of(&self.out, &instance), Ok)?;
        instance.notes().iter().for_each(terminal::note);
        let mut conversion = carseq::convert(&instance, format)?;
        let mut inputs = self.input.files();
        inputs.extend(self.input.replanned().into_iter().chain([&*self.file]));
        let beside = match (&self.rules_out, conversion.rules.clone()) {
            (None, _) => None,
            (Some(path), Some(table)) => {
                conversion.lost.retain(|what| what != RULES_LOST);
                Some((Destination::check(path, &inputs)?, table))
            }
            (Some(_), None) => Err("--rules-out needs rules, and a CSV order book that they fit")?,
        };
        if let Some((rules, _)) = &beside
            && rules.path() == self.out
        {
            return Err("--rules-out names the same file as the output".into());
        }
        let keep = match conversion.rules.is_some() && beside.is_none() {
            true => "add --rules-out FILE to keep the rules, ",
            false => "",
        };
        let (out, lost) = (self.out.display(), conversion.lost.join(", "));
        match (lost.is_empty(), self.lossy) {
            (true, _) => {}
            (false, true) => terminal::warn(format!("{out}: dropped {lost}")),
            (false, false) => Err(format!(
                "{out}: this format would drop {lost}; {keep}write JSON to keep all, or pass --lossy"
            ))?,
        }
        let exit = save(&conversion, &self.out, &inputs)?;
        beside.map_or(Ok(()), |(rules, table)| rules.write(table.as_bytes())).map(|()| exit)
    }
}

/// The format that `path` asks for. Without an extension a day becomes a folder, or JSON on
/// standard output.
pub fn format_of(path: &Path, instance: &Instance) -> Result<Format> {
    let is_day = instance.ranking().is_some();
    Ok(match &extension(path)[..] {
        "" if is_day && path == Path::new("-") => Format::Json,
        _ if is_day && path.is_dir() => Format::Renault,
        "" if is_day => Format::Renault,
        "" | "txt" | "dat" => Format::Csplib,
        "json" => Format::Json,
        "dzn" => Format::Minizinc,
        "csv" => Format::Csv,
        _ => Err(format!(
            "{}: the extension must be txt, json, dzn or csv, unless --format names one",
            path.display()
        ))?,
    })
}

pub fn save(conversion: &Conversion, path: &Path, inputs: &[&Path]) -> Result<Exit> {
    match (&conversion.files[..], path == Path::new("-")) {
        ([(_, text)], true) => terminal::document(text)?,
        ([(_, text)], false) => Destination::check(path, inputs)?.write(text.as_bytes())?,
        (_, true) => return Err("a Renault day is four files: name a folder for them".into()),
        (files, false) => {
            std::fs::create_dir_all(path)
                .map_err(|error| format!("{}: {error}", path.display()))?;
            let check = |(name, _): &(String, _)| Destination::check(&path.join(name), inputs);
            let destinations = files.iter().map(check).collect::<Result<Vec<_>>>()?;
            for (destination, (_, text)) in destinations.iter().zip(files) {
                destination.write(text.as_bytes())?;
            }
        }
    }
    Ok(Exit::Done)
}
