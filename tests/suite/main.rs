//! Tests through the public library and the command line. They are one program, linked once.

mod brute;
mod command;
mod damaged;
mod days;
mod formats;
mod lines;
mod proofs;
mod public_data;
mod repeating;
mod shards;
mod stopping;
mod support;
