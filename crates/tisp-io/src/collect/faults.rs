//! Rows that cannot be read: skipping them, or stopping with the right advice.

use tisp_core::{Message, message, setting};

use super::Collector;
use crate::error::{Fault, FaultKind, NOT_JSON, Place, Result};

#[derive(Default)]
pub struct FailedRows {
    /// What stops the reading, after the number of the row that it is at or follows. The rows that
    /// arrived with it are still tried, to count failures.
    first: Option<(u64, Fault)>,
    pub count: u64,
}

impl Collector {
    /// Notes the fault of the latest row, which is at `place`. Other faults are passed on.
    #[inline]
    pub fn tolerate(&mut self, place: Place, outcome: Result<()>) -> Result<()> {
        outcome.or_else(|fault| self.fail_row(u64::MAX, place, fault))
    }

    /// The same for the row with this `number`, which may be in an earlier file.
    #[cold]
    pub fn fail_row(&mut self, number: u64, place: Place, fault: Fault) -> Result<()> {
        let file = self.file_of_row(number);
        let fault = fault.at(place).in_file(file);
        let FaultKind::Row(reason) = fault.kind() else { return Err(fault) };
        if !self.options.skip_invalid {
            // The rows of a sample are read after later ones have been split.
            let rank = if number == u64::MAX { self.row_count + 1 } else { number };
            self.failed.first.take_if(|(earliest, _)| rank < *earliest);
            self.failed.first.get_or_insert((rank, fault));
        } else {
            if !self.is_fork() && self.reading.skips.iter().all(|skip| skip.reason != reason) {
                let file = if self.files.len() > 1 {
                    format!("{}, ", file.display())
                } else {
                    String::new()
                };
                // Warnings are saved with results, and a value or a line may hold an address.
                let is_private = self.holds_personal_data || reason == NOT_JSON;
                let what =
                    if is_private { message!("{place}: {reason}") } else { Message::from(&fault) };
                self.reading.warn(message!("skipped {file}", what, ", and any later row like it"));
            }
            self.reading.count_skip(reason);
        }
        self.failed.count += 1;
        Ok(())
    }

    /// For a `fault` that ends the reading at the row with this `number`: says in which file it is, and
    /// forgets the fault of any later row.
    pub fn fail_before(&mut self, number: u64, fault: Fault) -> Fault {
        self.failed.first.take_if(|(earliest, _)| number < *earliest);
        fault.in_file(self.file_of_row(number))
    }

    pub fn has_failed(&self) -> bool {
        self.failed.first.is_some()
    }

    /// `outcome`, unless a row failed before it.
    pub fn first_fault<T>(&mut self, outcome: Result<T>) -> Result<T> {
        match (self.failed.first.take().map(|(_, fault)| fault), self.many_failed()) {
            (None, _) => outcome,
            (Some(fault), None) => Err(fault),
            (Some(fault), Some((failed, rows))) => Err(fault.among_many(failed, rows)),
        }
    }

    pub fn warn_of_many_skips(&mut self) {
        if let Some((failed, rows)) = self.many_failed() {
            self.reading.warn(message!(
                setting("skip_invalid"),
                " skipped {failed} of {rows} rows; so many suggest that the wrong columns or \
                 settings are in use"
            ));
        }
    }

    /// How many rows failed and of how many, if it is more than one and over one in twenty.
    fn many_failed(&self) -> Option<(u64, u64)> {
        let (failed, rows) = (self.failed.count, self.row_count);
        (failed > 1 && failed * 20 > rows).then_some((failed, rows.max(failed)))
    }
}
