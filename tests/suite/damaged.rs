//! Every reader gets damaged input: it must return an instance that works, or an error with a
//! place.

use std::sync::LazyLock;

use carseq::{Error, Format, Instance, PlanFormat, ReadSettings, Report};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::formats::{BOOK, CSPLIB, OTHERS, written};
use crate::support::{bundled, parse, read, seeds, settings, solved};

const SCRAPS: [&str; 24] = [
    "",
    "0",
    "9",
    "-1",
    "1e9",
    "4294967296",
    "18446744073709551615",
    "1999999",
    "\n",
    " ",
    ",",
    ";",
    "\"",
    "[",
    "]",
    "{",
    "(",
    "|",
    "/",
    "é",
    "\u{feff}",
    "\0",
    "null",
    "# Problem 1\n",
];

/// Where, how many bytes to cut, and what to put there: a scrap, or else a copy of other bytes.
type Edit = (Index, usize, Option<&'static str>, Index);

fn edits() -> impl Strategy<Value = Vec<Edit>> {
    let cut = prop_oneof![4 => 0..3usize, 1 => 0..400usize];
    prop::collection::vec(
        (any::<Index>(), cut, prop::option::of(select(&SCRAPS[..])), any::<Index>()),
        1..4,
    )
}

fn damaged(clean: &[u8], edits: &[Edit]) -> Vec<u8> {
    let mut bytes = clean.to_vec();
    for (place, cut, scrap, source) in edits {
        let (start, copied) = (place.index(bytes.len() + 1), &clean[source.index(clean.len())..]);
        let put = scrap.map_or(&copied[..copied.len().min(12)], str::as_bytes);
        bytes.splice(start..bytes.len().min(start + cut), put.iter().copied());
    }
    bytes
}

fn plans(instance: &Instance) -> Vec<Vec<u8>> {
    let outcome = solved(instance, &settings(|s| (s.threads, s.deterministic) = (Some(1), true)));
    let formats = [PlanFormat::Text, PlanFormat::Json, PlanFormat::Csv, PlanFormat::Xlsx];
    formats.map(|format| Report::new(instance, &outcome).plan(format).unwrap()).into()
}

static INSTANCES: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| {
    let texts = [CSPLIB, BOOK].into_iter().chain(OTHERS).map(Vec::from);
    texts
        .chain([written(&parse(BOOK), Format::Json).into(), plans(&parse(BOOK)).remove(3)])
        .collect()
});

static RESULTS: LazyLock<Vec<(Instance, Vec<u8>)>> = LazyLock::new(|| {
    let instances = [parse("4 1 2\n1\n3\n0 3 1\n1 1 0\n"), parse(BOOK)];
    instances
        .iter()
        .flat_map(|one| plans(one).into_iter().map(|plan| (one.clone(), plan)))
        .collect()
});

fn assert_usable(read: Result<Instance, Error>, place: &str) {
    match read {
        Ok(instance) if instance.cars() > 1000 => {
            let again = parse(written(&instance, Format::Json));
            assert_eq!(
                (again.options(), again.classes()),
                (instance.options(), instance.classes())
            );
        }
        Ok(instance) => {
            let outcome = solved(
                &instance,
                &settings(|s| (s.threads, s.work_limit) = (Some(1), Some(20_000))),
            );
            assert!(Report::new(&instance, &outcome).html().ends_with("</html>\n"));
            assert_eq!(
                parse(written(&instance, Format::Json)).classes().len(),
                instance.classes().len()
            );
        }
        Err(error) => assert!(error.to_string().starts_with(place), "{error}"),
    }
}

fn config(cases: u64) -> ProptestConfig {
    let (cases, rng_seed) = (seeds(cases).end as u32, RngSeed::Fixed(1));
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

proptest! {
    #![proptest_config(config(20_000))]

    #[test]
    fn instances(which in any::<Index>(), edits in edits()) {
        let bytes = damaged(which.get::<Vec<u8>>(&INSTANCES), &edits);
        assert_usable(carseq::parse(bytes, "file", &ReadSettings::default()), "file");
    }

    #[test]
    fn results(which in any::<Index>(), edits in edits()) {
        let (instance, plan) = which.get(&RESULTS);
        match carseq::parse_result(instance, damaged(plan, &edits), "file") {
            Ok(result) => {
                let verdict = carseq::check(instance, &result.claims).unwrap();
                if let Some(sequence) = result.claims.sequence.as_ref().filter(|_| verdict.valid) {
                    for (index, class) in instance.classes().iter().enumerate() {
                        let built = sequence.iter().filter(|&&car| car == Some(index)).count();
                        prop_assert_eq!(built, class.demand() as usize);
                    }
                    prop_assert!(result.claims.cost.is_none_or(|cost| verdict.cost == Some(cost)));
                }
                let merged = carseq::merge(instance, &[result]).unwrap();
                prop_assert!(verdict.valid || !merged.outcome.is_answer());
            }
            Err(error) => prop_assert!(error.to_string().starts_with("file"), "{}", error),
        }
    }
}

proptest! {
    #![proptest_config(config(600))]

    #[test]
    fn renault_days(which in 0..4usize, edits in edits()) {
        let folder = tempfile::tempdir().unwrap();
        let files = carseq::convert(&read(bundled("day")), Format::Renault).unwrap().files;
        for (index, (name, text)) in files.into_iter().enumerate() {
            let edits = if index == which { &edits[..] } else { &[] };
            std::fs::write(folder.path().join(name), damaged(text.as_bytes(), edits)).unwrap();
        }
        assert_usable(carseq::read(folder.path(), &ReadSettings::default()), folder.path().to_str().unwrap());
    }
}
