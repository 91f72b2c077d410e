//! Why a proof was not accepted.

use crate::stop::Stopped;

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Doubt {
    Malformed(String),
    /// It has more states than the checker will hold.
    TooLarge,
    Stopped,
}

impl Doubt {
    /// The same doubt, saying which piece of a proof it is about.
    pub fn about(self, piece: &str, index: usize) -> Self {
        match self {
            Self::Malformed(fault) => Self::Malformed(format!("{piece} {index}: {fault}")),
            other => other,
        }
    }
}

impl From<Stopped> for Doubt {
    fn from(_: Stopped) -> Self {
        Self::Stopped
    }
}

pub(super) fn require(holds: bool, fault: impl FnOnce() -> String) -> Result<(), Doubt> {
    if holds { Ok(()) } else { Err(Doubt::Malformed(fault())) }
}
