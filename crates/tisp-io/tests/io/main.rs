//! Tests of the readers and writers, through files.

mod columns;
mod csv;
mod doubts;
mod events;
mod files;
mod formats;
mod hits;
mod lines;
mod logs;
mod output;
mod parquet;
mod parts;
mod real_traces;
mod reshaping;
mod rows;
mod servers;
mod streams;
mod support;
mod timetable;
mod values;
mod writing;
