//! Logs of lines, such as a web server's: each line is split by a pattern.

mod built_in;
mod dialects;
mod pattern;
mod trailing;

use std::{borrow::Cow, sync::Arc};

use tisp_core::{message, setting};

use self::{pattern::Pattern, trailing::Trailing};
use super::Parser;
use crate::{
    ReadOptions,
    collect::Collector,
    downloads::is_media,
    error::{Fault, Place, Result, quoted},
    input::Lines,
    table::{Header, Origin, Record, Table, products},
    values::trim,
};

/// Syslog, Docker and Kubernetes put some words of their own before each line.
const MAX_PREFIX_WORDS: usize = 8;

/// A pattern, and the product that writes such lines if that is known.
#[derive(Clone)]
struct Layout {
    pattern: Arc<Pattern>,
    product: Option<&'static str>,
}

/// What the lines of one layout have shown of their columns.
#[derive(Clone, Default)]
struct Seen {
    trailing: Trailing,
    header: Option<Arc<Header>>,
}

#[derive(Clone)]
pub struct LineLog {
    layouts: Vec<Layout>,
    /// One for each layout.
    seen: Vec<Seen>,
    /// The first of the layouts that has matched, with the words before it. Most lines are like that.
    usual: Option<(usize, usize)>,
    /// Whether that has stayed the same through the latest text.
    is_steady: bool,
    /// The first line that did not match, and the part of it from which it did not.
    first_mismatch: Option<(Place, String)>,
}

impl LineLog {
    pub fn new(options: &ReadOptions) -> Result<Self> {
        let given = options.log_format.as_deref();
        let mut layouts = built_in::layouts(given.map(str::trim));
        if let Some(given) = given.filter(|_| layouts.is_empty()) {
            let parsed = dialects::pattern_text(given).and_then(|text| Ok(Pattern::parse(&text)?));
            let pattern = parsed.map_err(|problem| {
                Fault::usage(message!(setting("log_format"), " ", quoted(given), ": {problem}"))
            })?;
            layouts.push(Layout { pattern: pattern.into(), product: None });
        }
        Ok(Self::of(layouts))
    }

    fn of(layouts: Vec<Layout>) -> Self {
        let seen = layouts.iter().map(|_| Seen::default()).collect();
        Self { layouts, seen, usual: None, is_steady: false, first_mismatch: None }
    }

    /// Whether `line` has one of the built-in layouts.
    pub fn is_built_in(line: &str) -> bool {
        // Each has a time of day and several words, which spares most tables the search.
        line.contains(':')
            && line.contains(' ')
            && Self::of(built_in::layouts(None)).split(line, &mut Vec::new()).is_some()
    }

