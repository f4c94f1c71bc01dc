//! Trace readers and writers for tisp.
