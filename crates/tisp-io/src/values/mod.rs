//! The values in cells: numbers, dates and lengths, however they are spelled.

mod clock;
mod convention;
mod date;
mod date_syntax;
mod number;
mod shape;
mod time;
pub mod typed;

pub use clock::written_length;
pub use date_syntax::parse_offset;
pub use number::Numbers;
pub use shape::{Shape, first_address, is_address};
pub use time::{Times, TimesState, unix_unit};
pub use tisp_core::Decimal;

/// `text` without the padding and invisible marks that exports leave around a value.
#[inline]
pub fn trim(text: &str) -> &str {
    match text.as_bytes() {
        [] | [b'!'..=b'~'] | [b'!'..=b'~', .., b'!'..=b'~'] => text,
        _ => trim_unusual(text),
    }
}

fn trim_unusual(text: &str) -> &str {
    text.trim_matches(|c: char| {
        c.is_whitespace() || matches!(c, '\0' | '\u{1a}' | '\u{200b}' | '\u{feff}')
    })
}

/// Whether `text` is a number, a date or a time of day, rather than a name.
pub fn is_value(text: &str) -> bool {
    number::is_number(text) || is_date(text) || clock::split_clock(text).is_some()
}

/// Whether `text` has the form of a date.
pub fn is_date(text: &str) -> bool {
    date_syntax::parse(text).is_some()
}
