//! Workloads and adversaries, checked against naive models.

mod adversaries;
mod generators;
mod search;
