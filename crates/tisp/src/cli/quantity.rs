//! Flag values with units.

use std::time::Duration;

use tisp_core::{TimeKind, TimeUnit};

use crate::run::RATES;

/// A positive wall-clock time such as `10s`, `250us` or `1m30s`. A plain number counts seconds.
pub fn duration(text: &str) -> Result<Duration, String> {
    match (TimeUnit { kind: TimeKind::Seconds, places: 9 }).parse_length(text) {
        Ok(ns @ 1..) => Ok(Duration::from_nanos(ns)),
        _ => Err("expected a time such as 10s, 250us or 1m30s".into()),
    }
}

/// Requests a second, such as `5M`, `250k` or `1e6`.
pub fn rate(text: &str) -> Result<f64, String> {
    let text = text.trim().trim_end_matches("/s");
    let suffixes = [(['k', 'K'], 1e3), (['M', 'm'], 1e6), (['G', 'g'], 1e9)];
    let scaled =
        suffixes.iter().find_map(|(letters, factor)| Some((text.strip_suffix(letters)?, *factor)));
    let (number, factor) = scaled.unwrap_or((text, 1.0));
    let rate = number.parse::<f64>().ok().map(|number| number * factor);
    rate.filter(|rate| RATES.contains(rate))
        .ok_or_else(|| "expected requests a second, at least 1, such as 5M or 250k".into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantities_take_their_usual_spellings() {
        assert_eq!(["5M", "250k/s", "1e6"].map(rate), [Ok(5e6), Ok(250e3), Ok(1e6)]);
        assert!(["0", "nan", "-5M", "M"].map(rate).iter().all(Result::is_err));
        assert_eq!(duration("1m0.5s"), Ok(Duration::from_millis(60_500)));
        assert!(duration("0s").is_err());
    }
}
