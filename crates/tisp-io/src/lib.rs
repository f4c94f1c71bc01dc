//! Trace readers and writers.
//!
//! Unpacked files are decoded (`input`) and split into rows (`formats`). Named columns get
//! their roles (`table`) and their cells become exact numbers (`values`). Rows are then scaled to
//! integers and joined into requests (`collect`). A parser never waits for input, so the same code
//! reads a whole file and a slow pipe.
//!
//! This crate is a part of `tisp`. Only what that crate re-exports is a stable interface.

#![cfg_attr(not(feature = "files"), allow(dead_code, reason = "the readers use the rest"))]

#[cfg(feature = "files")]
mod collect;
mod date_syntax;
mod error;
#[cfg(feature = "files")]
mod formats;
mod ids;
#[cfg(feature = "files")]
mod input;
#[cfg(feature = "files")]
mod limits;
mod options;
mod output;
#[cfg(feature = "files")]
mod read;
mod reading;
mod rebuild;
mod reshape;
#[cfg(feature = "files")]
mod table;
#[cfg(feature = "files")]
mod values;
#[cfg(feature = "files")]
mod write;
mod zone;

pub use error::ReadError;
#[cfg(feature = "files")]
pub use input::read_text;
pub use options::{DecimalMark, Format, NumberUnit, Order, ReadOptions, SETTINGS, Setting};
pub use output::{OutputFile, push_csv_row, spreadsheet_safe};
#[cfg(feature = "parquet")]
pub use read::frame;
#[cfg(feature = "files")]
pub use read::{TraceStream, load, read, stream};
pub use reading::{Count, Reading};
pub use rebuild::by_arrival;
pub use reshape::{Growth, reshape};
#[cfg(feature = "files")]
pub use tisp_unpack::files_in;
#[cfg(feature = "files")]
pub use write::{TraceWriter, write};
