//! Joint bounds and their proofs.
