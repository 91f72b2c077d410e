//! A parallel car sequencing solver whose answers can be checked.
//!
//! An assembly line can fit each option on at most `max` of any `window` consecutive cars.
//! [`solve`] finds an order that respects every such [`Ratio`], proves that none exists, or gives
//! the best order with a lower bound on its cost.
//!
//! ```
//! use carseq::{Instance, Ratio, Settings, Status};
//!
//! // Three cars with option 0, two with option 1 and one with neither.
//! let ratios = [Ratio::new(1, 2)?, Ratio::new(1, 3)?];
//! let instance = Instance::new(ratios, [(3, vec![0]), (2, vec![1]), (1, vec![])])?;
//! let outcome = carseq::solve(&instance, &Settings::default())?;
//! assert_eq!(outcome.status(), Status::Feasible);
//! assert_eq!(outcome.sequence().map(<[_]>::len), Some(6));
//! # Ok::<(), carseq::Error>(())
//! ```
//!
//! Where the ratios cannot all be met, the outcome carries a [`Proof`] of its bound. [`check`]
//! confirms it with code that the solvers do not share. [`read`] and [`parse`] take every
//! supported file format.
//!
//! ```
//! use carseq::{ReadSettings, Report, Settings};
//!
//! let book = "id,quantity,Sunroof 1/3\nopen,4,yes\nclosed,4,no\n";
//! let instance = carseq::parse(book, "orders.csv", &ReadSettings::default())?;
//! let outcome = carseq::solve(&instance, &Settings::default())?;
//! assert_eq!((outcome.cost(), outcome.lower_bound()), (Some(1), 1));
//!
//! let verdict = carseq::check(&instance, &outcome.claims())?;
//! assert!(verdict.valid && verdict.optimal);
//! println!("{}", Report::new(&instance, &outcome).summary().join("\n"));
//! # Ok::<(), carseq::Error>(())
//! ```
//!
//! [`solve_with`] reports each improvement, and a [`Cancel`] handle ends a run with the best
//! result so far. The library never prints, exits or installs a signal handler; it logs through
//! `tracing`.
//!
//! ```
//! use carseq::{Event, Recipe, Settings};
//!
//! let mut recipe = Recipe::default();
//! (recipe.cars, recipe.utilisation) = (500, 1.05);
//! let instance = carseq::generate(&recipe)?;
//!
//! let settings = Settings::default();
//! let outcome = carseq::solve_with(&instance, &settings, |event| {
//!     if let Event::Sequence { cost: ..1000, .. } = event {
//!         settings.cancel.cancel();
//!     }
//! })?;
//! assert!(outcome.cost().is_some_and(|cost| cost < 1000));
//! # Ok::<(), carseq::Error>(())
//! ```

#[cfg(feature = "cli")]
extern crate self as carseq;

mod bfgs;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod error;
mod exact;
mod formats;
mod generate;
mod joint;
mod layout;
mod local;
mod model;
mod pool;
mod pricing;
mod random;
mod report;
mod rounds;
mod rules;
mod search;
mod solve;
mod stop;
mod tally;
mod vectors;
mod verify;
mod words;

pub use error::Error;
pub use formats::{
    Car, Cell, Conversion, DayBuilder, Entry, Format, PlantRule, ReadSettings, Source, convert,
    from_rows, parse, parse_result, read, read_all, read_result,
};
pub use generate::{Recipe, generate};
pub use model::{
    BatchPrices, Cap, CarOption, Class, Criteria, Criterion, Fold, Info, Instance, JointBound,
    JointPart, Objective, OptionInfo, Part, PricedPart, Priority, Proof, Ratio, RuleInfo, Split,
    Subject, limits,
};
pub use pricing::Kernel;
pub use report::{Changes, OutputFile, PlanFormat, Records, Report, Sweep};
pub use rounds::{Laggards, Shard};
pub use search::{Heuristic, Nogoods};
pub use solve::{Event, Merged, Method, Outcome, SavedResult, Settings, merge, solve, solve_with};
pub use stop::Cancel;
pub use tally::{Phases, Projection, Stats};
pub use verify::{Breach, Claims, Status, Verdict, check};
