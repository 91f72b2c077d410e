//! The evidence for a bound on one criterion, given caps on the criteria before it.
