//! Reads rows apart from the rest, as far as that goes, and then adds them in their turn.

use serde::{Deserialize, Serialize};

use super::RowReader;
use crate::{
    downloads::{DownloadLog, Gathered},
    error::Result,
};

/// What a fork has read, besides the viewings that its collector keeps.
#[derive(Serialize, Deserialize)]
pub struct RowsPart {
    downloads: Option<Gathered>,
    segment_rows: u64,
}

impl RowReader {
    /// Whether the reading of a row depends on the earlier ones only by what `times` has learned.
    fn are_rows_independent(&self) -> bool {
        self.has_valid_row
            && self.waiting.is_empty()
            && self.events.is_empty()
            && self.pseudonyms.is_empty()
            && !self.has_rates
    }

    /// A reader for a short stretch of later rows.
    pub fn fork(&self) -> Option<Self> {
        self.fork_with(self.downloads.as_ref().map(DownloadLog::fork_listing))
    }

    /// A reader for any number of later downloads.
    pub fn fork_for_downloads(&self) -> Option<Self> {
        self.fork_with(Some(self.downloads.as_ref()?.fork_joining()))
    }

    fn fork_with(&self, downloads: Option<DownloadLog>) -> Option<Self> {
        self.are_rows_independent().then(|| Self {
            has_valid_row: true,
            downloads,
            other_reading: self.other_reading.clone(),
            times_at_fork: Some(self.times.state()),
            ..Self::with(self.times.clone())
        })
    }

    /// `None` if the fork has learned something, or holds rows that wait for others.
    pub fn into_part(self) -> Option<RowsPart> {
        let is_whole = self.are_rows_independent() && self.open_rows.is_empty();
        let downloads = self.downloads.map(DownloadLog::into_gathered).transpose().ok()?;
        (is_whole && self.times_at_fork == Some(self.times.state()))
            .then_some(RowsPart { downloads, segment_rows: self.segment_rows })
    }

    pub fn add_part(&mut self, part: RowsPart) -> Result<()> {
        self.segment_rows += part.segment_rows;
        if let Some((log, gathered)) = self.downloads.as_mut().zip(part.downloads) {
            log.add_gathered(gathered)?;
        }
        Ok(())
    }
}
