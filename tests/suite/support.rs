use std::path::{Path, PathBuf};

use carseq::{Claims, Instance, Outcome, ReadSettings, Recipe, Report, Settings};

pub fn bundled(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("instances").join(name)
}

pub fn read(path: impl AsRef<Path>) -> Instance {
    carseq::read(path, &ReadSettings::default()).unwrap()
}

pub fn parse(content: impl Into<Vec<u8>>) -> Instance {
    carseq::parse(content, "test", &ReadSettings::default()).unwrap()
}

/// Settings that no clock affects.
pub fn settings(change: impl FnOnce(&mut Settings)) -> Settings {
    let mut settings = Settings::default();
    (settings.threads, settings.time_limit, settings.work_limit) =
        (Some(2), None, Some(500_000_000));
    change(&mut settings);
    settings
}

pub fn generated(change: impl FnOnce(&mut Recipe)) -> Instance {
    let mut recipe = Recipe::default();
    change(&mut recipe);
    carseq::generate(&recipe).unwrap()
}

/// The claims of `outcome` after a trip through JSON.
pub fn saved(instance: &Instance, outcome: &Outcome) -> Claims {
    carseq::parse_result(instance, Report::new(instance, outcome).json(), "result").unwrap().claims
}

/// Solves, and has `check` confirm everything that the result claims.
pub fn solved(instance: &Instance, settings: &Settings) -> Outcome {
    let outcome = carseq::solve(instance, settings)
        .unwrap_or_else(|e| panic!("{e}\n{instance:?}\n{settings:?}"));
    let verdict = carseq::check(instance, &saved(instance, &outcome)).unwrap();
    assert!(verdict.valid, "{verdict:?}\n{outcome:?}\n{instance:?}\n{settings:?}");
    outcome
}

/// How many times more cases the random tests try: `CARSEQ_STRESS`, or 1.
pub fn seeds(usual: u64) -> std::ops::Range<u64> {
    let factor = std::env::var("CARSEQ_STRESS").map_or(1, |factor| factor.parse().unwrap());
    0..usual * factor
}
