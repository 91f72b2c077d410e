//! A plant's rules and replanning.
