//! Plans, summaries, the page and output files.

mod cluster;
mod edited;
mod files;
mod guide;
mod plans;
mod stored;
mod words;

use carseq::{Instance, Outcome, ReadSettings, Source};

use crate::support::{settings, solved};

/// Four of the six cars have a sunroof, which is one too many.
const DAY: &str = "id,colour,model,Sunroof 1/2\n\
                   A,red,Van,x\nB,red,Van,x\nC,red,Van,x\nD,blue,Van,x\nE,blue,Hatch,\nF,blue,Hatch,\n";
/// With only two other cars, four vans cannot stand apart.
const IMPOSSIBLE: &str = "name,kind,cars,max,priority\nVans apart,run,model = Van,1,hard\n";
/// Flags that make a run short and the same every time.
const QUICK: &str = "--threads 1 --deterministic --work-limit 300000";

fn with_rules(book: &str, rules: &str) -> Instance {
    let mut reading = ReadSettings::default();
    reading.rules = Some(Source::Content(rules.into()));
    carseq::parse(book, "test", &reading).unwrap()
}

fn quickly(instance: &Instance) -> Outcome {
    solved(instance, &settings(|s| (s.threads, s.work_limit) = (Some(1), Some(300_000))))
}
