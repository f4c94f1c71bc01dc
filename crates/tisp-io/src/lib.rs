//! Trace readers and writers.
//!
//! Bytes are decompressed and decoded (`input`) and split into rows (`formats`). Named columns get
//! their roles (`table`) and their cells become exact numbers (`values`). Rows are then scaled to
//! integers and joined into requests (`collect`). A parser never waits for input, so the same code
//! reads a whole file and a slow pipe.
//!
//! This crate is a part of `tisp`. Only what that crate re-exports is a stable interface.

mod collect;
mod error;
mod formats;
mod ids;
mod input;
mod limits;
mod options;
mod output;
mod read;
mod reading;
mod rebuild;
mod reshape;
mod table;
mod values;
mod write;

pub use error::ReadError;
pub use input::read_text;
pub use options::{DecimalMark, Format, NumberUnit, Order, ReadOptions, SETTINGS, Setting};
pub use output::{OutputFile, spreadsheet_safe};
pub use read::{TraceStream, load, read, stream};
pub use reading::{Count, Reading};
pub use rebuild::by_arrival;
pub use reshape::reshape;
pub use write::{TraceWriter, write};
