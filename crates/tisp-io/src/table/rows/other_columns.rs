//! Notices a first row whose times are, or could be, times of day, beside unused columns of dates.

use tisp_core::{Message, message, setting};

use crate::{
    collect::Collector,
    doubts,
    error::quoted,
    table::{Cell, Columns, Role},
    values::is_date,
};

/// How to read the row by other columns, if any would fit. Where they are the likelier, that is a
/// doubt as well.
#[cold]
pub fn advice<'a>(columns: &Columns, cell: impl Cell<'a>, sink: &mut Collector) -> Option<Message> {
    let only_cell = |role| match columns[role].indices[..] {
        [index] => Some(cell(index)),
        _ => None,
    };
    let is_hour =
        |role| only_cell(role).is_some_and(|text| text.parse().is_ok_and(|h: u8| h <= 24));
    if only_cell(Role::Start).is_some_and(|text| text.contains(':') && !is_date(&text)) {
        return columns.advice_on_date();
    } else if sink.options.start.is_some() || !is_hour(Role::Start) || !is_hour(Role::End) {
        return None;
    }
    let mut dates = columns.ignored.iter().filter(|(index, _)| is_date(&cell(*index)));
    let ((_, first), (_, second)) = (dates.next()?, dates.next()?);
    let [start, end] = [Role::Start, Role::End].map(|role| quoted(&columns[role].name));
    let advice = message!(
        "{start} and {end} may be hours of the day, and ",
        quoted(first),
        " and ",
        quoted(second),
        " hold dates; name the columns of the times with ",
        setting("start"),
        " and ",
        setting("end")
    );
    sink.reading.doubt(doubts::GUESSED_COLUMNS, &advice);
    Some(advice)
}
