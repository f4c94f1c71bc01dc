//! The load over time on a pooled resource.
