//! From paths to bytes: folders, compression and archives, and the opening of Parquet files and
//! workbooks.
//!
//! Nothing here is done for each row, so it is compiled unoptimised. That includes the large generic
//! code of the libraries that it calls.
//!
//! This crate is a part of `tisp`. Only what that crate re-exports is a stable interface.

mod bytes;
mod compression;
mod files;
#[cfg(feature = "parquet")]
pub mod footer;
mod limits;
#[cfg(feature = "archives")]
mod tar;
#[cfg(feature = "workbooks")]
pub mod workbook;
#[cfg(feature = "archives")]
mod zip;
#[cfg(feature = "archives")]
mod zip_index;

pub use self::{
    bytes::{Bytes, CHUNK_BYTES},
    files::{Content, Files, ListError, files_in},
};
#[cfg(feature = "workbooks")]
pub use self::{limits::MAX_HELD_BYTES, zip::Zip};
