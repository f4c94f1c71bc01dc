//! The time zone that the user names.

use jiff::tz::TimeZone;

use crate::{
    ReadError, ReadOptions,
    error::{Fault, quoted},
};

/// The zone that the setting `timezone` names: `Europe/Lisbon`, or an offset such as `+02:00`.
pub fn time_zone(options: &ReadOptions) -> Result<Option<TimeZone>, ReadError> {
    Ok(zone_of(options)?)
}

pub(crate) fn zone_of(options: &ReadOptions) -> Result<Option<TimeZone>, Fault> {
    let Some(name) = &options.timezone else { return Ok(None) };
    let offset = crate::date_syntax::parse_offset(name)
        .and_then(|east| jiff::tz::Offset::from_seconds(east).ok());
    offset.map(TimeZone::fixed).or_else(|| TimeZone::get(name).ok()).map(Some).ok_or_else(|| {
        if jiff::tz::db().is_definitively_empty() {
            return Fault::usage(
                "this machine has no database of time zones; give ‹timezone› an offset such as \
                 +02:00, or turn on the feature `time-zones` of tisp",
            );
        }
        Fault::usage(format!(
            "‹timezone› {}: no such zone; give a name such as Europe/Lisbon, or an offset such \
             as +02:00",
            quoted(name)
        ))
    })
}
