//! Tests through the public library and the command line. They are one program, linked once.

mod brute;
mod command;
mod damaged;
mod days;
mod formats;
mod joint;
mod lines;
mod proofs;
mod public_data;
mod reading;
mod repeating;
mod replanning;
mod shards;
mod stopping;
mod support;
mod verdicts;
mod writing;
