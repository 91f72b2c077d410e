//! Workers, jobs and the record of their work. Nothing here knows of cars.
//!
//! A run has one rayon pool of exactly the threads that were asked for. Whatever takes a [`Job`]
//! can fork onto it, and is stopped, charged and timed without further plumbing.

mod job;
mod record;
mod threads;

pub(crate) use job::Job;
pub(crate) use record::Record;
pub(crate) use threads::{Pool, cores};
