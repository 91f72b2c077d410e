//! The bounds of a run or a result, and all that follows from them: a lower bound on the cost, a
//! bound on each criterion alone and given those before it, and the proof that supports them.

mod bounds;
mod ceiling;
mod fact;
mod stored;
#[cfg(test)]
mod tests;
mod words;

pub(crate) use bounds::Bounds;
