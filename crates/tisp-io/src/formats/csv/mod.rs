//! CSV and TSV, as programs, people and spreadsheets save them.

mod attendance;
mod header;
mod plain;
mod record;

use std::borrow::Cow;

pub use self::record::split_at_spaces;
use self::{
    header::{Layout, Separator, find_table, separator_named},
    plain::PlainRows,
};
use super::Parser;
use crate::{
    ReadOptions,
    collect::Collector,
    error::{Fault, Place, Result},
    input::Lines,
    limits::MAX_RECORD_BYTES,
    output::without_formula_guard,
    table::{Header, QuickRow, Record, Table},
    values::{is_value, trim, typed::Value},
};

const ABOVE_HEADER: &str = "lines above the header, passed over";

pub struct Csv {
    is_sheet: bool,
    /// The only one to try, if it is known.
    separator: Option<Separator>,
    /// Absent until the header has been found.
    body: Option<Body>,
}

/// The rows below the header.
#[derive(Clone)]
struct Body {
    layout: Layout,
    /// Whether rows start with `#`, as order numbers do. The first row shows it.
    rows_have_hash: Option<bool>,
    /// Whether it is a meeting's attendance, which other tables may follow.
    is_attendance: bool,
    /// Whether the title of another table has been met, and no header of an attendance since.
    is_in_other_table: bool,
    /// The fast path, as it stood after the latest row that did not take it.
    quick: Option<QuickRow>,
    /// Whether the latest text had rows of only whole numbers. One thread reads those best.
    has_plain_rows: bool,
}

impl Csv {
    pub fn new(options: &ReadOptions) -> Result<Self> {
        let separator = options.separator.as_deref().map(separator_named).transpose()?;
        Ok(Self { is_sheet: false, separator, body: None })
    }

    /// For the text of a workbook's sheet.
    #[cfg(feature = "workbooks")]
    pub fn of_sheet() -> Self {
        Self { is_sheet: true, separator: separator_named("tab").ok(), body: None }
    }

    /// Passes over the lines up to the first row. With `None` it passes none.
    fn find_body(&self, lines: &mut Lines<'_>, options: &ReadOptions) -> Result<Option<Body>> {
        let mut ahead = lines.clone();
        let above_attendance = attendance::skip_to_header(&mut ahead);
        if above_attendance.is_none()
            && attendance::begins_report(lines)
            && !lines.at_end()
            && lines.rest().len() < MAX_RECORD_BYTES / 2
        {
            return Ok(None);
        }
        let Some(mut layout) = find_table(&mut ahead, self.separator, options)? else {
            return Ok(None);
        };
        *lines = ahead;
        layout.title_lines += above_attendance.unwrap_or(0);
        let is_attendance = above_attendance.is_some();
        Ok(Some(Body {
            layout,
            rows_have_hash: None,
            is_attendance,
            is_in_other_table: false,
            quick: None,
            has_plain_rows: false,
        }))
    }
}

/// Whether the text of a sheet has the columns of a trace.
#[cfg(feature = "workbooks")]
pub fn has_table(text: &str, options: &ReadOptions) -> bool {
    matches!(Csv::of_sheet().find_body(&mut Lines::of(text), options), Ok(Some(_)))
}

impl Parser for Csv {
    fn parse(
        &mut self,
        lines: &mut Lines<'_>,
        table: &mut Table,
        sink: &mut Collector,
    ) -> Result<()> {
        if self.body.is_none() {
            self.body = self.find_body(lines, &sink.options)?;
            if let Some(Body { layout, .. }) = &self.body {
                sink.reading.separator = Some(layout.separator.1).filter(|_| !self.is_sheet);
                sink.reading.count_merges(ABOVE_HEADER, layout.title_lines);
                table.announce(&layout.header, sink)?;
            }
        }
        self.body.as_mut().map_or(Ok(()), |body| body.parse(lines, table, sink))
    }

    fn fork(&self) -> Option<Box<dyn Parser>> {
        let body = self.body.clone().filter(|body| {
            body.rows_have_hash.is_some() && !body.is_attendance && !body.has_plain_rows
        })?;
        Some(Box::new(Self { body: Some(body), ..*self }))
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
        self.has_plain_rows = false;
        self.find_quick_row(table, sink);
        loop {
            if let Some(roles) = self.quick.filter(|_| !sink.is_fork())
                && let Some(plain) = PlainRows::new(&self.layout, roles)
            {
                let rows_before = sink.row_count;
                plain.parse(lines, sink)?;
                self.has_plain_rows |= sink.row_count > rows_before;
            }
            let place = lines.place();
            if self.pass_comment(lines, sink) {
                continue;
            }
            let outcome = match record::split(lines, self.layout.separator.0, &mut fields) {
                Ok(false) => return Ok(()),
                Ok(true) => self.row(place, &fields, table, sink),
                Err(fault) => Err(fault),
            };
            sink.tolerate(place, outcome)?;
        }
    }

    /// Follows the tables of an attendance report, and says whether this line is no row of one.
    fn pass_section(
        &mut self,
        place: Place,
        fields: &[Cow<'_, str>],
        sink: &mut Collector,
    ) -> Result<bool> {
        if fields[1..].iter().all(|field| field.is_empty()) && attendance::is_title(&fields[0]) {
            self.is_in_other_table = true;
        } else if !self.is_in_other_table {
            return Ok(false);
        } else if attendance::is_header(fields) {
            let header = Header::new(fields.iter().map(|field| &**field)).at(place);
            self.layout = Layout::new(self.layout.separator, header, None, &sink.options)?;
            self.is_in_other_table = false;
        }
        sink.reading.count_merges("lines of other tables, passed over", 1);
        Ok(true)
    }

    fn pass_comment(&mut self, lines: &mut Lines<'_>, sink: &mut Collector) -> bool {
        if !lines.rest().trim_start_matches(' ').starts_with(['#', '`']) {
            return false;
        }
        let mut after = lines.clone();
        let Some(line) = after.next().map(|(_, line)| trim(line)) else { return false };
        let mut fields = Vec::new();
        let is_split =
            record::split(&mut Lines::of(line), self.layout.separator.0, &mut fields).is_ok();
        let mut times = self.layout.columns.iter().filter(|(role, _)| role.holds_time());
        let is_row = is_split
            && fields.len() == self.layout.header.names.len()
            && times.any(|(_, column)| {
                fields.get(column.indices[0]).is_some_and(|field| is_value(field))
            });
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
        if self.is_attendance && self.pass_section(place, fields, sink)? {
            return Ok(());
        }
        let Layout { header, columns, .. } = &self.layout;
        let names = &header.names;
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
        let text =
            |index: usize| fields.get(index).map_or("", |field| without_formula_guard(field));
        let value = |index| Value::of_text(text(index));
        if let Some(outcome) = self.quick.as_ref().and_then(|row| row.add(place, value, sink)) {
            return outcome;
        }
        let outcome = table.push(header, Record::new(place, |index| text(index).into()), sink);
        self.find_quick_row(table, sink);
        outcome
    }

    fn find_quick_row(&mut self, table: &Table, sink: &Collector) {
        self.quick = table.quick_row(&self.layout.header, sink).filter(|_| !self.is_attendance);
    }
}
