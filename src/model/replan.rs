//! An earlier plan that today's has to stay close to.

/// Cars go by their number in the order book: row by row, and the copies of a row in order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Replan {
    /// By car: its old place from 0, once the line has closed up; `None` for a new car.
    pub places: Vec<Option<u32>>,
    /// The cars of the earlier plan that the book no longer has.
    pub cancelled: usize,
    /// The cars in this many first old places stay there. At most the number of old cars.
    pub freeze: usize,
    /// How far a car may end from its old place.
    pub max_shift: Option<usize>,
}
