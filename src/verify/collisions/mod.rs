//! Hard rules that cannot all hold, found by counting. `check` counts again, so nothing is stored.
//!
//! No two collisions share a rule, so their costs add up to a lower bound on `hard`.

mod alone;
mod counts;
mod ends;
mod find;
mod finding;
mod limits;
mod spans;

pub(super) use find::collisions;
