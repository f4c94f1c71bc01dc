//! The fields that follow a pattern in a line. Operators add them to a standard format.

use memchr::memchr_iter;

use super::pattern::{ends_word, is_unescaped};

/// The columns that take the fields by their place, after `seconds`.
const NUMBERED_COLUMNS: usize = 8;
/// Past this many, a new key is more likely a part of some text than a column.
const MAX_KEYS: usize = 64;

/// The columns are `seconds`, which is a whole number that stands alone as Icecast's does, then
/// `extra1` and so on, and then each key that has been seen in a `key=value`.
#[derive(Clone, Default)]
pub struct Trailing {
    keys: Vec<String>,
}

impl Trailing {
    pub fn names(&self) -> impl Iterator<Item = String> {
        let numbered = (1..=NUMBERED_COLUMNS).map(|number| format!("extra{number}"));
        ["seconds".into()].into_iter().chain(numbered).chain(self.keys.iter().cloned())
    }

    /// Appends the cells in `text` to `cells`. There may be fewer of them than columns.
    pub fn split<'a>(&mut self, mut text: &'a str, cells: &mut Vec<&'a str>) {
        text = text.trim_ascii_start();
        if text.is_empty() {
            return;
        }
        let first_numbered = cells.len() + 1;
        cells.push(if text.bytes().all(|byte| byte.is_ascii_digit()) { text } else { "" });
        cells.resize(first_numbered + NUMBERED_COLUMNS + self.keys.len(), "");
        for place in 0.. {
            let (key, value, length) = first_field(text);
            if place < NUMBERED_COLUMNS {
                cells[first_numbered + place] = if key.is_some() { &text[..length] } else { value };
            }
            if let Some(index) = key.and_then(|key| self.index_of(key)) {
                let column = first_numbered + NUMBERED_COLUMNS + index;
                cells.resize(cells.len().max(column + 1), "");
                cells[column] = value;
            }
            text = text[length..].trim_ascii_start();
            if text.is_empty() {
                return;
            }
        }
    }

    fn index_of(&mut self, key: &str) -> Option<usize> {
        let known = self.keys.iter().position(|known| known == key);
        known.or_else(|| {
            (self.keys.len() < MAX_KEYS).then(|| {
                self.keys.push(key.into());
                self.keys.len() - 1
            })
        })
    }
}

/// The key, the value and the length of the word or quoted phrase that `text` begins with.
fn first_field(text: &str) -> (Option<&str>, &str, usize) {
    let is_in_key = |byte: &u8| byte.is_ascii_alphanumeric() || b"_-.".contains(byte);
    let key_bytes = text.bytes().take_while(is_in_key).count();
    let key =
        Some(&text[..key_bytes]).filter(|_| key_bytes > 0 && text[key_bytes..].starts_with('='));
    let start = key.map_or(0, |key| key.len() + 1);
    if let Some(inside) = text[start..].strip_prefix('"') {
        let bytes = inside.as_bytes();
        let close =
            memchr_iter(b'"', bytes).find(|&at| is_unescaped(bytes, at) && ends_word(bytes, at));
        // A phrase that never closes takes the rest, so that no text is searched twice.
        return match close {
            Some(close) => (key, &inside[..close], start + close + 2),
            None => (key, inside, text.len()),
        };
    }
    // A list such as `192.0.2.1, 10.0.0.1` is one field.
    let end = memchr_iter(b' ', text.as_bytes()).find(|&at| !text[..at].ends_with(','));
    let end = end.unwrap_or(text.len());
    (key, &text[start..end], end)
}
