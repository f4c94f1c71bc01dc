//! Rows that cannot be read yet: those from an ambiguous value on, and those with no end.

use std::{mem, sync::Arc};

use tisp_core::{message, setting};

use super::RowReader;
use crate::{
    collect::Collector,
    error::{Fault, Result},
    table::{Columns, Role, Values, cells::Cells},
};

/// The most rows that wait for an ambiguous value to be settled.
const MAX_WAITING_ROWS: usize = 5_000_000;
const MAX_WAITING_STREAM_ROWS: usize = 100_000;

impl RowReader {
    /// Passes the row on, unless earlier ones wait. Those follow if it settles what they wait for.
    #[inline(always)]
    pub(super) fn deliver_in_turn(
        &mut self,
        cells: &Cells<'_>,
        columns: &Arc<Columns>,
        sink: &mut Collector,
    ) -> Result<()> {
        let knowledge = self.times.knowledge();
        if self.waiting.is_empty() {
            self.deliver(cells, columns, sink)?;
        } else {
            self.put_off(cells, columns);
        }
        if self.waiting.is_empty() {
            return Ok(());
        } else if self.times.knowledge() != knowledge {
            self.release(sink)?;
        }
        let most = if sink.is_stream() { MAX_WAITING_STREAM_ROWS } else { MAX_WAITING_ROWS };
        self.ambiguity.take_if(|_| self.waiting.len() > most).map_or(Ok(()), Err)
    }

    /// Keeps a row until its spelling is settled, which its own values may help to do.
    #[cold]
    pub(super) fn put_off(&mut self, cells: &Cells<'_>, columns: &Arc<Columns>) {
        let is_number =
            |role: &Role| role.holds_time() || matches!(role, Role::Weight | Role::Demand);
        let values = Role::ALL.into_iter().filter(is_number).filter_map(|role| cells.get(role));
        let nested = cells.spans.into_iter().flatten().flatten().map(|text| &**text);
        values.chain(nested).for_each(|text| self.times.learn(text));
        self.waiting.push(cells.keep(columns));
    }

    /// Tries the waiting rows again.
    pub(super) fn release(&mut self, sink: &mut Collector) -> Result<()> {
        self.ambiguity = None;
        let mut rows = mem::take(&mut self.waiting).into_iter();
        while let Some(row) = rows.next() {
            self.deliver(&row.cells(), &row.columns, sink)?;
            if !self.waiting.is_empty() {
                self.waiting.extend(rows);
                break;
            }
        }
        Ok(())
    }

    /// Ends the viewings that are still running at the latest time in the log.
    pub(super) fn close_open_rows(&mut self, sink: &mut Collector) -> Result<()> {
        let rows = mem::take(&mut self.open_rows);
        let mut starts = Vec::new();
        for row in &rows {
            let (cells, columns) = (&row.cells(), &row.columns);
            starts.push(Values { cells, columns, times: &mut self.times }.point(Role::Start)?);
        }
        let Some(&last_start) = starts.iter().max() else { return Ok(()) };
        let no_end = || {
            Fault::file(message!("no row has an end; check ", setting("end")))
                .in_column(&rows[0].columns[Role::End].name)
        };
        let end = sink.last_end().ok_or_else(no_end)?.max(last_start);
        let (open, all) = (rows.len(), sink.row_count);
        sink.reading.count_merges("rows without an end, taken to last to the end of the log", open);
        sink.reading.warn(message!(
            "{open} of {all} rows have no end, and were taken to last to the end of the log; if they \
             are not viewings that were still running, leave them out with ",
            setting("where")
        ));
        sink.sorts_by_start = true;
        for (row, start) in rows.into_iter().zip(starts) {
            let cells = row.cells();
            self.spans = vec![(start, end)];
            self.pass_on(&cells, &row.columns, sink)
                .or_else(|fault| sink.fail_row(cells.number, cells.place, fault))?;
        }
        Ok(())
    }
}
