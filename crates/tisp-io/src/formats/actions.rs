//! The event logs of Lancaster University's Video-on-Demand service.

use std::sync::Arc;

use super::{Parser, check_column_flags, each_line};
use crate::{
    Format, NumberUnit, ReadOptions,
    collect::Collector,
    error::{Fault, Result},
    input::Lines,
    table::{Header, Record, Table},
};

const COLUMNS: [&str; 4] = ["time", "client", "object", "action"];

pub struct Actions {
    header: Arc<Header>,
    /// Whether the counts and object lengths at the top are behind.
    is_past_preamble: bool,
}

impl Actions {
    pub fn new(table: &mut Table, sink: &mut Collector) -> Result<Self> {
        check_column_flags(Format::Actions, &sink.options, &[])?;
        let mut header = Header::new(COLUMNS);
        header.options = Some(ReadOptions {
            id: Some("client,object".into()),
            time_unit: sink.options.time_unit.or(Some(NumberUnit::S)),
            ..ReadOptions::default()
        });
        let header = Arc::new(header);
        table.announce(&header, sink)?;
        Ok(Self { header, is_past_preamble: false })
    }
}

impl Parser for Actions {
    fn parse(
        &mut self,
        lines: &mut Lines<'_>,
        table: &mut Table,
        sink: &mut Collector,
    ) -> Result<()> {
        each_line(lines, sink, |place, line, sink| {
            let fields: Vec<_> = line.split_whitespace().take(COLUMNS.len()).collect();
            if line.starts_with('#') || (!self.is_past_preamble && fields.len() <= 2) {
                return Ok(());
            }
            self.is_past_preamble = true;
            if fields.len() < COLUMNS.len() {
                let message = "an event has a time, a client, an object and an action";
                return Err(Fault::row("wrong number of fields", message));
            }
            table.push(&self.header, Record::new(place, |index: usize| fields[index].into()), sink)
        })
    }
}
