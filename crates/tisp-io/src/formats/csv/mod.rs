//! CSV and TSV, as programs, people and spreadsheets save them.

mod header;
mod plain;
mod record;

use std::borrow::Cow;

use self::{
    header::{HeaderSearch, Layout},
    plain::PlainRows,
};
use super::Parser;
use crate::{
    collect::Collector,
    error::{Fault, Place, Result},
    input::Lines,
    output::without_formula_guard,
    table::{Cells, Role, Table},
    values::{is_value, trim},
};

pub struct Csv {
    table: Table,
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
}

impl Csv {
    pub fn new(sink: &Collector) -> Result<Self> {
        Ok(Self { table: Table::new(sink)?, search: HeaderSearch::default(), body: None })
    }
}

impl Parser for Csv {
    fn parse(&mut self, lines: &mut Lines<'_>, sink: &mut Collector) -> Result<()> {
        if self.body.is_none()
            && let Some(layout) = self.search.advance(lines, &sink.options)?
        {
            sink.reading.separator = Some(layout.separator_name);
            sink.reading.count_merges("lines above the header, passed over", layout.title_lines);
            self.table.set_columns(layout.columns.clone(), sink)?;
            self.body = Some(Body { plain: PlainRows::new(&layout), layout, rows_have_hash: None });
        }
        if let Some(body) = &mut self.body {
            body.parse(lines, &mut self.table, sink)?;
        }
        self.table.report(sink);
        Ok(())
    }

    fn finish(&mut self, sink: &mut Collector) -> Result<()> {
        if self.body.is_none() { self.search.finish() } else { self.table.finish(sink) }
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
                && !sink.requests.is_untouched()
                && table.takes_integers(sink.units())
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
        // Joining files leaves their headers among the rows.
        if fields.iter().eq(names) && names[0] != "1" {
            sink.reading.count_skip("repeated header");
            return Ok(());
        }
        self.rows_have_hash.get_or_insert(false);
        if ["total", "totals", "sum"].iter().any(|word| fields[0].eq_ignore_ascii_case(word)) {
            sink.reading.warn("a row looks like a row of totals; if it is one, delete it");
        }
        let is_short =
            |role: Role| columns[role].indices.iter().any(|&index| index >= fields.len());
        if last_filled >= names.len()
            || (fields.len() < names.len() && Role::ALL.into_iter().any(is_short))
        {
            sink.row_count += 1;
            let message =
                format!("the row has {} fields, where the table has {}", fields.len(), names.len());
            return Err(Fault::row("wrong number of fields", message));
        }
        if names.iter().skip(fields.len()).any(|name| !name.is_empty()) {
            sink.reading.count_merges("rows that lack their last, unused fields", 1);
        }
        table.push(
            Cells::new(place, columns, |index| without_formula_guard(&fields[index]).into()),
            sink,
        )
    }
}
