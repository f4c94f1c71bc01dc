//! The account of a table, and the rows that had to wait for the end of the last file.

use std::mem;

use tisp_core::{Message, TimeUnit, message, setting};

use super::{
    Role, Table,
    events::EventLog,
    requests::{NOT_SEGMENT, SEGMENT_ENDINGS},
    row_values::Values,
};
use crate::{
    collect::Collector,
    error::{Fault, Result, quoted},
};

impl Table {
    /// Says how values have been read so far.
    pub fn report(&self, sink: &mut Collector) {
        self.times.report(sink.units().time.places, &mut sink.reading);
        if self.times.are_times_of_day() {
            self.advice_on_date().inspect(|advice| sink.reading.warn(advice));
        }
    }

    /// For times of day, how to give them the dates in a column that is not used.
    pub(super) fn advice_on_date(&self) -> Option<Message> {
        let date = quoted(self.columns.ignored_date()?);
        Some(message!(
            "the times have no date, and column {date} is not used; a flag can join two columns, \
             as in ",
            setting("start").to("DATE,START"),
            " ",
            setting("end").to("DATE,END")
        ))
    }

    pub fn finish(&mut self, sink: &mut Collector) -> Result<()> {
        self.warn_of_idle_settings(sink);
        if self.columns.iter().next().is_none() {
            return Ok(());
        }
        self.release(sink)?;
        self.ambiguity.take().map_or(Ok(()), Err)?;
        let events = mem::replace(&mut self.events, EventLog::new(&sink.options));
        if !events.is_empty() {
            sink.set_time_unit(self.times.unit());
            events.replay(
                self.columns.product.is_some_and(|product| product.logs_every_stop),
                sink,
            )?;
        }
        self.finish_hits(sink)?;
        self.close_open_rows(sink)?;
        if self.times.numbers.assumed_point() && sink.reading.separator == Some("semicolon") {
            sink.reading.warn(message!(
                "numbers such as 1.234 were read as fractions; if the point marks thousands, \
                 pass ",
                setting("decimal_mark").to("comma")
            ));
        }
        self.report(sink);
        Ok(())
    }

    fn warn_of_idle_settings(&self, sink: &mut Collector) {
        let options = &sink.options;
        let names_events =
            options.play.is_some() || options.pause.is_some() || options.stop.is_some();
        let has = |role| sink.reading.columns.iter().any(|(known, _)| *known == role);
        let idle = [
            (
                options.tail.is_some() && !sink.has_hits,
                message!(setting("tail"), " applies only to ", setting("hits")),
            ),
            (
                names_events && !has("event"),
                message!(
                    setting("play"),
                    ", ",
                    setting("pause"),
                    " and ",
                    setting("stop"),
                    " apply only to a log with an ",
                    setting("event"),
                    " column"
                ),
            ),
            (
                options.sheet.is_some() && !has("sheet"),
                message!(setting("sheet"), " applies only to a workbook"),
            ),
        ];
        idle.into_iter()
            .filter(|(is_idle, _)| *is_idle)
            .for_each(|(_, warning)| sink.reading.warn(warning));
    }

    fn finish_hits(&mut self, sink: &mut Collector) -> Result<()> {
        let Some(hits) = self.hits.take() else { return Ok(()) };
        let has_other_rows = sink.reading.skips.iter().any(|skip| skip.reason == NOT_SEGMENT);
        if hits.is_empty() && has_other_rows && sink.requests.is_untouched() {
            return Err(Fault::file(message!(
                "this log of requests has no downloads of media segments, which are a GET with \
                 status 2xx of ",
                SEGMENT_ENDINGS.join(", "),
                "; if yours are named otherwise, pass ",
                setting("hits"),
                " and a ",
                setting("where"),
                " on the column of URLs, as in ",
                setting("where").to("path~[.]mp4")
            )));
        }
        if self.knows_viewers_by_address {
            sink.reading.warn(message!(
                "viewers were told apart by address and user agent, so several behind one \
                 address may count as one; if the log has a column of sessions, pass ",
                setting("id")
            ));
        }
        sink.set_time_unit(TimeUnit { places: 0, ..self.times.unit() });
        hits.finish(sink)
    }

    /// Ends the viewings that are still running at the latest time in the log.
    fn close_open_rows(&mut self, sink: &mut Collector) -> Result<()> {
        let rows = mem::take(&mut self.open_rows);
        let mut starts = Vec::new();
        for (cells, columns) in &rows {
            starts.push(Values { cells, columns, times: &mut self.times }.point(Role::Start)?);
        }
        let Some(&last_start) = starts.iter().max() else { return Ok(()) };
        let no_end = || {
            Fault::file(message!("no row has an end; check ", setting("end")))
                .in_column(&rows[0].1[Role::End].name)
        };
        let end = sink.last_end().ok_or_else(no_end)?.max(last_start);
        sink.reading
            .count_merges("rows without an end, taken to last to the end of the log", rows.len());
        sink.reading.warn(message!(
            rows.len().to_string(),
            " of ",
            sink.row_count.to_string(),
            " rows have no end, and were taken to last to the end of the log; if they are not \
             viewings that were still running, leave them out with ",
            setting("where")
        ));
        sink.sorts_by_start = true;
        for ((cells, columns), start) in rows.into_iter().zip(starts) {
            (self.columns, self.spans) = (columns, vec![(start, end)]);
            self.pass_on(&cells, sink)
                .or_else(|fault| sink.fail_row(cells.number, cells.place, fault))?;
        }
        Ok(())
    }
}
