//! Reads rows apart from the rest, as far as that goes, and then adds them in their turn.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use tisp_core::Id;

use super::RowReader;
use crate::{
    collect::{Collector, Given, Grouping, Row},
    downloads::{DownloadLog, Gathered},
    error::{Place, Result},
    table::cells::Cells,
    values::Decimal,
};

/// What a fork has read.
#[derive(Serialize, Deserialize)]
pub struct RowsPart {
    /// Another machine is given only downloads, since viewings are as large as the trace.
    #[serde(skip)]
    viewings: KeptViewings,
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
        let fork = self.fork_with(self.downloads.as_ref().map(DownloadLog::fork_listing))?;
        Some(Self { kept_viewings: Some(KeptViewings::default()), ..fork })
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
        (is_whole && self.times_at_fork == Some(self.times.state())).then(|| RowsPart {
            viewings: self.kept_viewings.unwrap_or_default(),
            downloads,
            segment_rows: self.segment_rows,
        })
    }

    pub fn add_part(&mut self, part: RowsPart, sink: &mut Collector) -> Result<()> {
        self.segment_rows += part.segment_rows;
        if let Some((log, gathered)) = self.downloads.as_mut().zip(part.downloads) {
            log.add_gathered(gathered)?;
        }
        let rows_before = sink.row_count;
        for kept in &part.viewings.rows {
            sink.row_count = rows_before + kept.number;
            let row = part.viewings.row(kept, sink.row_count);
            self.add_viewing(&row, kept.bytes, sink)
                .or_else(|fault| sink.fail_row(sink.row_count, kept.place, fault))?;
        }
        Ok(())
    }
}

/// Rows whose values have been read, and which wait to be joined into requests.
#[derive(Default)]
pub struct KeptViewings {
    rows: Vec<Kept>,
    /// Those of all the rows, one after another.
    spans: Vec<(Decimal, Decimal)>,
    text: String,
}

/// A [`Row`], with the places of its spans and its texts.
struct Kept {
    place: Place,
    /// Among the rows of the fork, from 1.
    number: u64,
    id: KeptId,
    grouping: Grouping,
    spans: Range<usize>,
    given: Given<'static, Decimal, Decimal>,
    resource: Option<Range<usize>>,
    blank_column: Option<Range<usize>>,
    bytes: Option<u64>,
}

enum KeptId {
    Number(u64),
    Text(Range<usize>),
}

impl KeptViewings {
    #[inline]
    pub fn keep(&mut self, cells: &Cells<'_>, row: &Row<'_>, bytes: Option<u64>) {
        let mut keep_text = |text: &str| {
            self.text += text;
            self.text.len() - text.len()..self.text.len()
        };
        let Given { arrival, weight, demand, predicted, resource, blank_column } = row.given;
        self.rows.push(Kept {
            place: cells.place,
            number: cells.number,
            id: match row.id {
                Id::Number(number) => KeptId::Number(number),
                Id::Text(text) => KeptId::Text(keep_text(text)),
            },
            grouping: row.grouping,
            spans: self.spans.len()..self.spans.len() + row.spans.len(),
            given: Given { arrival, weight, demand, predicted, ..Given::default() },
            resource: resource.map(&mut keep_text),
            blank_column: blank_column.map(keep_text),
            bytes,
        });
        self.spans.extend_from_slice(row.spans);
    }

    /// `number` is that of the row among all, which names a request that has no id.
    #[inline]
    fn row(&self, kept: &Kept, number: u64) -> Row<'_> {
        let text = |range: &Range<usize>| &self.text[range.clone()];
        Row {
            id: match &kept.id {
                _ if kept.grouping == Grouping::Alone => Id::Number(number),
                KeptId::Number(number) => Id::Number(*number),
                KeptId::Text(range) => Id::Text(text(range)),
            },
            grouping: kept.grouping,
            spans: &self.spans[kept.spans.clone()],
            given: Given {
                resource: kept.resource.as_ref().map(text),
                blank_column: kept.blank_column.as_ref().map(text),
                ..kept.given
            },
        }
    }
}
