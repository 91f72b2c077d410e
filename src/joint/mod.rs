//! Bounds on one criterion, given caps on the criteria before it.
