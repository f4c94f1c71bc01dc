//! Finds a table's header and separator, below whatever stands above it.
//!
//! A header is a line whose names make a table of viewings, events or downloads. Where no line does,
//! the first row of the last table that was passed is asked whether its values do.

use std::{borrow::Cow, sync::Arc};

use tisp_core::{message, setting};

use super::record::{self, SPACES};
use crate::{
    ReadOptions,
    error::{Fault, FaultKind, Place, Result, quoted},
    input::Lines,
    table::{Columns, Header, Role, try_columns},
    values::{is_date, is_value, trim},
};

/// The byte between fields, and its name.
pub type Separator = (u8, &'static str);

/// In the order tried. Commas come late because they are also decimal marks.
const SEPARATORS: [Separator; 5] =
    [(b'\t', "tab"), (b';', "semicolon"), (b'|', "bar"), (b',', "comma"), (SPACES, "spaces")];
/// Details of an export can look like rows, so the search goes on past a few.
const MAX_ROWS_ABOVE_HEADER: usize = 30;
const MAX_LINES_ABOVE_HEADER: usize = 200;

/// How the rows of a table are laid out.
#[derive(Clone)]
pub struct Layout {
    pub separator: Separator,
    /// It has a name for each field. Without a header in the file they are `1`, `2` and so on.
    pub header: Arc<Header>,
    /// The roles, as far as the header and perhaps one row show them.
    pub columns: Arc<Columns>,
    /// The lines above the header that are neither blank nor comments.
    pub title_lines: usize,
}

impl Layout {
    pub fn new(
        separator: Separator,
        header: Header,
        first_row: Option<&[Cow<'_, str>]>,
        options: &ReadOptions,
    ) -> Result<Self> {
        let header = Arc::new(header);
        let columns = try_columns(&header, first_row, options)?.into();
        Ok(Self { separator, header, columns, title_lines: 0 })
    }
}

/// The separator that the setting of that name gives.
pub fn separator_named(text: &str) -> Result<Separator> {
    let byte = match text.as_bytes() {
        b"\\t" => Some(b'\t'),
        b"space" => Some(SPACES),
        &[byte] if !byte.is_ascii_alphanumeric() && !b"\"\r\n".contains(&byte) => Some(byte),
        _ => SEPARATORS.iter().find(|(_, name)| *name == text).map(|&(byte, _)| byte),
    };
    let byte = byte.ok_or_else(|| {
        let problem = ": expected tab, space or one ASCII mark, such as ';'";
        Fault::usage(message!(setting("separator"), " ", quoted(text), problem))
    })?;
    Ok(SEPARATORS.into_iter().find(|&(known, _)| known == byte).unwrap_or((byte, "as given")))
}

/// Passes over the lines up to the first row. With `None` it passes none: more text is needed, or the
/// file has no rows.
pub fn find_table(
    lines: &mut Lines<'_>,
    separator: Option<Separator>,
    options: &ReadOptions,
) -> Result<Option<Layout>> {
    let mut search = HeaderSearch {
        separator,
        options,
        ahead: lines.clone(),
        tentative: None,
        suspects: Vec::new(),
        last_table: None,
        failure: None,
        rows_passed: 0,
        lines_passed: 0,
    };
    let layout = search.run()?;
    if layout.is_some() {
        *lines = search.ahead;
    }
    Ok(layout)
}

/// One way to split a record.
#[derive(Clone)]
struct Split<'a> {
    separator: Separator,
    place: Place,
    fields: Vec<Cow<'a, str>>,
    after: Lines<'a>,
}

impl Split<'_> {
    fn filled(&self) -> impl Iterator<Item = &str> {
        self.fields.iter().map(|field| &**field).filter(|field| !field.is_empty())
    }

    fn has_value(&self) -> bool {
        self.filled().any(is_value)
    }

    fn is_alike(&self, other: &Self) -> bool {
        self.separator == other.separator && self.fields.len() == other.fields.len()
    }

    fn names(&self) -> Header {
        Header::new(self.fields.iter().map(|field| &**field)).at(self.place)
    }

    fn numbers(&self) -> Header {
        Header::new((1..=self.fields.len()).map(|number| number.to_string())).at(self.place)
    }

    fn as_header(&self, options: &ReadOptions) -> Result<Layout> {
        Layout::new(self.separator, self.names(), None, options)
    }

    /// The layout of a table that starts with this row, and has no header.
    fn as_first_row(&self, options: &ReadOptions) -> Result<Layout> {
        let width =
            self.fields.iter().rposition(|field| !field.is_empty()).map_or(0, |last| last + 1);
        let mut header = self.numbers();
        if options.start.is_none()
            && options.time.is_none()
            && matches!(width, 2 | 3)
            && self.filled().all(is_value)
        {
            let options = header.options.insert(options.clone());
            options.start = Some((width - 1).to_string());
            if options.duration.is_none() {
                options.end.get_or_insert(width.to_string());
            }
            if width == 3 && Role::ALL.iter().all(|role| role.flag(options) != Some("1")) {
                options.id.get_or_insert("1".into());
            }
        }
        Layout::new(self.separator, header, None, options).map_err(|_| {
            Fault::file(message!(
                "this row has {width} fields and no header above it; add one such as id,start,end, or \
                 give columns by number, as in ",
                setting("id").to(1),
                " ",
                setting("start").to(2),
                " ",
                setting("end").to(3),
                advice_on_lines()
            ))
        })
    }

    fn has_time_where(&self, layout: &Layout) -> bool {
        let mut indices =
            [Role::Start, Role::Time].into_iter().flat_map(|role| &layout.columns[role].indices);
        self.separator == layout.separator
            && indices.any(|&index| self.fields.get(index).is_some_and(|field| is_value(field)))
    }
}

