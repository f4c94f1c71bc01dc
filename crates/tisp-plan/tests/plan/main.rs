//! The planner, against naive models and queueing theory.

mod growth;
mod live;
