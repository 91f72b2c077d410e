//! What `check` and `merge` confirm, and what they refuse.
