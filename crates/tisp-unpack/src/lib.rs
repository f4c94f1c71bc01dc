//! Opening Parquet files, zip archives and workbooks.
//!
//! Generic code is compiled in the crate that calls it, and that of their libraries is large. It runs
//! once for a file, so it is called from here, where nothing is optimised.
//!
//! This crate is a part of `tisp`. Only what that crate re-exports is a stable interface.

#[cfg(feature = "archives")]
pub mod archive;
#[cfg(feature = "parquet")]
pub mod footer;
#[cfg(feature = "workbooks")]
pub mod workbook;

use std::io::{Read, Seek};

/// Bytes that can be read in any order.
pub trait Seekable: Read + Seek + Send {}

impl<T: Read + Seek + Send> Seekable for T {}
