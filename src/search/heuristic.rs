//! The names of the value orders, and the part of each that is fixed before the search.

use serde::{Deserialize, Serialize};

use crate::model::{Instance, OptionSet};

/// Which class the search tries first. Ties go to the earlier class.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Heuristic {
    /// File order.
    Input,
    /// The largest product of cars left and window/max summed over the class's options.
    MaxUtilisation,
    /// The smallest such product.
    MinUtilisation,
    /// The most options.
    MostOptions,
    /// The fewest options.
    FewestOptions,
    /// The largest window/max summed over the class's options.
    Ratio,
    /// The class that is due soonest when its cars are spread evenly.
    Spacing,
    /// The most cars left.
    MostDemand,
    /// The fewest cars left.
    LeastDemand,
    /// A uniform draw.
    Random,
    /// The class with the option of least slack, then with the next option, and so on.
    Slack,
    /// By fitted class prices, which also prune.
    #[default]
    Priced,
}

impl Heuristic {
    /// Whether a restart can take another path.
    pub(crate) fn is_noisy(self) -> bool {
        matches!(self, Self::Random | Self::Priced)
    }

    /// The key of a class with `options` in an order that never changes; smaller comes first.
    pub(super) fn fixed_key(self, instance: &Instance, options: OptionSet) -> i64 {
        match self {
            Self::MostOptions => -(options.len() as i64),
            Self::FewestOptions => options.len() as i64,
            Self::Ratio => -difficulty(instance, options),
            _ => 0,
        }
    }
}

/// window/max summed over `options`, in units that keep ties exact for any max up to 16.
pub(super) fn difficulty(instance: &Instance, options: OptionSet) -> i64 {
    let ratios = options.iter().map(|option| instance.options[option].ratio);
    ratios.map(|ratio| 720_720 * i64::from(ratio.window) / i64::from(ratio.max.max(1))).sum()
}
