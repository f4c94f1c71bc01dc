//! A file that the readers of many columns use at once.

use std::{
    fs::File,
    io::{self, BufReader, Read, Seek, SeekFrom},
    sync::{Arc, Mutex},
};

use parquet::{
    errors::{ParquetError, Result},
    file::reader::{ChunkReader, Length},
};

/// Each copy has its own position. The copies that the `parquet` crate makes of a `File` share one.
#[derive(Clone)]
pub struct SharedFile {
    file: Arc<Mutex<File>>,
    size_bytes: u64,
    position: u64,
}

impl SharedFile {
    pub fn new(file: File) -> io::Result<Self> {
        Ok(Self {
            size_bytes: file.metadata()?.len(),
            file: Arc::new(Mutex::new(file)),
            position: 0,
        })
    }
}

impl Read for SharedFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut file = self.file.lock().expect("reading a file does not panic");
        file.seek(SeekFrom::Start(self.position))?;
        file.read(buffer).inspect(|&count| self.position += count as u64)
    }
}

impl Length for SharedFile {
    fn len(&self) -> u64 {
        self.size_bytes
    }
}

impl ChunkReader for SharedFile {
    type T = BufReader<Self>;

    fn get_read(&self, position: u64) -> Result<Self::T> {
        Ok(BufReader::new(Self { position, ..self.clone() }))
    }

    fn get_bytes(&self, position: u64, length: usize) -> Result<bytes::Bytes> {
        if length as u64 > self.size_bytes.saturating_sub(position) {
            return Err(ParquetError::EOF("a part of it lies past its end".into()));
        }
        let mut buffer = vec![0; length];
        Self { position, ..self.clone() }.read_exact(&mut buffer)?;
        Ok(buffer.into())
    }
}
