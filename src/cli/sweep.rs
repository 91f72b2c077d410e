//! `carseq sweep`.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::time::Instant;

use carseq::{Heuristic, Instance, ReadSettings, Sweep};

use super::files::Destination;
use super::input::Input;
use super::progress::Progress;
use super::tuning::Tuning;
use super::{Exit, Result, signals, stored, terminal};

const EXAMPLES: &str = "\
Examples:
  carseq sweep hard.txt --threads 1,2,4 --method rounds --heuristic most-options --report sweep.html
  carseq sweep data.txt --threads 2 --strict --seeds 5 --json
  carseq sweep hard.txt --threads 1 --method rounds --heuristic ratio --project 8,64,128";

/// Repeat runs over thread counts, heuristics and seeds: times, speed-up, work and its chain
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Files or Renault folders; every instance in them is run, each run with the full time limit
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// Thread counts [default: 1 and all cores]
    #[arg(long, value_delimiter = ',', value_name = "LIST")]
    threads: Vec<usize>,
    /// Value orders
    #[arg(
        long,
        alias = "heuristics",
        default_value = "priced",
        value_delimiter = ',',
        value_name = "LIST"
    )]
    heuristic: Vec<Heuristic>,
    /// How many seeds, counting up from --seed; or a list of two or more seeds
    #[arg(long, default_value = "3", value_delimiter = ',', value_name = "N")]
    seeds: Vec<u64>,
    /// Print every run and the medians as JSON
    #[arg(long)]
    json: bool,
    /// Write one self-contained page that draws speed-up against threads
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    #[command(flatten)]
    tuning: Tuning,
    #[command(flatten)]
    input: Input,
}

impl Args {
    pub fn run(mut self, quiet: bool) -> Result<Exit> {
        let mut inputs: Vec<&Path> = self.files.iter().map(AsRef::as_ref).collect();
        inputs.extend(self.input.files().into_iter().chain(self.input.replanned()));
        let page = self.report.map(|path| Destination::check(&path, &inputs)).transpose()?;
        let (mut settings, mut reading) = (self.tuning.settings(), self.input.settings());
        reading.as_line = stored::is_for_lines(settings.objective);
        let mut sweep = Sweep::new();
        let instances = read(&self.files, &reading, &mut sweep)?;
        instances.iter().flat_map(|(_, instance)| instance.notes()).for_each(terminal::note);
        settings.cancel = signals::install()?;
        if self.threads.is_empty() {
            self.threads = vec![1, std::thread::available_parallelism().map_or(1, usize::from)];
            self.threads.dedup();
        }
        // Each measured count is projected too, which shows how far projections can be trusted.
        let fewest = self.threads.iter().min();
        for threads in self.threads.iter().filter(|&threads| Some(threads) != fewest) {
            if !settings.project.contains(threads) {
                settings.project.push(*threads);
            }
        }
        let seeds = match self.seeds[..] {
            [count @ 1..=1_000_000] => (0..count).map(|n| settings.seed.wrapping_add(n)).collect(),
            [_] => return Err("--seeds counts 1 to 1000000 seeds; --seed sets the first".into()),
            _ => self.seeds,
        };

        let (progress, mut answered) = (Progress::new(Instant::now(), quiet), false);
        // Thread counts alternate, so that a slow spell of the machine hits them all alike.
        'sweep: for (name, instance) in &instances {
            for &heuristic in &self.heuristic {
                for (&seed, &threads) in
                    seeds.iter().flat_map(|s| self.threads.iter().map(move |t| (s, t)))
                {
                    (settings.heuristic, settings.seed, settings.threads) =
                        (heuristic, seed, Some(threads));
                    progress.begin(&format!("{name}, {threads} threads, seed {seed}"));
                    let outcome = carseq::solve_with(instance, &settings, |e| progress.observe(e))?;
                    if settings.cancel.is_cancelled() {
                        sweep.skip("the remaining runs, because of a signal");
                        break 'sweep;
                    }
                    answered |= outcome.is_answer();
                    sweep.record(name, &settings, &outcome);
                }
            }
        }
        drop(progress);
        let saved = page.map_or(Ok(()), |page| page.write(sweep.html().as_bytes()));
        if self.json {
            terminal::document(&sweep.json())?
        } else {
            terminal::answer(&sweep.summary())?
        }
        saved?;
        Ok(if answered || !settings.cancel.is_cancelled() { Exit::Done } else { Exit::NoAnswer })
    }
}

/// Every usable instance, under a name of its own. A file without one is an error.
fn read(
    files: &[PathBuf],
    reading: &ReadSettings,
    sweep: &mut Sweep,
) -> Result<Vec<(String, Instance)>> {
    let (mut instances, mut names) = (Vec::new(), HashSet::new());
    for file in files {
        let entries = carseq::read_all(file, reading)?;
        let usable = entries.iter().any(|entry| entry.instance.is_ok());
        for entry in entries {
            match entry.instance {
                Ok(instance) if names.insert(entry.name.clone()) => {
                    instances.push((entry.name, instance))
                }
                Ok(instance) => {
                    instances.push((format!("{} ({})", entry.name, file.display()), instance))
                }
                Err(error) if usable => {
                    terminal::warn(format!("skipped: {error}"));
                    sweep.skip(error.to_string());
                }
                Err(error) => return Err(error.into()),
            }
        }
    }
    Ok(instances)
}
