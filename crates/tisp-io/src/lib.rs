//! Trace readers and writers.
//!
//! Files are unpacked and decoded (`input`), and split into rows of named cells (`formats`). A sample
//! of the rows gives the columns their roles and tells what a row is (`table`). Viewings are then made
//! of the rows, of their events or of their `downloads`, scaled to integers and joined into requests
//! (`collect`), and tested against the log (`doubts`). A parser never waits for input, so the same code
//! reads a whole file and a slow pipe.
//!
//! This crate is a part of `tisp`. Only what that crate re-exports is a stable interface.

mod apart;
mod collect;
mod doubts;
mod downloads;
mod error;
mod formats;
mod ids;
mod input;
mod limits;
mod options;
mod output;
mod read;
mod reading;
mod reshape;
mod table;
mod values;
mod write;
mod zone;

pub use error::ReadError;
pub use input::{files_in, read_text};
pub use options::{DecimalMark, Format, NumberUnit, Order, ReadOptions, SETTINGS, Setting};
pub use output::{OutputFile, push_csv_row, spreadsheet_safe, temporary_folder};
pub use read::{
    OUT_OF_ORDER, TraceStream, frame, load, load_shared, read,
    shares::{Shares, read_share},
    stream,
};
pub use reading::{Count, PassedOver, Reading, Refusal};
pub use reshape::{growth_factor, reshape};
pub use write::{TraceWriter, write};
