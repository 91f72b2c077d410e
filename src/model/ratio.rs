//! A station's capacity.

use std::fmt;
use std::str::FromStr;

use super::limits;
use crate::error::Error;

/// At most `max` of any `window` consecutive cars may have an option.
///
/// ```
/// let ratio: carseq::Ratio = "2 in 5".parse()?;
/// assert_eq!((ratio.max(), ratio.window()), (2, 5));
/// # Ok::<(), carseq::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ratio {
    pub(crate) max: u32,
    pub(crate) window: u32,
}

impl Ratio {
    /// The ratio `max`/`window`. Fails for a window of 0 or past [`limits::WINDOW`].
    pub fn new(max: u32, window: u32) -> Result<Self, Error> {
        Self::checked(max.into(), window.into()).map_err(|cause| Error::input("ratio", cause))
    }

    pub(crate) fn checked(max: u64, window: u64) -> Result<Self, String> {
        if window == 0 {
            return Err("a window of 0: a window holds at least one car".into());
        }
        let window = limits::within(window, limits::WINDOW, "cars in a window")? as u32;
        let max = limits::within(max, limits::CARS, "cars as a window's maximum")? as u32;
        Ok(Self { max, window })
    }

    /// Reads `1/3`, `1:3` or `1 in 3`. `None` when the text has none of these shapes.
    pub(crate) fn recognise(text: &str) -> Option<Result<Self, String>> {
        let text = text.to_lowercase();
        let (max, window) = ["/", ":", " in "].iter().find_map(|mark| text.split_once(mark))?;
        let number = |part: &str| {
            let part = part.trim();
            let digits = !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
            digits.then(|| part.parse().unwrap_or(u64::MAX))
        };
        Some(Self::checked(number(max)?, number(window)?))
    }

    /// The most cars with the option in one window.
    pub fn max(self) -> u32 {
        self.max
    }

    /// The number of consecutive cars that the ratio looks at.
    pub fn window(self) -> u32 {
        self.window
    }
}

impl fmt::Display for Ratio {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}/{}", self.max, self.window)
    }
}

impl FromStr for Ratio {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::recognise(text)
            .unwrap_or_else(|| Err("write a ratio as 1/3, 1:3 or 1 in 3".into()))
            .map_err(|cause| Error::input(format!("ratio {text:?}"), cause))
    }
}
