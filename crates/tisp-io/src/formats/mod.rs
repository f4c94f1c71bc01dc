//! One module for each format, and the choice between them.

mod actions;
mod bed;
pub mod binary;
mod csv;
mod detect;
mod dimacs;
mod json;
mod lines;
#[cfg(feature = "parquet")]
mod parquet;
mod swf;
mod text_reader;
mod w3c;
#[cfg(feature = "workbooks")]
mod workbook;

use std::path::Path;

use tisp_core::{message, setting};

use self::text_reader::TextReader;
use crate::{
    Format, ReadOptions,
    collect::Collector,
    error::{Fault, Place, Result},
    input::{Content, Lines, Text, encoding_named},
    table::{Role, Table},
    values::trim,
};

/// A text format. It never waits: it is handed whatever text has arrived.
pub trait Parser: Send + Sync {
    /// Takes every complete record from `lines`.
    fn parse(
        &mut self,
        lines: &mut Lines<'_>,
        table: &mut Table,
        sink: &mut Collector,
    ) -> Result<()>;

    /// A copy that can parse any later lines of the file, if the lines between change nothing in how
    /// it reads.
    fn fork(&self) -> Option<Box<dyn Parser>> {
        None
    }

    /// Called once, after the file's last text.
    fn finish(&mut self, _table: &mut Table, _sink: &mut Collector) -> Result<()> {
        Ok(())
    }
}

/// Gives `parse_line` each line that is not blank, trimmed.
fn each_line<'a>(
    lines: &mut Lines<'a>,
    sink: &mut Collector,
    mut parse_line: impl FnMut(Place, &'a str, &mut Collector) -> Result<()>,
) -> Result<()> {
    for (place, line) in lines.map(|(place, line)| (place, trim(line))) {
        if !line.is_empty() {
            let outcome = parse_line(place, line, sink);
            sink.tolerate(place, outcome)?;
        }
    }
    Ok(())
}

/// Refuses the column flags that a format with fixed columns has no use for.
///
/// `choices` are the values that some flags may take besides `none`.
fn check_column_flags(
    format: Format,
    options: &ReadOptions,
    choices: &[(Role, &[&str])],
) -> Result<()> {
    if let Some(flag) =
        options.given().into_iter().find(|flag| matches!(*flag, "where" | "hits" | "separator"))
    {
        return Err(Fault::usage(message!(
            setting(flag),
            " does not apply to the {format} format"
        )));
    }
    for role in Role::ALL {
        let values = choices.iter().find(|(known, _)| *known == role).map(|(_, values)| *values);
        let flag = role.name();
        match (role.flag(options), values) {
            (None, _) => {}
            (Some(value), Some(values)) if value == "none" || values.contains(&value) => {}
            (Some(_), Some(values)) => {
                let values =
                    values.iter().chain(&["none"]).copied().collect::<Vec<_>>().join(" or ");
                return Err(Fault::usage(message!(
                    "in the {format} format, ",
                    setting(flag),
                    " takes {values}"
                )));
            }
            (Some(_), None) => {
                return Err(Fault::usage(message!(
                    setting(flag),
                    " does not apply to the {format} format"
                )));
            }
        }
    }
    Ok(())
}

/// An open input.
pub enum Input {
    Rows(Box<dyn RowReader>),
    /// It holds finished requests, which need no collector.
    Binary(Box<binary::Reader>),
}

/// Anything that feeds a collector.
pub trait RowReader: Send {
    /// Waits for input once, and passes on the rows in it. False at the end.
    fn advance(&mut self, table: &mut Table, sink: &mut Collector) -> Result<bool>;
}

/// Works out the format of `content`, which comes from `path`, and sets up its reader.
pub fn open(
    content: Content,
    path: &Path,
    table: &mut Table,
    sink: &mut Collector,
) -> Result<Input> {
    let encoding = sink.options.encoding.as_deref().map(encoding_named).transpose()?;
    #[allow(clippy::infallible_destructuring_match, reason = "a feature adds an arm")]
    let bytes = match content {
        Content::Bytes(bytes) => bytes,
        #[cfg(feature = "workbooks")]
        Content::Workbook(zip) => {
            let (name, text) = workbook::sheet_text(zip, &sink.options)?;
            sink.reading.format = Format::Xlsx;
            sink.reading.note("sheet", &name);
            let text = Text::new(crate::input::Bytes::of_text(text)?, Some(encoding_rs::UTF_8));
            let parser = Box::new(csv::Csv::of_sheet());
            return Ok(Input::Rows(Box::new(TextReader::new(text, parser, true))));
        }
    };
    sink.reading.compression = bytes.compression.or(sink.reading.compression);
    let known = sink
        .options
        .format
        .or_else(|| detect::by_magic(bytes.head()))
        .or(sink.options.log_format.as_ref().map(|_| Format::AccessLog))
        .or(sink.options.separator.as_ref().map(|_| Format::Csv))
        .or_else(|| detect::by_name(path));
    sink.reading.format = known.unwrap_or_default();
    if sink.options.log_format.is_some() && known != Some(Format::AccessLog) {
        return Err(Fault::usage(message!(
            setting("log_format"),
            " applies only to a log of lines"
        )));
    }
    match known {
        Some(Format::Tisp) => {
            check_column_flags(Format::Tisp, &sink.options, &[])?;
            return Ok(Input::Binary(Box::new(binary::Reader::new(bytes, sink)?)));
        }
        #[cfg(not(feature = "parquet"))]
        Some(Format::Parquet) => return Err(Fault::file(crate::error::needs_feature("parquet"))),
        #[cfg(feature = "parquet")]
        Some(Format::Parquet) => {
            return Ok(Input::Rows(Box::new(parquet::ParquetReader::new(bytes, table, sink)?)));
        }
        Some(Format::Xlsx) => {
            return Err(Fault::file(message!(
                "this is not an .xlsx workbook; leave out ",
                setting("format")
            )));
        }
        _ => {}
    }
    let mut text = Text::new(bytes, encoding);
    text.fill()?;
    let format = loop {
        match known.or_else(|| detect::by_content(text.lines())) {
            Some(format) => break format,
            None => text.fill()?,
        }
    };
    sink.reading.format = format;
    if matches!(format, Format::AccessLog | Format::W3c) {
        text.expect_junk();
    }
    let parser: Box<dyn Parser> = match format {
        Format::Json => Box::new(json::Json::default()),
        Format::AccessLog => Box::new(lines::LineLog::new(&sink.options)?),
        Format::W3c => Box::new(w3c::W3c::default()),
        Format::Jellyfin => Box::new(w3c::W3c::jellyfin(table, sink)?),
        Format::Actions => Box::new(actions::Actions::new(table, sink)?),
        Format::Bed => Box::new(bed::Bed::new(sink)?),
        Format::Swf => Box::new(swf::Swf::new(sink)?),
        Format::Dimacs => Box::new(dimacs::Dimacs::new(sink)?),
        _ => Box::new(csv::Csv::new(&sink.options)?),
    };
    Ok(Input::Rows(Box::new(TextReader::new(text, parser, false))))
}
