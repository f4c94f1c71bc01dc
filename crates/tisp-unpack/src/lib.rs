//! The calls into the libraries for Parquet, zip and workbooks.
//!
//! Generic code is compiled in the crate that calls it, and theirs is large. Nothing here is generic, so
//! it is compiled here, with less optimisation than the readers need.
//!
//! This crate is a part of `tisp`. Only what that crate re-exports is a stable interface.

#[cfg(feature = "archives")]
pub mod archive;
#[cfg(feature = "parquet")]
pub mod columns;
#[cfg(feature = "workbooks")]
pub mod workbook;

use std::io::{Read, Seek};

/// Bytes that can be read in any order.
pub trait Seekable: Read + Seek + Send {}

impl<T: Read + Seek + Send> Seekable for T {}
