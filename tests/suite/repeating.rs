//! `deterministic` gives one result at every thread count, and with every kernel.

use carseq::{Heuristic, Instance, Kernel, Method, Nogoods, Objective, Settings};
use clap::ValueEnum;

use crate::support::{bundled, generated, read, settings, solved};

fn assert_repeats(instance: &Instance, change: impl Fn(&mut Settings)) {
    let run = |threads| {
        let settings = settings(|settings| {
            (settings.deterministic, settings.threads, settings.seed) = (true, Some(threads), 5);
            settings.work_limit = Some(12_000_000);
            change(settings);
        });
        solved(instance, &settings).claims()
    };
    let first = run(1);
    assert!(first.sequence.is_some() || first.proof.is_some());
    for threads in [2, 8, 64] {
        assert_eq!(run(threads), first, "{threads} threads");
    }
}

#[test]
fn finished_runs_repeat() {
    for seed in 0..4 {
        let instance =
            generated(|r| (r.cars, r.utilisation, r.classes, r.seed) = (100, 0.98, 20, seed));
        assert_repeats(&instance, |settings| settings.strict = true);
        assert_repeats(&instance, |settings| settings.method = Method::Rounds);
    }
    for objective in [Objective::Excess, Objective::Windows, Objective::Slots] {
        assert_repeats(&read(bundled("conflict.txt")), |settings| {
            settings.objective = Some(objective)
        });
    }
}

#[test]
fn plain_rounds_repeat_with_shared_nogoods_and_noise() {
    let instance = generated(|r| (r.cars, r.utilisation, r.plant) = (50, 0.9, true));
    for heuristic in [Heuristic::MostOptions, Heuristic::Random] {
        assert_repeats(&instance, |settings| {
            (settings.method, settings.heuristic) = (Method::Rounds, heuristic);
            (settings.nogoods, settings.budget) = (Some(Nogoods::Shared), Some(20));
            settings.work_limit = Some(500_000_000);
        });
    }
}

#[test]
fn runs_that_the_work_limit_ends_repeat() {
    let wide =
        generated(|recipe| (recipe.ratios, recipe.utilisation) = (recipe.ratios.repeat(3), 1.0));
    assert_repeats(&wide, |_| {});
    assert_repeats(&wide, |settings| settings.method = Method::Local);
    assert_repeats(&read(bundled("day")), |_| {});
}

#[test]
fn every_kernel_gives_the_same_result() {
    let instance = read(bundled("conflict.txt"));
    let run = |kernel| {
        let outcome =
            solved(&instance, &settings(|s| (s.deterministic, s.kernel) = (true, Some(kernel))));
        assert!(outcome.stats().passes > 0);
        (outcome.claims(), outcome.stats().passes)
    };
    let scalar = run(Kernel::Scalar);
    for &kernel in Kernel::value_variants().iter().filter(|kernel| kernel.is_available()) {
        assert_eq!(run(kernel), scalar, "{kernel:?}");
    }
}
