//! The flags that say how to read an instance.

use std::path::{Path, PathBuf};

use carseq::{Criterion, Ratio, ReadSettings, Source};

#[derive(clap::Args)]
#[command(next_help_heading = "Reading")]
pub struct Input {
    /// The plant's rule table, as CSV or a workbook
    #[arg(long, value_name = "FILE")]
    rules: Option<PathBuf>,
    /// Yesterday's plan, whose end becomes the previous cars
    #[arg(long, value_name = "PLAN")]
    previous: Option<PathBuf>,
    /// Stay close to a plan made for an earlier version of this order book
    #[arg(long, value_name = "PLAN")]
    replan: Option<PathBuf>,
    /// With --replan, the cars in the first N old places stay there
    #[arg(long, value_name = "N")]
    freeze: Option<usize>,
    /// With --replan, no car ends more than K positions from its old place
    #[arg(long, value_name = "K")]
    max_shift: Option<usize>,
    /// Set the id, quantity, colour or previous column, as in quantity=Units; ROLE=none stops a guess
    #[arg(long = "column", value_name = "ROLE=HEADER")]
    columns: Vec<String>,
    /// Pick one instance from a file of several
    #[arg(long)]
    name: Option<String>,
    /// Set or override one option's ratio, as in "Sunroof=1/3" or "Tow bar=1/5 low"
    #[arg(long = "ratio", value_name = "NAME=RATIO")]
    overrides: Vec<String>,
    /// All ratios, for an instance that lacks them, as in 1/2,2/3,1/3,2/5,1/5
    #[arg(long, value_delimiter = ',', value_name = "LIST")]
    ratios: Vec<Ratio>,
    /// A factory day's longest run of one colour
    #[arg(long, value_name = "CARS")]
    batch_limit: Option<u32>,
    /// A factory day's criteria by rank, as in high,paint,low
    #[arg(long, value_delimiter = ',', value_name = "LIST")]
    ranking: Option<Vec<Criterion>>,
    /// The code page of text that is not Unicode [default: windows-1252]
    #[arg(long, value_name = "LABEL")]
    encoding: Option<String>,
}

impl Input {
    /// The files that are read beside the instance, and that no output may replace.
    pub fn files(&self) -> Vec<&Path> {
        [&self.rules, &self.previous].into_iter().flatten().map(PathBuf::as_path).collect()
    }

    /// The old plan, which an output may replace.
    pub fn replanned(&self) -> Option<&Path> {
        self.replan.as_deref()
    }

    pub fn settings(&self) -> ReadSettings {
        ReadSettings {
            name: self.name.clone(),
            overrides: self.overrides.clone(),
            ratios: self.ratios.clone(),
            batch_limit: self.batch_limit,
            ranking: self.ranking.clone(),
            encoding: self.encoding.clone(),
            columns: self.columns.clone(),
            rules: self.rules.as_deref().map(Source::from),
            previous: self.previous.as_deref().map(Source::from),
            replan: self.replan.as_deref().map(Source::from),
            freeze: self.freeze,
            max_shift: self.max_shift,
            ..ReadSettings::default()
        }
    }
}
