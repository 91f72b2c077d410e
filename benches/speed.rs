//! The speed of the kernels: `cargo bench --bench speed -- [PART...] [--line FILE] [--day FOLDER]`.
//!
//! Rival settings take turns within one run, and each figure is a median, because machines are
//! noisy.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use carseq::{Heuristic, Instance, Kernel, Method, Nogoods, ReadSettings, Recipe, Settings, Stats};
use clap::{Parser, ValueEnum};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const REPEATS: usize = 5;

#[derive(Clone, Copy, ValueEnum)]
enum Part {
    Nodes,
    Nogoods,
    Passes,
    Moves,
    Deterministic,
}

#[derive(Parser)]
struct Args {
    /// What to measure [default: all]
    parts: Vec<Part>,
    /// An infeasible line that keeps forward checking busy
    #[arg(long, default_value = "instances/conflict.txt")]
    line: PathBuf,
    /// A factory day
    #[arg(long, default_value = "instances/day")]
    day: PathBuf,
    #[arg(long, hide = true)]
    bench: bool,
}

/// The median of each of the figures that `measure` returns.
fn medians<const N: usize>(mut measure: impl FnMut() -> Result<[f64; N]>) -> Result<[f64; N]> {
    let mut runs = (0..REPEATS).map(|_| measure()).collect::<Result<Vec<_>>>()?;
    Ok(std::array::from_fn(|figure| {
        runs.sort_by(|a, b| a[figure].total_cmp(&b[figure]));
        runs[REPEATS / 2][figure]
    }))
}

/// The statistics of a run of at most a second.
fn run(instance: &Instance, threads: usize, change: impl FnOnce(&mut Settings)) -> Result<Stats> {
    let mut settings = Settings::default();
    (settings.threads, settings.time_limit) = (Some(threads), Some(Duration::from_secs(1)));
    change(&mut settings);
    Ok(carseq::solve(instance, &settings)?.stats().clone())
}

fn millions(count: u64, stats: &Stats) -> f64 {
    count as f64 / stats.seconds / 1e6
}

fn plain_rounds(settings: &mut Settings) {
    (settings.method, settings.heuristic) = (Method::Rounds, Heuristic::MostOptions);
}

/// Million nodes a second, summed over `processes` that run side by side.
fn side_by_side(line: &Path, processes: usize, threads: &str) -> Result<f64> {
    let start = |_| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_carseq"));
        command.args(
            "solve --json --method rounds --heuristic most-options --time-limit 1".split(' '),
        );
        command.args(["--threads", threads]).arg(line).stdout(Stdio::piped()).spawn()
    };
    let mut total = 0.0;
    for child in Vec::from_iter((0..processes).map(start)) {
        let result: serde_json::Value = serde_json::from_slice(&child?.wait_with_output()?.stdout)?;
        let figure = |name: &str| result["stats"][name].as_f64().ok_or("a figure is missing");
        total += figure("nodes")? / figure("seconds")? / 1e6;
    }
    Ok(total)
}

fn nodes(line: &Path) -> Result<()> {
    let [one, pool, apart] = medians(|| {
        Ok([side_by_side(line, 1, "1")?, side_by_side(line, 1, "2")?, side_by_side(line, 2, "1")?])
    })?;
    let share = 100.0 * pool / apart;
    println!(
        "million nodes a second: {one:.1} on one thread, {pool:.1} on two, {apart:.1} in two processes ({share:.0}%)"
    );
    Ok(())
}

/// Searches that run to their end, on short lines near the edge of feasibility.
fn nogoods() -> Result<()> {
    let mut recipe = Recipe::default();
    (recipe.cars, recipe.utilisation, recipe.classes) = (24, 1.0, 10);
    let mut totals = [(0, 0.0); 3];
    for seed in 0..100 {
        recipe.seed = seed;
        let instance = carseq::generate(&recipe)?;
        for (total, &nogoods) in totals.iter_mut().zip(Nogoods::value_variants()) {
            let stats = run(&instance, 2, |settings| {
                plain_rounds(settings);
                (settings.nogoods, settings.time_limit) = (Some(nogoods), None);
            })?;
            *total = (total.0 + stats.nodes, total.1 + stats.seconds);
        }
    }
    for ((nodes, seconds), nogoods) in totals.iter().zip(Nogoods::value_variants()) {
        println!("nogoods {nogoods:?}: {nodes} nodes, {seconds:.2} s");
    }
    Ok(())
}

/// Deterministic runs make the same passes with every kernel.
fn passes(line: &Instance) -> Result<()> {
    let micros = |kernel: Kernel| -> Result<f64> {
        if !kernel.is_available() {
            return Ok(f64::NAN);
        }
        let stats = run(line, 1, |settings| {
            (settings.kernel, settings.method) = (Some(kernel), Method::Rounds);
            (settings.deterministic, settings.time_limit) = (true, None);
            settings.work_limit = Some(20_000_000);
        })?;
        Ok(1e6 * stats.pass_seconds / stats.passes as f64)
    };
    let times =
        medians(|| Ok([micros(Kernel::Scalar)?, micros(Kernel::Avx2)?, micros(Kernel::Avx512)?]))?;
    for (time, kernel) in times.iter().zip(Kernel::value_variants()).filter(|pair| !pair.0.is_nan())
    {
        println!("{kernel:?}: {time:.0} µs a pass, {:.1} times scalar", times[0] / time);
    }
    Ok(())
}

fn move_rate(instance: &Instance, threads: usize, deterministic: bool) -> Result<f64> {
    let stats =
        run(instance, threads, |s| (s.method, s.deterministic) = (Method::Local, deterministic))?;
    Ok(millions(stats.moves, &stats))
}

fn moves(instance: &Instance) -> Result<()> {
    let [one, two] =
        medians(|| Ok([move_rate(instance, 1, false)?, move_rate(instance, 2, false)?]))?;
    println!(
        "million moves a second on {}: {one:.1} on one thread, {two:.1} on two",
        instance.name()
    );
    Ok(())
}

fn deterministic(line: &Instance, day: &Instance) -> Result<()> {
    let node_rate = |deterministic| -> Result<f64> {
        let stats = run(line, 2, |settings| {
            plain_rounds(settings);
            settings.deterministic = deterministic;
        })?;
        Ok(millions(stats.nodes, &stats))
    };
    let [nodes, moves] = medians(|| {
        Ok([
            node_rate(true)? / node_rate(false)?,
            move_rate(day, 2, true)? / move_rate(day, 2, false)?,
        ])
    })?;
    println!(
        "deterministic on two threads: {:.0}% of the nodes, {:.0}% of the moves",
        100.0 * nodes,
        100.0 * moves
    );
    Ok(())
}

fn main() -> Result<()> {
    let args = Args::parse();
    let read = |path| carseq::read(path, &ReadSettings::default());
    let (line, day) = (read(&args.line)?, read(&args.day)?);
    for part in if args.parts.is_empty() { Part::value_variants() } else { &args.parts } {
        match part {
            Part::Nodes => nodes(&args.line)?,
            Part::Nogoods => nogoods()?,
            Part::Passes => passes(&line)?,
            Part::Moves => [&line, &day].into_iter().try_for_each(moves)?,
            Part::Deterministic => deterministic(&line, &day)?,
        }
    }
    Ok(())
}