/// Rows that were passed, since no names gave them roles.
struct PassedTable<'a> {
    header: Option<Split<'a>>,
    first_row: Split<'a>,
    /// The text from the first row on.
    rows: Lines<'a>,
    title_lines: usize,
}

struct HeaderSearch<'a, 'o> {
    /// The only one to try, if it is known.
    separator: Option<Separator>,
    options: &'o ReadOptions,
    /// The text that has not been passed.
    ahead: Lines<'a>,
    /// A header that could also be prose, such as a comment. A row below it confirms it.
    tentative: Option<Layout>,
    /// Lines that have the look of a header, and why their names are of no use.
    suspects: Vec<(Split<'a>, Fault)>,
    last_table: Option<PassedTable<'a>>,
    /// Why the latest line that looked like a row could not be read.
    failure: Option<Fault>,
    rows_passed: usize,
    lines_passed: usize,
}

impl<'a> HeaderSearch<'a, '_> {
    fn run(&mut self) -> Result<Option<Layout>> {
        while self.rows_passed <= MAX_ROWS_ABOVE_HEADER
            && self.lines_passed <= MAX_LINES_ABOVE_HEADER
        {
            let mut after = self.ahead.clone();
            let Some((place, line)) = after.next().map(|(place, line)| (place, trim(line))) else {
                let is_bare_header = self.tentative.is_some() && self.rows_passed == 0;
                if self.ahead.at_end() && self.lines_passed > 0 && !is_bare_header {
                    break;
                }
                return Ok(None);
            };
            if let Some(comment) = ["#", "//"].iter().find_map(|mark| line.strip_prefix(mark)) {
                let splits =
                    splits(&Lines::of(comment), place, self.separator)?.unwrap_or_default();
                let mut names = splits.iter().filter(|split| !split.has_value());
                self.tentative = names
                    .find_map(|split| split.as_header(self.options).ok())
                    .or(self.tentative.take());
            } else if line.contains(char::is_alphanumeric) && !line.starts_with("sep=") {
                let Some(splits) = splits(&self.ahead, place, self.separator)? else {
                    return Ok(None);
                };
                if let Some(layout) = self.examine(&splits) {
                    return Ok(Some(Layout { title_lines: self.lines_passed, ..layout }));
                }
                self.lines_passed += 1;
            }
            self.ahead = after;
        }
        self.by_values().map(Some).ok_or_else(|| self.explain())
    }

