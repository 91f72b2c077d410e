//! The formats of benchmarks and modelling tools, which list classes and not cars.

pub(super) mod csplib;
mod draft;
mod fields;
pub(super) mod json;
pub(super) mod params;

pub(super) use draft::short_name;
pub(super) use fields::is_known;
