//! A high-throughput streaming benchmark engine for online t-interval selection.
