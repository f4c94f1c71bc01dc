//! The planner, against naive models and queueing theory.

mod audience;
mod forecast;
mod growth;
mod hidden;
mod live;
