//! Every cost, bound and verdict against answers that are worked out here, in other ways.

mod claims;
mod collisions;
mod day;
mod held;
mod merging;
mod oracle;
mod rule;
mod scoring;
mod solving;
