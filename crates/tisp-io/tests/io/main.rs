//! Tests of the readers and writers, through files.

mod real_traces;
mod support;
