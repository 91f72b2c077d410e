//! A reader takes one car at a time, keeps a short memory, and says what the car costs.

use std::ops::Range;

pub(super) type Memory = Vec<usize>;
/// From the memory, a position within the stretch and a car's letter, to the next memory and a cost.
type Step = Box<dyn Fn(&[usize], usize, usize) -> (Memory, usize)>;

/// The costs of a sequence's cars and `carried` add up to what it pays under the rule.
pub(super) struct Reader {
    /// By class.
    pub letters: Vec<usize>,
    /// It sees no car outside this.
    pub stretch: Range<usize>,
    pub start: Memory,
    pub carried: u64,
    /// Where, counted from the start of the stretch, steps that are `period` apart are alike.
    pub steady: Range<usize>,
    pub period: usize,
    pub step: Step,
}

impl Reader {
    /// One that starts with a single 0 in its memory and is the same all along `stretch`.
    pub fn new(
        letters: impl IntoIterator<Item = impl Into<usize>>,
        stretch: &Range<usize>,
        step: impl Fn(&[usize], usize, usize) -> (Memory, usize) + 'static,
    ) -> Self {
        Self {
            letters: letters.into_iter().map(Into::into).collect(),
            stretch: stretch.clone(),
            start: vec![0],
            carried: 0,
            steady: 0..stretch.len(),
            period: 1,
            step: Box::new(step),
        }
    }
}
