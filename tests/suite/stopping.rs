//! Limits, cancelling and panics end every method. How promptly is for the benchmarks to say.

use std::time::Duration;

use carseq::{Error, Event, Heuristic, Instance, Method, Settings, Status};

use crate::support::{bundled, generated, read, settings, solved};

/// An instance that no method finishes.
fn endless() -> Instance {
    generated(|r| {
        (r.cars, r.ratios, r.utilisation, r.classes) = (300, r.ratios.repeat(4), 0.97, 60)
    })
}

fn unlimited(method: Method, threads: usize) -> Settings {
    settings(|s| (s.method, s.threads, s.work_limit) = (method, Some(threads), None))
}

#[test]
fn the_clock_and_the_work_limit_end_every_method_with_a_sequence() {
    for method in [Method::Auto, Method::Rounds, Method::Single, Method::Local] {
        let mut settings = unlimited(method, 3);
        settings.time_limit = Some(Duration::from_millis(500));
        assert!(solved(&endless(), &settings).sequence().is_some());
        (settings.time_limit, settings.work_limit) = (None, Some(3_000_000));
        let outcome = solved(&endless(), &settings);
        assert!(outcome.sequence().is_some() && !outcome.is_final());
        assert!((3_000_000..6_000_000).contains(&outcome.stats().work), "{:?}", outcome.stats());
    }
}

#[test]
fn cancelling_keeps_the_best_sequence() {
    let (settings, mut costs) = (unlimited(Method::Auto, 4), Vec::new());
    let observe = |event: Event| {
        if let Event::Sequence { cost, .. } = event {
            costs.push(cost);
        }
        if costs.len() == 3 {
            settings.cancel.cancel();
        }
    };
    let outcome = carseq::solve_with(&endless(), &settings, observe).unwrap();
    assert_eq!(outcome.cost(), costs.last().copied());
}

#[test]
fn a_cancelled_search_gives_no_verdict() {
    let mut settings = unlimited(Method::Rounds, 4);
    settings.heuristic = Heuristic::Input;
    let cancel = |_: Event| settings.cancel.cancel();
    let outcome = carseq::solve_with(&read(bundled("conflict.txt")), &settings, cancel).unwrap();
    assert_eq!(
        (outcome.status(), outcome.proof(), outcome.is_answer()),
        (Status::Unknown, None, false)
    );
}

#[test]
fn a_panic_on_a_worker_is_an_error() {
    for (method, deterministic) in [Method::Auto, Method::Rounds, Method::Local]
        .into_iter()
        .flat_map(|m| [(m, false), (m, true)])
    {
        let mut settings = unlimited(method, 4);
        settings.deterministic = deterministic;
        let fail = |_: Event| assert!(rayon::current_thread_index().is_none(), "on purpose");
        match carseq::solve_with(&endless(), &settings, fail) {
            Err(Error::Internal(message)) => assert!(message.contains("on purpose"), "{message}"),
            other => panic!("{other:?}"),
        }
    }
}

#[test]
fn with_little_memory_the_solver_goes_on() {
    let instance = read(bundled("conflict.txt"));
    let best = solved(&instance, &settings(|_| {}));
    let tight = solved(
        &instance,
        &settings(|s| (s.memory_limit, s.work_limit) = (1 << 19, Some(20_000_000))),
    );
    assert_eq!(tight.status(), Status::Infeasible);
    assert!(
        tight.lower_bound() <= best.lower_bound()
            && tight.cost() <= best.cost().map(|cost| cost + 2)
    );
}
