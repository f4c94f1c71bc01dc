//! Separate channels, each taken whole.
