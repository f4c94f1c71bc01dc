//! Saved dates and times, as people write them. A value that is neither is shown as it was saved.

use jiff::{civil::Date, fmt::temporal::Pieces};

/// `2025-03-29` as `29 March`.
pub fn day(date: &str) -> String {
    formatted(date, "%-d %B")
}

/// The same as `Saturday 29 March 2025`.
pub fn named_day(date: &str) -> String {
    formatted(date, "%A %-d %B %Y")
}

/// The same as `29 March 2025`.
pub fn full_day(date: &str) -> String {
    formatted(date, "%-d %B %Y")
}

/// `from 31 March to 27 April 2025`, or `on 31 March 2025`.
pub fn period(first: &str, last: &str) -> String {
    if first == last {
        return format!("on {}", full_day(first));
    }
    let is_one_year = formatted(first, "%Y") == formatted(last, "%Y");
    format!("from {} to {}", if is_one_year { day(first) } else { full_day(first) }, full_day(last))
}

/// An RFC 3339 time as `21:47 on Saturday 8 March 2025`, by its own clock.
pub fn moment(time: &str) -> String {
    let pieces = Pieces::parse(time).ok();
    let local = pieces.and_then(|pieces| Some(pieces.date().to_datetime(pieces.time()?)));
    local.map_or(time.into(), |local| local.strftime("%H:%M on %A %-d %B %Y").to_string())
}

fn formatted(date: &str, layout: &str) -> String {
    date.parse::<Date>().map_or(date.into(), |date| date.strftime(layout).to_string())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dates_are_worded_and_other_values_are_left_alone() {
        assert_eq!(moment("2025-03-08T21:47:01+05:30"), "21:47 on Saturday 8 March 2025");
        assert_eq!(moment("1200.5"), "1200.5");
        assert_eq!(period("2025-03-31", "2025-04-27"), "from 31 March to 27 April 2025");
        assert_eq!(period("2025-12-29", "2026-01-04"), "from 29 December 2025 to 4 January 2026");
    }
}
