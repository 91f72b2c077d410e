//! The flags that say how to read an instance.

use carseq::{Criterion, Ratio, ReadSettings};

#[derive(clap::Args)]
#[command(next_help_heading = "Reading")]
pub struct Input {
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
    pub fn settings(self) -> ReadSettings {
        let mut settings = ReadSettings::default();
        settings.name = self.name;
        settings.overrides = self.overrides;
        settings.ratios = self.ratios;
        settings.batch_limit = self.batch_limit;
        settings.ranking = self.ranking;
        settings.encoding = self.encoding;
        settings
    }
}
