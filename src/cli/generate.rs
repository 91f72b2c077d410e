//! `carseq generate`.

use std::path::{Path, PathBuf};

use carseq::{Criterion, Format, Ratio, Recipe};

use super::convert::{format_of, save};
use super::{Exit, Result};

const EXAMPLES: &str = "\
Examples:
  carseq generate --cars 300 --utilisation 0.95 --seed 7 > line.txt
  carseq generate --cars 50000 --plant --output long.txt
  carseq generate --cars 400 --colours 8 --low 2 --previous 10 --output day/";

/// Make a seeded instance of a chosen size, ratios and utilisation
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Cars to sequence
    #[arg(long, default_value = "100", value_name = "N")]
    cars: usize,
    /// One ratio for each option
    #[arg(long, default_value = "1/2,2/3,1/3,2/5,1/5", value_delimiter = ',', value_name = "LIST")]
    ratios: Vec<Ratio>,
    /// Repeat or cut the ratios to this many options
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(..=128))]
    options: Option<u16>,
    /// Each option's share of its capacity
    #[arg(long, alias = "utilization", default_value = "0.9", value_name = "SHARE")]
    utilisation: f64,
    /// The most combinations of options
    #[arg(long, default_value = "32", value_name = "N")]
    classes: usize,
    /// Plant a sequence without violations
    #[arg(long)]
    plant: bool,
    /// The same flags and seed give the same instance
    #[arg(long, default_value = "0", value_name = "N")]
    seed: u64,
    /// Write to a file, or to a folder for a Renault day, in place of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The format [default: by the extension; else csplib, or json for a day]
    #[arg(long)]
    format: Option<Format>,
    /// Paint colours
    #[arg(long, alias = "colors", default_value = "0", value_name = "N", help_heading = DAY)]
    colours: usize,
    /// How many of the last ratios have low priority
    #[arg(long, default_value = "0", value_name = "N", help_heading = DAY)]
    low: usize,
    /// Cars that are already on the line
    #[arg(long, default_value = "0", value_name = "N", help_heading = DAY)]
    previous: usize,
    /// The longest run of one colour [default: 10]
    #[arg(long, value_name = "CARS", help_heading = DAY)]
    batch_limit: Option<u32>,
    /// The criteria by rank [default: high,low,paint]
    #[arg(long, value_delimiter = ',', value_name = "LIST", help_heading = DAY)]
    ranking: Option<Vec<Criterion>>,
}

const DAY: &str = "A factory day";

impl Args {
    pub fn run(self) -> Result<Exit> {
        let options = self.options.map_or(self.ratios.len(), usize::from);
        let recipe = Recipe {
            cars: self.cars,
            ratios: self.ratios.into_iter().cycle().take(options).collect(),
            utilisation: self.utilisation,
            classes: self.classes,
            plant: self.plant,
            seed: self.seed,
            colours: self.colours,
            low: self.low,
            previous: self.previous,
            batch_limit: self.batch_limit,
            ranking: self.ranking,
        };
        let instance = carseq::generate(&recipe)?;

        let path = self.output.as_deref().unwrap_or(Path::new("-"));
        let format = self.format.map_or_else(|| format_of(path, &instance), Ok)?;
        let conversion = carseq::convert(&instance, format)?;
        if !conversion.lost.is_empty() {
            super::terminal::warn(format!("this format drops {}", conversion.lost.join(", ")));
        }
        save(&conversion, path, &[])
    }
}
