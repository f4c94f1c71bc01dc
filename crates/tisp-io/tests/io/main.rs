//! Tests of the readers and writers, through files.

mod columns;
mod csv;
mod events;
mod files;
mod formats;
mod hits;
mod logs;
mod output;
mod parquet;
mod real_traces;
mod reshaping;
mod streams;
mod support;
mod values;
mod writing;
