//! Units of bandwidth, in the name of a column or after a number.

use tisp_core::{Decimal, Message, message, setting};
use tisp_report::plan::Rate;

/// The words for each unit, in lower case.
const RATES: [(&[&str], &str); 5] = [
    (&["tbps", "tbit"], "Tbit/s"),
    (&["gbps", "gbit", "gigabit"], "Gbit/s"),
    (&["mbps", "mbit", "megabit"], "Mbit/s"),
    (&["kbps", "kbit", "kilobit"], "kbit/s"),
    (&["bps", "bits"], "bit/s"),
];

/// The unit that a word of `name` stands for, as in `avg_mbps`, `Bitrate (kbit/s)` or `rateKbps`.
pub fn rate_named(name: &str) -> Option<String> {
    words(name).iter().find_map(|word| {
        let lower = word.to_lowercase();
        let is_named = |part: &&str| lower == *part || lower.strip_suffix('s') == Some(part);
        let (_, unit) = RATES.iter().find(|(parts, _)| parts.iter().any(is_named))?;
        // In `MBps` the capital means bytes.
        let is_bytes = word.len() > 3 && word.ends_with("Bps");
        Some(if is_bytes { unit.replace("bit", "B") } else { (*unit).into() })
    })
}

/// The number that `text`, such as `400` or `10Gbit/s`, is of `unit`. `None` if it is no number.
pub fn in_unit(text: &str, unit: Option<&str>) -> Result<Option<Decimal>, Message> {
    let digits = text.rfind(|letter: char| letter.is_ascii_digit()).map_or(0, |last| last + 1);
    let (number, given) = (text[..digits].trim().parse::<Decimal>().ok(), text[digits..].trim());
    if number.is_none() || matches!(given, "" | ".") || Some(given) == unit {
        return Ok(number);
    }
    let rate = Rate::named(given).or_else(|| Rate::named(&rate_named(given)?));
    match (rate, unit.and_then(Rate::named)) {
        (Some(rate), Some(wanted)) => Ok(number.and_then(|number| rate.convert(number, wanted))),
        (Some(_), None) => Err(message!(
            "the demands are not known to be a bandwidth; name their column with ",
            setting("demand"),
            ", and their unit with ",
            setting("demand_unit")
        )),
        (None, _) => Err("expected a number, or a bandwidth such as 500Mbit/s or 10Gbit/s".into()),
    }
}

fn words(name: &str) -> Vec<String> {
    let (mut words, mut lower_run) = (vec![String::new()], 0);
    for letter in name.chars() {
        // One small letter before a capital is a prefix, as in `kBps`.
        if !letter.is_alphabetic() || letter.is_uppercase() && lower_run > 1 {
            words.push(String::new());
        }
        lower_run = if letter.is_lowercase() { lower_run + 1 } else { 0 };
        let last = words.len() - 1;
        words[last].extend(letter.is_alphabetic().then_some(letter));
    }
    words
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bandwidth_is_converted_exactly() {
        for (text, unit, number) in [
            ("10Gbit/s", "Mbit/s", "10000"),
            ("2.5 gbps", "kbit/s", "2500000"),
            ("1MB/s", "Mbit/s", "8"),
            ("1kbit/s", "MB/s", "0.000125"),
            ("5e2", "Mbit/s", "500"),
            ("40 streams", "streams", "40"),
        ] {
            assert_eq!(in_unit(text, Some(unit)), Ok(number.parse().ok()), "{text}");
        }
    }

    #[test]
    fn only_a_whole_word_names_a_unit() {
        for (name, unit) in [
            ("mbps", "Mbit/s"),
            ("Bitrate (kbit/s)", "kbit/s"),
            ("avgBitrateKbps", "kbit/s"),
            ("bits_per_second", "bit/s"),
            ("RATE_GBPS", "Gbit/s"),
            ("MBps", "MB/s"),
            ("bitrate", ""),
            ("exhibits", ""),
        ] {
            assert_eq!(rate_named(name).unwrap_or_default(), unit, "{name}");
        }
    }
}
