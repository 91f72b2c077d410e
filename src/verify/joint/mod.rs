//! What a joint bound proves.

use super::Doubt;
use crate::model::{Instance, JointBound};
use crate::stop::Stopped;

/// Takes the work of loops that run on several threads, and may end them.
pub(crate) type SharedMeter<'a> = &'a (dyn Fn(u64) -> Result<(), Stopped> + Sync);

/// The least value of `bound.criterion` that `bound` proves for valid sequences within its caps.
pub(crate) fn check(_: &Instance, _: &JointBound, _: SharedMeter) -> Result<u64, Doubt> {
    Err(Doubt::TooLarge)
}
