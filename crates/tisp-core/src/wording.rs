//! What messages share, and how they name a setting without knowing who will show it.
//!
//! One writes `‹time_unit›`, or `‹order = start›` with a value: the name of the builder's method. The
//! command line shows its own flag instead.

use std::path::Path;

/// What messages call the file at `path`.
pub fn file_name(path: &Path) -> String {
    if path == Path::new("-") { "standard input".into() } else { path.display().to_string() }
}

/// A user's text as a message shows it: in quotes, short, and with no control characters.
pub fn quoted(text: &str) -> String {
    const MAX_CHARS: usize = 60;
    match text.char_indices().nth(MAX_CHARS) {
        Some((cut, _)) => format!("{:?}...", &text[..cut]),
        None => format!("{text:?}"),
    }
}

/// `text` with each setting replaced by what `spell` makes of its name and value.
pub fn spell_settings(text: &str, spell: impl Fn(&str, Option<&str>) -> String) -> String {
    let mut parts = text.split('‹');
    let mut spelled = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        spelled += &match split_setting(part) {
            Some((name, value, rest)) => spell(name, value) + rest,
            None => format!("‹{part}"),
        };
    }
    spelled
}

/// The names of the settings in `text`.
pub fn settings_in(text: &str) -> impl Iterator<Item = &str> {
    text.split('‹').skip(1).filter_map(|part| Some(split_setting(part)?.0))
}

fn split_setting(text: &str) -> Option<(&str, Option<&str>, &str)> {
    let (setting, rest) = text.split_once('›')?;
    let (name, value) = setting.split_once(" = ").map_or((setting, None), |(n, v)| (n, Some(v)));
    let is_name = name.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'_'));
    (is_name && !name.is_empty()).then_some((name, value, rest))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_settings_are_replaced() {
        let text = "‹Quoted text› needs ‹gap› or ‹order = start›, ‹";
        let spelled = spell_settings(text, |name, value| format!("{name}:{value:?}"));
        assert_eq!(spelled, "‹Quoted text› needs gap:None or order:Some(\"start\"), ‹");
        assert!(settings_in(text).eq(["gap", "order"]));
    }
}
