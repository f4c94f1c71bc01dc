//! The attendance reports of Zoom and Teams, which have several tables, one below another.

use memchr::memmem;

use crate::{input::Lines, table::simplified};

/// Whether the text begins as a report of Teams does. The table of joins comes after a list of
/// everyone, which may be long.
pub fn begins_report(lines: &Lines<'_>) -> bool {
    let first_line =
        lines.clone().next().map_or("", |(_, line)| line.trim_start_matches(['\u{feff}', '"']));
    first_line.starts_with("1. ")
}

/// Passes over what stands above the header of an attendance, and counts those lines.
/// `None` if no such header has arrived.
pub fn skip_to_header(lines: &mut Lines<'_>) -> Option<usize> {
    let text = lines.rest();
    let find = |mark: &str| memmem::find(text.as_bytes(), mark.as_bytes());
    let at = ["Leave Time", "Leave time", "LEAVE TIME", "leave time"]
        .into_iter()
        .filter_map(find)
        .min()?;
    let start = text[..at].rfind(['\n', '\r']).map_or(0, |end| end + 1);
    let (_, line) = Lines::of(&text[start..]).next()?;
    is_header(&line.split([',', ';', '\t', '|']).collect::<Vec<_>>()).then(|| {
        lines.pass(start);
        Lines::of(&text[..start]).filter(|(_, line)| line.contains(char::is_alphanumeric)).count()
    })
}

pub fn is_header(fields: &[impl AsRef<str>]) -> bool {
    let has = |name: &&str| fields.iter().any(|field| simplified(field.as_ref()) == *name);
    ["jointime", "leavetime"].iter().all(has)
}

/// Whether a line of one field begins another table, as `4. Meeting Engagement` does.
pub fn is_title(field: &str) -> bool {
    let is_numbered =
        field.split_once(". ").is_some_and(|(number, _)| number.parse::<u8>().is_ok());
    is_numbered || field.ends_with(" Details") || field.ends_with(" Attended")
}
