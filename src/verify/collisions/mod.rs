//! Hard rules that cannot all hold, found by counting.

use crate::model::Instance;
use crate::stop::{Meter, Stopped};

pub(super) struct Collision {
    pub cost: u64,
    pub words: String,
}

pub(super) fn collisions(_: &Instance, _: Meter) -> Result<Vec<Collision>, Stopped> {
    Ok(Vec::new())
}
