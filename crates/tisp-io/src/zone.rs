//! The time zone that the user names.

use jiff::tz::{Offset, TimeZone};
use tisp_core::{message, setting};

use crate::{
    ReadOptions,
    error::{Fault, Result, quoted},
    values::parse_offset,
};

/// The zone that `timezone` names, if it is given.
pub fn zone_of(options: &ReadOptions) -> Result<Option<TimeZone>> {
    let Some(name) = &options.timezone else { return Ok(None) };
    let offset = parse_offset(name).and_then(|east| Offset::from_seconds(east).ok());
    let zone = offset.map(TimeZone::fixed).or_else(|| TimeZone::get(name).ok());
    zone.map(Some).ok_or_else(|| {
        let problem = if jiff::tz::db().is_definitively_empty() {
            "there is no database of time zones; give an offset such as +02:00, or turn on the \
             feature `time-zones` of tisp"
        } else {
            "no such zone; give a name such as Europe/Lisbon, or an offset such as +02:00"
        };
        Fault::usage(message!(setting("timezone"), " ", quoted(name), ": {problem}"))
    })
}
