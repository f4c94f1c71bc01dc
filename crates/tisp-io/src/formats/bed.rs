//! BED3 to BED12: a feature is a request, its blocks are segments, its chromosome a resource.

use tisp_core::Id;

use super::{Parser, check_column_flags, each_line};
use crate::{
    DecimalMark, Format,
    collect::{Collector, Given, Grouping, Row},
    error::{Fault, Result, quoted},
    input::Lines,
    limits,
    table::{Role, Table},
    values::{Decimal, Numbers, is_value, trim},
};

const FIELDS: [&str; 12] = [
    "chrom",
    "chromStart",
    "chromEnd",
    "name",
    "score",
    "strand",
    "thickStart",
    "thickEnd",
    "itemRgb",
    "blockCount",
    "blockSizes",
    "blockStarts",
];
const SCORE: usize = 4;
const STRAND: usize = 5;

pub struct Bed {
    numbers: Numbers,
    spans: Vec<(Decimal, Decimal)>,
    has_resources: bool,
    has_weights: bool,
    has_feature: bool,
}

impl Bed {
    pub fn new(sink: &mut Collector) -> Result<Self> {
        let choices = [(Role::Weight, &["score"][..]), (Role::Resource, &["chrom"])];
        check_column_flags(Format::Bed, &sink.options, &choices)?;
        let has_resources = sink.options.resource.as_deref() != Some("none");
        let has_weights = sink.options.weight.as_deref() == Some("score");
        let columns = [
            (Role::Start, 1, true),
            (Role::End, 2, true),
            (Role::Weight, SCORE, has_weights),
            (Role::Resource, 0, has_resources),
        ];
        let used = columns.into_iter().filter(|&(.., is_used)| is_used);
        sink.reading.columns =
            used.map(|(role, index, _)| (role.name(), FIELDS[index].into())).collect();
        sink.reading.time_unit = "bases".into();
        Ok(Self {
            numbers: Numbers::new(Some(DecimalMark::Point)),
            spans: Vec::new(),
            has_resources,
            has_weights,
            has_feature: false,
        })
    }

    fn feature(&mut self, fields: &[&str], sink: &mut Collector) -> Result<()> {
        let &[chromosome, start_text, end_text, ..] = fields else {
            let message = "a BED line has a chromosome, a start and an end, between tabs";
            return Err(Fault::row("wrong number of fields", message));
        };
        let (start, end) = (self.position(start_text, 1)?, self.position(end_text, 2)?);
        if end < start {
            return Err(Fault::reversed(start_text, end_text).in_column(FIELDS[2]));
        }
        self.spans.clear();
        if !self.take_blocks(fields, (start, end), sink)? {
            self.spans.clear();
            self.spans.push((start, end));
        }
        let score = self.has_weights.then(|| fields.get(SCORE).copied().unwrap_or_default());
        let weight = score.map(|score| self.numbers.parse(score)).transpose();
        let given = Given {
            weight: weight.map_err(|fault| fault.in_column(FIELDS[SCORE]))?,
            resource: self.has_resources.then_some(chromosome),
            ..Given::default()
        };
        let name = fields.get(3).filter(|name| !matches!(**name, "" | "."));
        let id = name.map_or(Id::Number(sink.row_count), |name| Id::parse(name));
        sink.push(&Row { id, grouping: Grouping::Alone, spans: &self.spans, given })
    }

