//! Benchmarks of tisp beside its peers.
