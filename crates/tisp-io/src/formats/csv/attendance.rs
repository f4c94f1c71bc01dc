//! The attendance reports of Zoom and Teams, which put other tables around the one that counts.

use memchr::memmem;

use crate::{input::Lines, table::simplified};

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
    let has =
        |name: &&str| line.split([',', ';', '\t', '|']).any(|field| simplified(field) == *name);
    ["jointime", "leavetime"].iter().all(has).then(|| {
        lines.pass(start);
        Lines::of(&text[..start]).filter(|(_, line)| line.contains(char::is_alphanumeric)).count()
    })
}

/// Whether a line of one field begins another table, as `4. Meeting Engagement` does.
pub fn is_title(field: &str) -> bool {
    field.split_once(". ").is_some_and(|(number, _)| number.parse::<u8>().is_ok())
}
