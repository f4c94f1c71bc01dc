//! The footer of a Parquet file.

use std::fs::File;

use parquet::{
    errors::Result,
    file::reader::{FileReader, SerializedFileReader},
};

/// Reads the footer of a file on disk.
pub fn open_file(file: File) -> Result<Box<dyn FileReader>> {
    Ok(Box::new(SerializedFileReader::new(file)?))
}

/// Reads the footer of a file in memory.
pub fn open_bytes(whole: Vec<u8>) -> Result<Box<dyn FileReader>> {
    Ok(Box::new(SerializedFileReader::new(bytes::Bytes::from(whole))?))
}
