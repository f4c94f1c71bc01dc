//! The unit of a bandwidth, from the name of its column.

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
