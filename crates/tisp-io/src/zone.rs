//! The time zone that the user names.

use tisp_core::Zone;

#[cfg(feature = "files")]
pub use self::database::rules_of;
use crate::{
    ReadOptions,
    date_syntax::parse_offset,
    error::{Fault, Result},
};

/// The zone that `timezone` names, if it is given.
pub fn zone_of(options: &ReadOptions) -> Result<Option<Zone>> {
    let Some(name) = &options.timezone else { return Ok(None) };
    match parse_offset(name) {
        Some(east) => Ok(Some(Zone::fixed(east))),
        #[cfg(feature = "jiff")]
        None => database::zone_named(name).map(Some),
        #[cfg(not(feature = "jiff"))]
        None => Err(no_database()),
    }
}

fn no_database() -> Fault {
    Fault::usage(
        "there is no database of time zones; give ‹timezone› an offset such as +02:00, or turn on \
         the feature `time-zones` of tisp",
    )
}

#[cfg(feature = "jiff")]
mod database {
    use std::sync::Arc;

    use jiff::{
        Timestamp,
        tz::{Offset, TimeZone},
    };

    use super::*;
    use crate::error::quoted;

    /// What it takes to read local times in the zone called `name`.
    pub fn rules_of(name: &str) -> Result<TimeZone> {
        let offset = parse_offset(name).and_then(|east| Offset::from_seconds(east).ok());
        offset.map(TimeZone::fixed).or_else(|| TimeZone::get(name).ok()).ok_or_else(|| {
            if jiff::tz::db().is_definitively_empty() {
                return no_database();
            }
            Fault::usage(format!(
                "‹timezone› {}: no such zone; give a name such as Europe/Lisbon, or an offset such \
                 as +02:00",
                quoted(name)
            ))
        })
    }

    pub fn zone_named(name: &str) -> Result<Zone> {
        let rules = rules_of(name)?;
        let name = rules.iana_name().map(Into::into);
        let offset_seconds = move |second| {
            Timestamp::from_second(second).map_or(0, |moment| rules.to_offset(moment).seconds())
        };
        Ok(Zone { name, offset_seconds: Arc::new(offset_seconds) })
    }
}
