//! The formats of benchmarks and modelling tools.

pub(super) mod csplib;
mod draft;
mod fields;
pub(super) mod hexaly;
pub(super) mod json;
pub(super) mod params;

pub(super) use draft::short_name;
pub(super) use fields::{counts_cars, is_known};
