//! CSV and TSV, as programs, people and spreadsheets save them.

mod attendance;
mod header;
mod plain;
mod record;

use std::borrow::Cow;

pub use self::record::split_at_spaces;
use self::{
    header::{HeaderSearch, Layout},
    plain::PlainRows,
};
use super::Parser;
use crate::{
    ReadOptions,
    collect::Collector,
    error::{Fault, Place, Result},
    input::Lines,
    output::without_formula_guard,
    table::Table,
    values::{is_value, trim},
};

const ABOVE_HEADER: &str = "lines above the header, passed over";

pub struct Csv {
    is_sheet: bool,
    /// Whether it is a meeting's attendance, which other tables may follow.
    is_attendance: bool,
    search: HeaderSearch,
    /// Absent until the search has ended.
    body: Option<Body>,
}

/// The rows below the header.
struct Body {
    layout: Layout,
    plain: Option<PlainRows>,
    /// Whether rows start with `#`, as order numbers do. The first row shows it.
    rows_have_hash: Option<bool>,
    is_attendance: bool,
    /// Whether the title of another table has been met.
    has_ended: bool,
}

impl Csv {
    pub fn new(options: &ReadOptions) -> Result<Self> {
        let search = HeaderSearch::new(options.separator.as_deref())?;
        Ok(Self { is_sheet: false, is_attendance: false, search, body: None })
    }

    /// For the text of a workbook's sheet.
    #[cfg(feature = "workbooks")]
    pub fn of_sheet() -> Self {
        let search = HeaderSearch::new(Some("tab")).expect("a tab is a separator");
        Self { is_sheet: true, is_attendance: false, search, body: None }
    }
}

/// Whether the text of a sheet has the columns of a trace.
#[cfg(feature = "workbooks")]
pub fn has_table(text: &str, options: &ReadOptions) -> bool {
    let (mut search, mut lines) = (Csv::of_sheet().search, Lines::of(text));
    attendance::skip_to_header(&mut lines).is_some()
        || matches!(search.advance(&mut lines, options), Ok(Some(_)))
}

impl Parser for Csv {
    fn parse(
        &mut self,
        lines: &mut Lines<'_>,
        table: &mut Table,
        sink: &mut Collector,
    ) -> Result<()> {
        if self.body.is_none() {
            let skipped = attendance::skip_to_header(lines);
            self.is_attendance |= skipped.is_some();
            sink.reading.count_merges(ABOVE_HEADER, skipped.unwrap_or(0));
            let Some(layout) = self.search.advance(lines, &sink.options)? else { return Ok(()) };
            sink.reading.separator = Some(layout.separator_name).filter(|_| !self.is_sheet);
            sink.reading.count_merges(ABOVE_HEADER, layout.title_lines);
            table.set_columns(&layout.columns, sink)?;
            let (plain, is_attendance) = (PlainRows::new(&layout), self.is_attendance);
            self.body =
                Some(Body { plain, layout, rows_have_hash: None, is_attendance, has_ended: false });
        }
        if let Some(body) = &mut self.body {
            body.parse(lines, table, sink)?;
        }
        table.report(sink);
        Ok(())
    }

    fn finish(&mut self, table: &mut Table, sink: &mut Collector) -> Result<()> {
        table.report(sink);
        if self.body.is_none() { self.search.finish() } else { Ok(()) }
    }
}

impl Body {
    fn parse(
        &mut self,
        lines: &mut Lines<'_>,
        table: &mut Table,
        sink: &mut Collector,
    ) -> Result<()> {
        let mut fields = Vec::new();
        loop {
            if let Some(plain) = &self.plain
                && table.takes_integers(sink)
            {
                plain.parse(lines, sink);
            }
            let place = lines.place();
            if self.pass_comment(lines, sink) {
                continue;
            }
            let outcome = match record::split(lines, self.layout.separator, &mut fields) {
                Ok(false) => return Ok(()),
                Ok(true) => self.row(place, &fields, table, sink),
                Err(fault) => Err(fault),
            };
            sink.tolerate(place, outcome)?;
        }
    }

    fn pass_comment(&mut self, lines: &mut Lines<'_>, sink: &mut Collector) -> bool {
        if !lines.rest().trim_start_matches(' ').starts_with(['#', '`']) {
            return false;
        }
        let mut after = lines.clone();
        let Some(line) = after.next().map(|(_, line)| trim(line)) else { return false };
        let mut fields = Vec::new();
        let is_split =
            record::split(&mut Lines::of(line), self.layout.separator, &mut fields).is_ok();
        let mut times = self.layout.columns.iter().filter(|(role, _)| role.holds_time());
        let is_row = is_split
            && fields.len() == self.layout.names.len()
            && times.any(|(_, column)| is_value(&fields[column.indices[0]]));
        if line.starts_with('`') && !line.starts_with("```") {
            return false;
        }
        if is_row {
            let starts_with_time = self
                .layout
                .columns
                .iter()
                .any(|(role, column)| role.holds_time() && column.indices.contains(&0));
            if *self.rows_have_hash.get_or_insert(!starts_with_time && !line.starts_with("# ")) {
                return false;
            }
            sink.reading.count_skip("commented out with #");
            sink.reading.warn("rows that start with # were skipped as comments; put the first field in quotes to keep them");
        }
        *lines = after;
        true
    }

    fn row(
        &mut self,
        place: Place,
        fields: &[Cow<'_, str>],
        table: &mut Table,
        sink: &mut Collector,
    ) -> Result<()> {
        let Some(last_filled) = fields.iter().rposition(|field| !field.is_empty()) else {
            return Ok(());
        };
        let Layout { names, columns, .. } = &self.layout;
        self.has_ended |=
            self.is_attendance && last_filled == 0 && attendance::is_title(&fields[0]);
        if self.has_ended {
            sink.reading.count_merges("lines of later tables, passed over", 1);
            return Ok(());
        }
        // Joining files leaves their headers among the rows.
        if fields.iter().eq(names) && names[0] != "1" {
            sink.reading.count_skip("repeated header");
            return Ok(());
        }
        self.rows_have_hash.get_or_insert(false);
        if ["total", "totals", "sum"].iter().any(|word| fields[0].eq_ignore_ascii_case(word)) {
            sink.reading.warn("a row looks like a row of totals; if it is one, delete it");
        }
        if last_filled >= names.len()
            || (fields.len() < names.len() && columns.used_indices().last() >= Some(&fields.len()))
        {
            sink.row_count += 1;
            let message =
                format!("the row has {} fields, where the table has {}", fields.len(), names.len());
            return Err(Fault::row("wrong number of fields", message));
        }
        if names.iter().skip(fields.len()).any(|name| !name.is_empty()) {
            sink.reading.count_merges("rows that lack their last, unused fields", 1);
        }
        let cell = |index: usize| {
            fields.get(index).map_or("", |field| without_formula_guard(field)).into()
        };
        table.push(place, &cell, sink).map(drop)
    }
}
