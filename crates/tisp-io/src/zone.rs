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

/// The offset that the abbreviation of a zone stands for, if it is in wide use for only one.
pub fn offset_abbreviated(abbreviation: &str) -> Option<&'static str> {
    Some(match abbreviation {
        "HST" => "-10:00",
        "AKST" => "-09:00",
        "PST" | "AKDT" => "-08:00",
        "MST" | "PDT" => "-07:00",
        "MDT" => "-06:00",
        "EST" | "CDT" => "-05:00",
        "EDT" => "-04:00",
        "BRT" => "-03:00",
        "UTC" | "GMT" | "WET" => "+00:00",
        "CET" | "WEST" | "BST" => "+01:00",
        "CEST" | "EET" | "SAST" => "+02:00",
        "EEST" | "MSK" => "+03:00",
        "HKT" | "SGT" | "AWST" => "+08:00",
        "JST" | "KST" => "+09:00",
        "AEST" => "+10:00",
        "AEDT" => "+11:00",
        "NZST" => "+12:00",
        "NZDT" => "+13:00",
        _ => return None,
    })
}
