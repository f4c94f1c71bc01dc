//! The parts of an Excel workbook that its sheets share.

use calamine::{Reader, Xlsx, XlsxError};

use crate::zip::Seekable;

/// An open workbook.
pub type Workbook = Xlsx<Box<dyn Seekable>>;

/// Reads its list of sheets, its styles and its shared texts.
pub fn open(archive: Box<dyn Seekable>) -> Result<Workbook, XlsxError> {
    Xlsx::new(archive)
}
