//! The cells of an Excel workbook.

pub use calamine::{DataRef, ExcelDateTime, Sheet, SheetType, SheetVisible, XlsxError};
use calamine::{Reader, Xlsx};

use crate::Seekable;

/// An open workbook.
pub struct Workbook(Xlsx<Box<dyn Seekable>>);

/// Is given a cell's row and column, and its value. Says whether to go on.
pub type TakeCell<'a> = &'a mut dyn FnMut((u32, u32), &DataRef<'_>) -> bool;

impl Workbook {
    /// Reads its list of sheets, its styles and its shared texts.
    pub fn open(archive: Box<dyn Seekable>) -> Result<Self, XlsxError> {
        Xlsx::new(archive).map(Self)
    }

    /// In the order of their tabs.
    pub fn sheets(&self) -> Vec<Sheet> {
        self.0.sheets_metadata().to_vec()
    }

    /// Goes through the cells of the sheet called `name`.
    pub fn read_cells(&mut self, name: &str, take: TakeCell<'_>) -> Result<(), XlsxError> {
        let mut reader = self.0.worksheet_cells_reader(name)?;
        while reader.next_cell()?.is_some_and(|cell| take(cell.get_position(), cell.get_value())) {}
        Ok(())
    }
}
