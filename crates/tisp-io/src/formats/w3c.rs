//! W3C extended logs, whose `#Fields:` lines name the columns, and Jellyfin's, which has none.

use std::{borrow::Cow, sync::Arc};

use super::{Parser, csv::split_at_spaces};
use crate::{
    collect::Collector,
    error::{Fault, Place, Result},
    input::Lines,
    limits::MAX_COLUMNS,
    table::{Header, Record, Table},
    values::{is_date, trim},
};

const JELLYFIN: &str =
    "DateCreated UserId ItemId ItemType ItemName PlaybackMethod ClientName DeviceName PlayDuration";

#[derive(Clone, Default)]
pub struct W3c {
    /// Absent before the first `#Fields:`.
    header: Option<Arc<Header>>,
    is_jellyfin: bool,
    /// Whether the latest row was one of Wowza's comments, which hold stack traces and tabs.
    is_in_comment: bool,
}

/// The names in a `#Fields:` line.
pub fn field_names(line: &str) -> Option<&str> {
    let (directive, names) = line.strip_prefix('#')?.split_once(':')?;
    (directive.trim().eq_ignore_ascii_case("fields") && !names.contains([',', ';', '|']))
        .then_some(names)
}

pub fn is_jellyfin(line: &str) -> bool {
    let is_guid = |text: &str| text.bytes().filter(u8::is_ascii_hexdigit).count() == 32;
    let fields: Vec<_> = line.splitn(10, '\t').collect();
    fields.len() == 9 && is_date(fields[0]) && is_guid(fields[1])
}

impl W3c {
    pub fn jellyfin(table: &mut Table, sink: &mut Collector) -> Result<Self> {
        let mut parser = Self { is_jellyfin: true, ..Self::default() };
        parser.set_names(Place::Line(1), JELLYFIN, table, sink).map(|()| parser)
    }

    fn set_names(
        &mut self,
        place: Place,
        names: &str,
        table: &mut Table,
        sink: &mut Collector,
    ) -> Result<()> {
        let header = Header::new(names.split_whitespace().take(MAX_COLUMNS)).at(place);
        table.announce(self.header.insert(Arc::new(header)), sink)
    }

    fn row<'a>(
        &mut self,
        (place, line): (Place, &'a str),
        fields: &mut Vec<Cow<'a, str>>,
        table: &mut Table,
        sink: &mut Collector,
    ) -> Result<()> {
        let width = self.header.as_ref().map_or(0, |header| header.names.len());
        let separator = if line.contains('\t') { '\t' } else { ' ' };
        sink.reading.separator = Some(if separator == '\t' { "tab" } else { "spaces" });
        fields.clear();
        fields.extend(line.split(separator).take(2 * MAX_COLUMNS).map(|field| trim(field).into()));
        while fields.len() > width.max(1) && fields.pop_if(|last| last.is_empty()).is_some() {}
        // Some servers quote what has spaces, and people align columns.
        if fields.len() > width && separator == ' ' {
            fields.clear();
            split_at_spaces(line, fields);
        }
        let has_date = || fields.iter().any(|field| is_date(field));
        let begins_comment = fields.iter().take(6).any(|field| field == "comment");
        self.is_in_comment = begins_comment || (self.is_in_comment && !has_date());
        if fields.len() != width {
            sink.row_count += 1;
            let is_junk = !has_date() && line.contains(|c: char| c.is_control() && c != '\t');
            if !self.is_in_comment && !is_junk {
                if width == 0 {
                    return Err(Fault::file("no `#Fields:` line above this row names its columns"));
                }
                let message =
                    format!("the row has {} fields, where the log has {width}", fields.len());
                return Err(Fault::row("wrong number of fields", message));
            }
            sink.reading.count_skip("not a row of the log");
            return Ok(());
        }
        let cell = |index: usize| match &*fields[index] {
            "-" => "".into(),
            text if self.is_jellyfin => text.into(),
            text => text
                .strip_prefix('"')
                .and_then(|text| text.strip_suffix('"'))
                .unwrap_or(text)
                .into(),
        };
        let header = self.header.as_ref().expect("the row has as many fields as a header");
        table.push(header, Record { line: Some(line), ..Record::new(place, cell) }, sink)
    }
}

impl Parser for W3c {
    fn parse(
        &mut self,
        lines: &mut Lines<'_>,
        table: &mut Table,
        sink: &mut Collector,
    ) -> Result<()> {
        let mut fields = Vec::new();
        for (place, line) in lines {
            let outcome = match trim(line) {
                "" => Ok(()),
                directive if directive.starts_with('#') => field_names(directive)
                    .map_or(Ok(()), |names| self.set_names(place, names, table, sink)),
                _ => self.row((place, line), &mut fields, table, sink),
            };
            sink.tolerate(place, outcome)?;
        }
        Ok(())
    }

    fn fork(&self) -> Option<Box<dyn Parser>> {
        (!self.is_in_comment).then(|| Box::new(self.clone()) as _)
    }
}
