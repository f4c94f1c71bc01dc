//! Turns bytes in any encoding into text, a chunk at a time.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use tisp_core::{message, setting};

use crate::{
    Reading,
    error::{Fault, Result, quoted},
};

/// The encoding that `encoding` names.
pub fn encoding_named(label: &str) -> Result<&'static Encoding> {
    let standard = match label.to_ascii_lowercase().replace('_', "-").as_str() {
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        "latin-1" => "latin1",
        "utf16" => "utf-16",
        "utf-8-sig" => "utf-8",
        _ => label,
    };
    Encoding::for_label_no_replacement(standard.as_bytes()).ok_or_else(|| {
        Fault::usage(message!(
            setting("encoding"),
            " ",
            quoted(label),
            ": no such encoding; try utf-8, utf-16le, windows-1252 or shift_jis"
        ))
    })
}

/// Decodes as told, or as UTF-8 until the bytes show otherwise.
pub struct Decoder {
    /// Absent while the text passes for UTF-8.
    settled: Option<encoding_rs::Decoder>,
    was_guessed: bool,
    has_shown_utf8: bool,
    has_stray_bytes: bool,
    expects_junk: bool,
}

impl Decoder {
    /// A byte-order mark in `head` counts for more than `named`.
    pub fn new(head: &[u8], named: Option<&'static Encoding>) -> Self {
        let unmarked_utf16 = match head {
            [1..=127, 0, 1..=127, 0, ..] => Some(UTF_16LE),
            [0, 1..=127, 0, 1..=127, ..] => Some(UTF_16BE),
            _ => None,
        };
        let marked = Encoding::for_bom(head).map(|(encoding, _)| encoding);
        let encoding = marked.or(named).or(unmarked_utf16);
        Self {
            settled: encoding.map(Encoding::new_decoder_with_bom_removal),
            was_guessed: false,
            has_shown_utf8: false,
            has_stray_bytes: false,
            expects_junk: false,
        }
    }

    /// Takes bytes that are not UTF-8 for a scanner's junk, and not for a sign of the encoding.
    pub fn expect_junk(&mut self) {
        if std::mem::take(&mut self.was_guessed) {
            self.settled = None;
        }
        (self.has_shown_utf8, self.expects_junk) = (true, true);
    }

    /// Appends to `text`, and returns how many bytes at the end must come again with the next.
    pub fn decode(&mut self, bytes: &[u8], is_last: bool, text: &mut String) -> Result<usize> {
        let Some(decoder) = &mut self.settled else {
            return self.decode_as_utf8(bytes, is_last, text);
        };
        let most = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
        text.reserve(most.expect("a chunk is small"));
        match decoder.decode_to_string_without_replacement(bytes, text, is_last).0 {
            DecoderResult::InputEmpty => Ok(0),
            _ => Err(Fault::file(message!(
                "the bytes are not ",
                decoder.encoding().name(),
                " text; name the file's encoding with ",
                setting("encoding")
            ))),
        }
    }

    fn decode_as_utf8(&mut self, bytes: &[u8], is_last: bool, text: &mut String) -> Result<usize> {
        let whole_bytes = if is_last { bytes.len() } else { bytes.len() - unfinished_bytes(bytes) };
        let whole = &bytes[..whole_bytes];
        if let Ok(valid) = simdutf8::basic::from_utf8(whole) {
            self.has_shown_utf8 = self.has_shown_utf8 || !valid.is_ascii();
            text.push_str(valid);
        } else if self.has_shown_utf8 || is_mostly_utf8(whole) {
            (self.has_shown_utf8, self.has_stray_bytes) = (true, true);
            for chunk in whole.utf8_chunks() {
                text.push_str(chunk.valid());
                text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
            }
        } else {
            let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
            detector.feed(bytes, is_last);
            let guess = detector.guess(None, Utf8Detection::Deny);
            self.settled = Some(guess.new_decoder_without_bom_handling());
            self.was_guessed = true;
            return self.decode(bytes, is_last, text);
        }
        Ok(bytes.len() - whole_bytes)
    }

    pub fn report(&self, reading: &mut Reading) {
        let name = self.settled.as_ref().map_or(UTF_8, |decoder| decoder.encoding()).name();
        reading.encoding = Some(name);
        if self.was_guessed {
            reading.warn(message!(
                "the text is not UTF-8, and was read as {name}; if names look wrong, pass ",
                setting("encoding")
            ));
        }
        if self.has_stray_bytes && !self.expects_junk {
            reading.warn(message!(
                "some bytes are not UTF-8, and were read as windows-1252; if names look wrong, \
                 pass ",
                setting("encoding")
            ));
        }
    }
}

/// The length of a UTF-8 character that `bytes` end in the middle of.
fn unfinished_bytes(bytes: &[u8]) -> usize {
    let is_unfinished = |count: &usize| {
        let error = str::from_utf8(&bytes[bytes.len() - count..]).err();
        error.is_some_and(|error| error.valid_up_to() == 0 && error.error_len().is_none())
    };
    (1..=bytes.len().min(3)).find(is_unfinished).unwrap_or(0)
}

/// Text in a two-byte code page has some valid UTF-8 by chance, but more that is not.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let (mut valid, mut invalid) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        valid += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        invalid += chunk.invalid().len();
    }
    valid > invalid
}