    /// False if the line has no blocks. Many tools put columns of their own where those would be.
    fn take_blocks(
        &mut self,
        fields: &[&str],
        feature: (Decimal, Decimal),
        sink: &mut Collector,
    ) -> Result<bool> {
        let Some(&[count, sizes, offsets]) = fields.get(9..) else { return Ok(false) };
        let is_list = |text: &str| {
            !text.is_empty()
                && text.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b',' | b'-' | b' '))
        };
        let has_strand = is_strand(fields[STRAND]);
        let is_damaged = has_strand
            && [sizes, offsets].into_iter().any(|text| is_list(text) && text.contains(','));
        if !is_list(count) || !(is_damaged || (is_list(sizes) && is_list(offsets))) {
            return Ok(false);
        }
        match self.blocks(count, [sizes, offsets], feature) {
            Ok(()) => {
                let starts = self.spans.iter().map(|span| span.0).min();
                if starts.zip(self.spans.iter().map(|span| span.1).max()) == Some(feature) {
                    return Ok(true);
                }
            }
            Err(fault) if has_strand => return Err(fault),
            Err(_) => {}
        }
        sink.reading
            .count_merges("features taken whole, since columns 10 to 12 do not span them", 1);
        sink.reading.warn(
            "columns 10 to 12 are not blocks that span their feature, so such features were taken \
             whole; in BED12 the first block begins at the start and the last ends at the end",
        );
        Ok(false)
    }

    fn blocks(
        &mut self,
        count: &str,
        lists: [&str; 2],
        (start, end): (Decimal, Decimal),
    ) -> Result<()> {
        let [sizes, offsets] = lists.map(|list| list.trim_end_matches(',').split(',').map(trim));
        let (size_count, offset_count) = (sizes.clone().count(), offsets.clone().count());
        if count.parse() != Ok(size_count) || offset_count != size_count {
            let message = format!(
                "{} does not match the {size_count} sizes and {offset_count} starts",
                quoted(count)
            );
            return Err(Fault::row("invalid blocks", message).in_column(FIELDS[9]));
        }
        limits::check_request(size_count)?;
        for (index, (size, offset)) in sizes.zip(offsets).enumerate() {
            let (size, offset) = (self.position(size, 10)?, self.position(offset, 11)?);
            let span =
                start.checked_add(offset).and_then(|from| Some((from, from.checked_add(size)?)));
            self.spans.push(span.filter(|&(_, to)| to <= end).ok_or_else(|| {
                let message = format!(
                    "block {}, of size {size} at offset {offset}, runs past the feature's end at {end}",
                    index + 1
                );
                Fault::row("invalid blocks", message).in_column(FIELDS[10])
            })?);
        }
        Ok(())
    }

    fn position(&mut self, text: &str, field: usize) -> Result<Decimal> {
        let position = self.numbers.parse(text).and_then(|position| {
            if position.places() == 0 && position >= Decimal::ZERO {
                return Ok(position);
            }
            Err(Fault::row(
                "out of range",
                format!("{} is not a whole number from 0 up", quoted(text)),
            ))
        });
        position.map_err(|fault| fault.in_column(FIELDS[field]))
    }
}

fn is_strand(text: &str) -> bool {
    matches!(text, "+" | "-" | "." | "?")
}

/// BED allows tabs and spaces alike between fields, but people put spaces in names between tabs.
fn split(line: &str) -> Vec<&str> {
    let by_tabs: Vec<_> = line.split('\t').map(trim).take(FIELDS.len()).collect();
    if !by_tabs.iter().any(|field| field.contains(' ')) {
        return by_tabs;
    }
    let by_spaces: Vec<_> = line.split_whitespace().take(FIELDS.len()).collect();
    let has_strand = |fields: &[&str]| fields.get(STRAND).is_some_and(|field| is_strand(field));
    let has_more = by_spaces.len() > by_tabs.len() && has_strand(&by_spaces);
    let has_positions = by_tabs.len() >= 3
        && by_tabs[1..3].iter().all(|field| is_value(field) && !field.contains(' '));
    if has_positions && (!has_more || (has_strand(&by_tabs) && by_spaces.len() < FIELDS.len())) {
        by_tabs
    } else {
        by_spaces
    }
}

impl Parser for Bed {
    fn parse(&mut self, lines: &mut Lines<'_>, _: &mut Table, sink: &mut Collector) -> Result<()> {
        each_line(lines, sink, |_, line, sink| {
            let fields = split(line);
            let is_header = !self.has_feature
                && fields.len() >= 3
                && !fields.iter().any(|field| is_value(field));
            let is_setting = matches!(line.split_whitespace().next(), Some("track" | "browser"));
            if line.starts_with('#') || is_setting || is_header {
                return Ok(());
            }
            sink.row_count += 1;
            self.has_feature = true;
            self.feature(&fields, sink)
        })
    }
}
