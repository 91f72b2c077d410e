//! Plans, summaries, the page and output files.
