//! Order books, rule tables and the other instance formats.
