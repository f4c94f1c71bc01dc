//! Workloads and adversaries, checked against naive models.

mod generators;
