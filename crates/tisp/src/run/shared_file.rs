//! An output that several threads write to.

use std::{
    io::{self, Write},
    sync::{Arc, Mutex},
};

use tisp_io::OutputFile;

#[derive(Clone)]
pub struct SharedFile(Arc<Mutex<OutputFile>>);

impl SharedFile {
    pub fn new(mut file: OutputFile, header: &str) -> io::Result<Self> {
        file.write_all(header.as_bytes())?;
        Ok(Self(Arc::new(Mutex::new(file))))
    }

    /// Writes whole lines, and flushes them, since a pipe's reader may be waiting.
    pub fn append(&self, lines: &[u8]) -> io::Result<()> {
        let mut file = self.0.lock().expect("nothing panics under this lock");
        file.write_all(lines).and_then(|()| file.flush())
    }

    pub fn commit(self) -> io::Result<()> {
        let file = Arc::into_inner(self.0).expect("the observers have ended");
        file.into_inner().expect("nothing panics under this lock").commit()
    }
}