    /// Fills `cells`, and gives the layout that matches and the text after it.
    #[inline(always)]
    fn split<'a>(&mut self, line: &'a str, cells: &mut Vec<&'a str>) -> Option<(usize, &'a str)> {
        if let Some((index, words)) = self.usual
            && let Some(rest) = self.layouts[index].split(line, words, cells)
        {
            return Some((index, rest));
        }
        let layouts = 0..self.layouts.len();
        let mut tries = (0..=MAX_PREFIX_WORDS)
            .flat_map(|words| layouts.clone().map(move |index| (index, words)));
        let (index, words, rest) = tries.find_map(|(index, words)| {
            Some((index, words, self.layouts[index].split(line, words, cells)?))
        })?;
        if self.usual.is_none_or(|(usual, _)| index <= usual) {
            self.usual = Some((index, words));
        }
        Some((index, rest))
    }

    fn push<'a>(
        &mut self,
        (place, line): (Place, &'a str),
        cells: &mut Vec<&'a str>,
        table: &mut Table,
        sink: &mut Collector,
    ) -> Result<()> {
        let Some((index, rest)) = self.split(line, cells) else {
            return self.pass_mismatch(place, line, sink);
        };
        let (layout, Seen { trailing, header }) = (&self.layouts[index], &mut self.seen[index]);
        trailing.split(rest, cells);
        header.take_if(|header| header.names.len() < cells.len());
        let header = header.get_or_insert_with(|| layout.header(trailing));
        let cell = |column: usize| match cells.get(column) {
            None | Some(&"-") => Cow::Borrowed(""),
            Some(text) => Cow::Borrowed(trim(text)),
        };
        table.push(header, Record { line: Some(line), ..Record::new(place, cell) }, sink)
    }

    /// Counts junk, such as a scanner leaves. A damaged line about a viewing is an error.
    fn pass_mismatch(&mut self, place: Place, line: &str, sink: &mut Collector) -> Result<()> {
        sink.row_count += 1;
        if self.first_mismatch.is_none() {
            let from = self.layouts[0].pattern.split(line, &mut Vec::new()).err();
            self.first_mismatch = Some((place, quoted(from.unwrap_or(line))));
        }
        let target = line.split_once("\"GET ").and_then(|(_, rest)| rest.split([' ', '"']).next());
        if self.usual.is_some() && (target.is_some_and(is_media) || line.contains("] PLAY")) {
            let message = "this line is about a viewing, but is cut short or has another layout";
            return Err(Fault::row("broken line", message));
        }
        sink.reading.count_skip("not a line of the log's layout");
        Ok(())
    }
}

impl Layout {
    /// Fills `cells` if `line` matches after its first `words`, and gives the text after them.
    #[inline(always)]
    fn split<'a>(&self, line: &'a str, words: usize, cells: &mut Vec<&'a str>) -> Option<&'a str> {
        let (prefix, text) = split_after_words(line, words)?;
        // The user's pattern may match almost anything, so its prefix must end as a tag does.
        let is_prefix = words == 0
            || (!prefix.contains(['\t', '"', ';', '#', '{', ','])
                && (self.product.is_some() || prefix.ends_with([':', '|'])));
        if is_prefix { self.pattern.split(text, cells).ok() } else { None }
    }

    fn header(&self, trailing: &Trailing) -> Arc<Header> {
        let in_pattern = &self.pattern.names;
        let unless_taken = |name| if in_pattern.contains(&name) { String::new() } else { name };
        let names = in_pattern.iter().cloned().chain(trailing.names().map(unless_taken));
        let mut header = Header::new(names).in_family_of(in_pattern);
        header.origin = Origin::Lines;
        header.product = self.product.map(products::named);
        Arc::new(header)
    }
}

/// The first `words` of `line`, and the rest.
fn split_after_words(line: &str, words: usize) -> Option<(&str, &str)> {
    let (mut end, mut rest) = (0, line);
    for _ in 0..words {
        end = line.len() - rest.len() + rest.find(' ')?;
        rest = line[end..].trim_ascii_start();
    }
    Some((&line[..end], rest))
}

impl Parser for LineLog {
    fn parse(
        &mut self,
        lines: &mut Lines<'_>,
        table: &mut Table,
        sink: &mut Collector,
    ) -> Result<()> {
        let (mut cells, usual) = (Vec::new(), self.usual);
        super::each_line(lines, sink, |place, line, sink| {
            self.push((place, line), &mut cells, table, sink)
        })?;
        self.is_steady = usual.is_some() && usual == self.usual;
        Ok(())
    }

    fn fork(&self) -> Option<Box<dyn Parser>> {
        self.is_steady.then(|| Box::new(self.clone()) as _)
    }

    fn finish(&mut self, _: &mut Table, _: &mut Collector) -> Result<()> {
        let Some((place, from)) = self.first_mismatch.take().filter(|_| self.usual.is_none())
        else {
            return Ok(());
        };
        let problem = message!(
            "no line has the layout of the log, and this one differs from {from} on; pass ",
            setting("log_format"),
            " with the layout from the server's configuration"
        );
        Err(Fault::file(problem).at(place))
    }
}
