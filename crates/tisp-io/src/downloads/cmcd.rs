//! Common Media Client Data (CTA-5004), which players add to their requests.

use std::borrow::Cow;

use xxhash_rust::xxh3::xxh3_64;

#[derive(Clone, Copy, Default)]
pub struct Cmcd {
    /// A hash of `sid`.
    pub session: Option<u64>,
    /// `d`, the length of the segment.
    pub segment_millis: Option<u32>,
}

impl Cmcd {
    /// Takes in the `CMCD=…` of a query, if it has one.
    #[inline]
    pub fn read_query(&mut self, query: &str) {
        let mut equals = memchr::memchr_iter(b'=', query.as_bytes());
        if let Some(at) = equals.find(|&at| query[..at].ends_with("CMCD")) {
            self.read_pairs(query[at + 1..].split(['&', ' ']).next().unwrap_or_default());
        }
    }

    /// Takes in a list such as `d=4000,sid="a"`, as a header has it.
    pub fn read_pairs(&mut self, text: &str) {
        // Some logs encode what was already encoded.
        let once = percent_decoded(text);
        for pair in percent_decoded(&once).split(',') {
            match pair.trim_ascii().split_once('=') {
                Some(("d", millis)) => self.segment_millis = millis.parse().ok(),
                Some(("sid", id)) => {
                    let id = id
                        .trim_start_matches("\\x22")
                        .trim_end_matches("\\x22")
                        .trim_matches(['"', '\\']);
                    self.session = (!id.is_empty()).then(|| xxh3_64(id.as_bytes()));
                }
                _ => {}
            }
        }
    }
}

fn percent_decoded(text: &str) -> Cow<'_, str> {
    let Some((first, rest)) = text.split_once('%') else { return text.into() };
    let mut decoded = String::with_capacity(text.len());
    decoded += first;
    for part in rest.split('%') {
        let escape = part.split_at_checked(2);
        match escape.and_then(|(hex, after)| Some((u8::from_str_radix(hex, 16).ok()?, after))) {
            Some((byte, after)) => {
                decoded.push(byte.into());
                decoded += after;
            }
            None => decoded.extend(["%", part]),
        }
    }
    decoded.into()
}