    /// The layout, if this record is the header (then passed over) or the first row.
    fn examine(&mut self, splits: &[Split<'a>]) -> Option<Layout> {
        if let Some(layout) =
            self.tentative.take_if(|layout| splits.iter().any(|split| split.has_time_where(layout)))
        {
            self.lines_passed = self.lines_passed.saturating_sub(1);
            return Some(layout);
        }
        let all_values = splits.iter().find(|split| split.filled().all(is_value));
        let mut proper =
            splits.iter().filter(|split| split.separator.0 != SPACES || splits.len() == 1);
        let row = all_values.or_else(|| proper.find(|split| split.has_value()));
        if let Some(layout) = row.and_then(|row| self.examine_row(row, all_values.is_some())) {
            return Some(layout);
        }
        for split in splits.iter().filter(|_| all_values.is_none()) {
            match split.as_header(self.options) {
                Ok(layout) if split.separator.0 != SPACES && !split.has_value() => {
                    self.ahead = split.after.clone();
                    return Some(layout);
                }
                Ok(layout) => self.tentative = Some(layout),
                Err(fault) if row.is_none() => {
                    self.suspects.push((split.clone(), fault.at(split.place)))
                }
                Err(_) => {}
            }
        }
        None
    }

    /// The layout, if `row` begins a table with no header.
    fn examine_row(&mut self, row: &Split<'a>, has_only_values: bool) -> Option<Layout> {
        let above = self.suspects.iter().rposition(|(suspect, _)| suspect.is_alike(row));
        let (header, fault) = above.map(|index| self.suspects.remove(index)).unzip();
        match (fault, row.as_first_row(self.options)) {
            (Some(fault), _) => {
                self.failure = Some(fault);
                // Bare numbers below a header are the table, and no detail of an export.
                self.rows_passed += if has_only_values { MAX_ROWS_ABOVE_HEADER } else { 0 };
            }
            (None, Ok(layout)) if self.failure.is_none() && row.has_time_where(&layout) => {
                return Some(layout);
            }
            (None, outcome) => {
                self.failure =
                    self.failure.take().or(outcome.err().map(|fault| fault.at(row.place)))
            }
        }
        if header.is_some()
            || self
                .last_table
                .as_ref()
                .is_none_or(|table| table.first_row.fields.len() < row.fields.len())
        {
            let title_lines = self.lines_passed.saturating_sub(header.iter().count());
            self.last_table = Some(PassedTable {
                header,
                first_row: row.clone(),
                rows: self.ahead.clone(),
                title_lines,
            });
        }
        self.rows_passed += 1;
        None
    }

    /// The layout of the last table that was passed, if the values in its first row make one.
    fn by_values(&mut self) -> Option<Layout> {
        let PassedTable { header, first_row, rows, title_lines } = self.last_table.take()?;
        // Words in a line of a log are no columns.
        if header.is_none() && first_row.separator.0 == SPACES && self.separator.is_none() {
            return None;
        }
        let header = header.map_or_else(|| first_row.numbers(), |header| header.names());
        let layout =
            Layout::new(first_row.separator, header, Some(&first_row.fields), self.options).ok()?;
        self.ahead = rows;
        Some(Layout { title_lines, ..layout })
    }

    fn explain(&mut self) -> Fault {
        let suspects = self.suspects.drain(..).rev();
        let widest = suspects
            .max_by_key(|(suspect, _)| (suspect.separator.0 != SPACES, suspect.fields.len()));
        self.failure.take().or(widest.map(|(_, fault)| fault)).unwrap_or_else(|| {
            Fault::file(message!(
                "found no header such as id,start,end and no rows of numbers; if this is not a table, pass ",
                setting("format"),
                advice_on_lines()
            ))
        })
    }
}

fn advice_on_lines() -> tisp_core::Message {
    message!(
        ". If these are the lines of a log, name their fields, as in ",
        setting("log_format").to("$date $time $level [$id] $event")
    )
}

/// The ways to split the next record into two fields or more. `None` if more text is needed.
fn splits<'a>(
    lines: &Lines<'a>,
    place: Place,
    given: Option<Separator>,
) -> Result<Option<Vec<Split<'a>>>> {
    let is_one_date = lines.clone().next().is_some_and(|(_, line)| is_date(trim(line)));
    let mut splits = Vec::new();
    let tried = if given.is_some() { given.as_slice() } else { &SEPARATORS };
    for separator in tried.iter().copied().filter(|&(byte, _)| byte != SPACES || !is_one_date) {
        let mut split = Split { separator, place, fields: Vec::new(), after: lines.clone() };
        match record::split(&mut split.after, separator.0, &mut split.fields) {
            Ok(false) => return Ok(None),
            Ok(true) if split.filled().nth(1).is_some() => splits.push(split),
            Err(fault) if fault.kind() == FaultKind::File => return Err(fault.at(place)),
            _ => {}
        }
    }
    Ok(Some(splits))
}
