//! Finds a table's header and separator, below whatever stands above it.

use std::{borrow::Cow, sync::Arc};

use tisp_core::{message, setting};

use super::record::{self, SPACES};
use crate::{
    ReadOptions,
    error::{Fault, FaultKind, Place, Result, quoted},
    input::Lines,
    table::{Columns, Role},
    values::{is_date, is_value, trim},
};

/// In the order tried. Commas come late because they are also decimal marks.
const SEPARATORS: [(u8, &str); 5] =
    [(b'\t', "tab"), (b';', "semicolon"), (b'|', "bar"), (b',', "comma"), (SPACES, "spaces")];
/// Details of an export can look like rows, so the search goes on past a few.
const MAX_ROWS_ABOVE_HEADER: usize = 30;
const MAX_LINES_ABOVE_HEADER: usize = 200;

/// How the rows of a table are laid out.
pub struct Layout {
    pub separator: u8,
    pub separator_name: &'static str,
    /// One for each field. Without a header they are `1`, `2` and so on.
    pub names: Vec<String>,
    pub columns: Arc<Columns>,
    /// The lines above the header that are neither blank nor comments.
    pub title_lines: usize,
}

/// One way to split a record.
struct Split<'a> {
    separator: (u8, &'static str),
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

    fn layout(&self, names: Vec<String>, options: &ReadOptions) -> Result<Layout> {
        let columns = Arc::new(Columns::resolve(&names, options)?);
        let (separator, separator_name) = self.separator;
        Ok(Layout { separator, separator_name, names, columns, title_lines: 0 })
    }

    fn as_header(&self, options: &ReadOptions) -> Result<Layout> {
        self.layout(self.fields.iter().map(|field| field.to_string()).collect(), options)
    }

    /// The layout of a table that starts with this row, and has no header.
    fn as_first_row(&self, options: &ReadOptions) -> Result<Layout> {
        let width =
            self.fields.iter().rposition(|field| !field.is_empty()).map_or(0, |last| last + 1);
        let mut options = options.clone();
        if options.start.is_none()
            && options.time.is_none()
            && matches!(width, 2 | 3)
            && self.filled().all(is_value)
        {
            options.start = Some((width - 1).to_string());
            if options.duration.is_none() {
                options.end.get_or_insert(width.to_string());
            }
            if width == 3 && Role::ALL.iter().all(|role| role.flag(&options) != Some("1")) {
                options.id.get_or_insert("1".into());
            }
        }
        let names = (1..=self.fields.len()).map(|number| number.to_string()).collect();
        self.layout(names, &options).map_err(|_| {
            Fault::file(message!(
                "this row has {width} fields and no header above it; add one such as \
                 id,start,end, or give columns by number, as in ",
                setting("id").to("1"),
                " ",
                setting("start").to("2"),
                " ",
                setting("end").to("3")
            ))
        })
    }

    fn has_time_where(&self, layout: &Layout) -> bool {
        let mut indices =
            [Role::Start, Role::Time].into_iter().flat_map(|role| &layout.columns[role].indices);
        self.separator.0 == layout.separator
            && indices.any(|&index| self.fields.get(index).is_some_and(|field| is_value(field)))
    }
}

/// A line that has the look of a header, but names no usable columns.
struct Suspect {
    separator: u8,
    width: usize,
    fault: Fault,
}

#[derive(Default)]
pub struct HeaderSearch {
    /// The only one to try, if it is known.
    separator: Option<(u8, &'static str)>,
    /// A header that could also be prose, such as a comment. A row below it confirms it.
    tentative: Option<Layout>,
    suspects: Vec<Suspect>,
    /// Why the latest line that looked like a row could not be read.
    failure: Option<Fault>,
    rows_passed: usize,
    lines_passed: usize,
}

impl HeaderSearch {
    /// `separator` is the setting of that name.
    pub fn new(separator: Option<&str>) -> Result<Self> {
        let Some(text) = separator else { return Ok(Self::default()) };
        let byte = match text.as_bytes() {
            b"\\t" => Some(b'\t'),
            b"space" => Some(SPACES),
            &[byte] if !byte.is_ascii_alphanumeric() && !b"\"\r\n".contains(&byte) => Some(byte),
            _ => SEPARATORS.iter().find(|(_, name)| *name == text).map(|known| known.0),
        };
        let byte = byte.ok_or_else(|| {
            Fault::usage(message!(
                setting("separator"),
                " ",
                quoted(text),
                ": expected tab, space or one ASCII mark, such as ';'"
            ))
        })?;
        let separator =
            SEPARATORS.into_iter().find(|known| known.0 == byte).or(Some((byte, "as given")));
        Ok(Self { separator, ..Self::default() })
    }

