//! Workload generators and adversaries for tisp.
