//! The solver's flags that `solve` and `sweep` share.

use std::time::Duration;

use carseq::{Kernel, Laggards, Method, Nogoods, Objective, Settings};

#[derive(Clone, Copy)]
struct TimeLimit(Option<Duration>);

/// The headings of `--help`: what a planner sets, and what a researcher does.
pub const SOLVING: &str = "Solving";
pub const RESEARCH: &str = "For researchers";

#[derive(clap::Args)]
#[command(next_help_heading = RESEARCH)]
pub struct Tuning {
    /// Wall-clock seconds, reading included, or none
    #[arg(long, default_value = "60", value_name = "SECONDS", value_parser = time_limit, allow_negative_numbers = true, help_heading = SOLVING)]
    time_limit: TimeLimit,
    /// What a sequence costs [default: excess, or a factory day's own ranking]
    #[arg(long, help_heading = SOLVING)]
    objective: Option<Objective>,
    /// Only decide: a sequence without violations, or a proof that none exists
    #[arg(long)]
    strict: bool,
    /// Which solvers run; rounds and single are strict unless the heuristic is priced
    #[arg(long, default_value = "auto")]
    method: Method,
    /// A limit on effort, in units of about one node, that is the same on every machine
    #[arg(long, value_name = "WORK")]
    work_limit: Option<u64>,
    /// Memory for automata, tables, paused tasks and nogoods, as in 512M; a bare number is in M
    #[arg(long, default_value = "2G", value_name = "SIZE", value_parser = bytes)]
    memory_limit: usize,
    /// Seeds every random choice
    #[arg(long, default_value = "0", value_name = "N")]
    seed: u64,
    /// The same result at any thread count, unless the clock ends the run
    #[arg(long)]
    deterministic: bool,
    /// Backtracks in a task's turn [default: 60 for priced, else 10000]
    #[arg(long, value_name = "N")]
    budget: Option<u64>,
    /// Cars in a task's prefix
    #[arg(long, default_value = "2", value_name = "N")]
    prefix_length: usize,
    /// What woken laggards do [default: restart for priced and random, else resume]
    #[arg(long)]
    laggards: Option<Laggards>,
    /// What the search remembers about dead ends [default: off]
    #[arg(long, num_args = 0..=1, default_missing_value = "shared")]
    nogoods: Option<Nogoods>,
    /// The instructions for passes over the automaton [default: the fastest here]
    #[arg(long)]
    kernel: Option<Kernel>,
    /// Project the run onto these thread counts, from its jobs' processor times
    #[arg(long, value_delimiter = ',', value_name = "LIST")]
    project: Vec<usize>,
}

impl Tuning {
    pub fn settings(self) -> Settings {
        Settings {
            strict: self.strict,
            objective: self.objective,
            method: self.method,
            time_limit: self.time_limit.0,
            work_limit: self.work_limit,
            memory_limit: self.memory_limit,
            seed: self.seed,
            deterministic: self.deterministic,
            budget: self.budget,
            prefix_length: self.prefix_length,
            laggards: self.laggards,
            nogoods: self.nogoods,
            kernel: self.kernel,
            project: self.project,
            ..Settings::default()
        }
    }
}

fn time_limit(text: &str) -> Result<TimeLimit, &'static str> {
    if text.eq_ignore_ascii_case("none") {
        return Ok(TimeLimit(None));
    }
    let seconds = text.parse().ok().filter(|&seconds: &f64| seconds >= 0.0);
    let seconds = seconds.ok_or("give seconds, as in 10 or 0.5, or none")?;
    // A limit too long for the clock is none.
    Ok(TimeLimit(Duration::try_from_secs_f64(seconds).ok()))
}

/// A period that is more than nothing.
pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let period = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    period.filter(|period| !period.is_zero()).ok_or("give seconds above 0, as in 30 or 0.5")
}

fn bytes(text: &str) -> Result<usize, &'static str> {
    let text = text.to_ascii_lowercase();
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let shift = match unit {
        "b" => Some(0),
        "k" | "kb" | "kib" => Some(10),
        "" | "m" | "mb" | "mib" => Some(20),
        "g" | "gb" | "gib" => Some(30),
        "t" | "tb" | "tib" => Some(40),
        _ => None,
    };
    let number = number.trim().parse().ok().filter(|&number: &f64| number > 0.0);
    let (number, shift) = number.zip(shift).ok_or("give a size, as in 512M or 2G")?;
    Ok((number * (1u64 << shift) as f64) as usize)
}