    /// Passes over lines up to the first row. `None` if more text is needed.
    pub fn advance(
        &mut self,
        lines: &mut Lines<'_>,
        options: &ReadOptions,
    ) -> Result<Option<Layout>> {
        loop {
            let mut after = lines.clone();
            let Some((place, line)) = after.next().map(|(place, line)| (place, trim(line))) else {
                return Ok(None);
            };
            if let Some(comment) = ["#", "//"].iter().find_map(|mark| line.strip_prefix(mark)) {
                let splits = splits(&Lines::of(comment), self.separator)?.unwrap_or_default();
                let mut names = splits.iter().filter(|split| !split.has_value());
                self.tentative =
                    names.find_map(|split| split.as_header(options).ok()).or(self.tentative.take());
            } else if line.contains(char::is_alphanumeric) && !line.starts_with("sep=") {
                let Some(splits) =
                    splits(lines, self.separator).map_err(|fault| fault.at(place))?
                else {
                    return Ok(None);
                };
                if let Some(layout) = self.examine(&splits, place, lines, options)? {
                    return Ok(Some(Layout { title_lines: self.lines_passed, ..layout }));
                }
                self.lines_passed += 1;
                if self.rows_passed > MAX_ROWS_ABOVE_HEADER
                    || self.lines_passed > MAX_LINES_ABOVE_HEADER
                {
                    return Err(self.explain());
                }
            }
            *lines = after;
        }
    }

    /// The layout, if this record is the header (then passed over) or the first row.
    fn examine<'a>(
        &mut self,
        splits: &[Split<'a>],
        place: Place,
        lines: &mut Lines<'a>,
        options: &ReadOptions,
    ) -> Result<Option<Layout>> {
        if let Some(layout) =
            self.tentative.take_if(|layout| splits.iter().any(|split| split.has_time_where(layout)))
        {
            self.lines_passed = self.lines_passed.saturating_sub(1);
            return Ok(Some(layout));
        }
        let all_values = splits.iter().find(|split| split.filled().all(is_value));
        let row = all_values.or_else(|| {
            let mut proper =
                splits.iter().filter(|split| split.separator.0 != SPACES || splits.len() == 1);
            proper.find(|split| split.has_value())
        });
        if let Some(row) = row {
            let above = self.suspects.iter().rposition(|suspect| {
                suspect.separator == row.separator.0 && suspect.width == row.fields.len()
            });
            match (above, row.as_first_row(options)) {
                (Some(index), _) if all_values.is_some() => {
                    return Err(self.suspects.remove(index).fault);
                }
                (Some(index), _) => self.failure = Some(self.suspects.remove(index).fault),
                (None, Ok(layout)) if self.failure.is_none() && row.has_time_where(&layout) => {
                    return Ok(Some(layout));
                }
                (None, outcome) => {
                    self.failure =
                        self.failure.take().or(outcome.err().map(|fault| fault.at(place)))
                }
            }
            self.rows_passed += 1;
        }
        for split in splits.iter().filter(|_| all_values.is_none()) {
            let (separator, width) = (split.separator.0, split.fields.len());
            match split.as_header(options) {
                Ok(layout) if separator != SPACES && !split.has_value() => {
                    *lines = split.after.clone();
                    return Ok(Some(layout));
                }
                Ok(layout) => self.tentative = Some(layout),
                Err(fault) if row.is_none() => {
                    self.suspects.push(Suspect { separator, width, fault: fault.at(place) })
                }
                Err(_) => {}
            }
        }
        Ok(None)
    }

    /// At the end of a file in which no row was found.
    pub fn finish(&mut self) -> Result<()> {
        let is_bare_header = self.tentative.is_some() && self.rows_passed == 0;
        if self.lines_passed == 0 || is_bare_header { Ok(()) } else { Err(self.explain()) }
    }

    fn explain(&mut self) -> Fault {
        let widest = self
            .suspects
            .drain(..)
            .rev()
            .max_by_key(|suspect| (suspect.separator != SPACES, suspect.width));
        self.failure.take().or(widest.map(|suspect| suspect.fault)).unwrap_or_else(|| {
            Fault::file(message!(
                "found no header such as id,start,end and no rows of numbers; if this is not a \
                 table, pass ",
                setting("format")
            ))
        })
    }
}

/// The ways to split the next record into two fields or more. `None` if more text is needed.
fn splits<'a>(
    lines: &Lines<'a>,
    given: Option<(u8, &'static str)>,
) -> Result<Option<Vec<Split<'a>>>> {
    let is_one_date = lines.clone().next().is_some_and(|(_, line)| is_date(trim(line)));
    let mut splits = Vec::new();
    let tried = if given.is_some() { given.as_slice() } else { &SEPARATORS };
    for separator in tried.iter().copied().filter(|&(byte, _)| byte != SPACES || !is_one_date) {
        let mut split = Split { separator, fields: Vec::new(), after: lines.clone() };
        match record::split(&mut split.after, separator.0, &mut split.fields) {
            Ok(false) => return Ok(None),
            Ok(true) if split.filled().nth(1).is_some() => splits.push(split),
            Err(fault) if fault.kind() == FaultKind::File => return Err(fault),
            _ => {}
        }
    }
    Ok(Some(splits))
}
