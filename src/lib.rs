//! x
#![allow(dead_code, unused_imports)]
mod error;
mod formats;
mod layout;
mod local;
mod model;
mod pool;
mod pricing;
mod random;
mod search;
mod solve;
mod stop;
mod tally;
mod verify;
mod words;
pub use error::Error;
pub use model::*;
pub use solve::*;
