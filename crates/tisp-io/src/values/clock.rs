//! Times of day and lengths that are written with colons or units.

use tisp_core::{message, setting};

use super::Decimal;
use crate::{
    NumberUnit,
    error::{Fault, Result, quoted},
};

/// The parts of `1:30` or `1:30:05.5`.
pub fn split_clock(text: &str) -> Option<(i64, i64, Option<Decimal>)> {
    let mut parts = text.splitn(3, ':');
    let (first, second) = (parts.next()?, parts.next()?);
    let whole = |digits: &str| digits.parse::<u32>().ok().map(i64::from);
    let sixtieths = |digits: &str| whole(digits).filter(|&value| digits.len() == 2 && value < 60);
    let third = match parts.next() {
        None => None,
        Some(text) => {
            let (seconds, fraction) = text.split_once(['.', ',']).unwrap_or((text, "0"));
            let fraction =
                Decimal::new(fraction.parse::<u64>().ok()?.into(), fraction.len() as u32);
            Some(fraction.checked_add(sixtieths(seconds)?.into())?)
        }
    };
    Some((whole(first)?, sixtieths(second)?, third))
}

/// Reads `9:30`, `25:30:05` or `9:30 pm` as seconds.
pub fn time_of_day(text: &str) -> Option<Decimal> {
    let text = text.to_ascii_lowercase();
    let twelve_hour = text.strip_suffix("am").or(text.strip_suffix("pm"));
    let (hours, minutes, seconds) = split_clock(twelve_hour.unwrap_or(&text).trim_end())?;
    let hours = match twelve_hour {
        None => hours,
        Some(_) if (1..=12).contains(&hours) => hours % 12 + 12 * i64::from(text.ends_with("pm")),
        Some(_) => return None,
    };
    seconds.unwrap_or(Decimal::ZERO).checked_add((hours * 3600 + minutes * 60).into())
}

/// Reads `01:30:00`, `2:01:30:00` with days, `1h30m` or `PT1H30M` as seconds.
pub fn written_length(text: &str, unit: Option<NumberUnit>) -> Result<Decimal> {
    let seconds = match (split_clock(text), unit) {
        (Some((_, _, Some(_))), _) | (Some(_), Some(NumberUnit::Min | NumberUnit::H)) => {
            time_of_day(text)
        }
        (Some((minutes, seconds, None)), Some(NumberUnit::S)) => {
            Some((minutes * 60 + seconds).into())
        }
        (Some(_), _) => {
            return Err(Fault::file(message!(
                quoted(text),
                " could be hours and minutes or minutes and seconds; pass ",
                setting("time_unit").to("min"),
                " or ",
                setting("time_unit").to("s"),
                " for its last part"
            )));
        }
        (None, _) if text.bytes().filter(|&byte| byte == b':').count() == 3 => {
            text.split_once(':').and_then(|(days, clock)| {
                time_of_day(clock)?
                    .checked_add((i64::from(days.parse::<u32>().ok()?) * 86_400).into())
            })
        }
        (None, _) => {
            let days_are_24_hours = jiff::SpanRelativeTo::days_are_24_hours();
            let span = text.parse::<jiff::Span>().ok();
            let length = span.and_then(|span| span.to_duration(days_are_24_hours).ok());
            length.map(|length| Decimal::new(length.as_nanos(), 9))
        }
    };
    seconds.ok_or_else(|| {
        let message = format!("{} is not a length such as 90, 01:30:00 or 1h30m", quoted(text));
        Fault::row("not a length", message)
    })
}
