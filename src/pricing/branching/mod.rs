//! Bounds past those of plain prices.
