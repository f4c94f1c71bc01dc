//! What a URL says of the thing that was downloaded.

use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use crate::input::find_near;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    /// A few seconds of media, or a live stream with no end.
    Segment {
        is_video: bool,
    },
    /// Media that may be a whole film, or a piece of one.
    File {
        is_video: bool,
    },
    /// The list of a stream's segments, which a player asks for first.
    Playlist,
    /// A part of a web site, or anything else that nobody plays.
    Page,
    Unknown,
}

/// The parts of a URL, without its host.
#[derive(Clone, Copy)]
pub struct Url<'a> {
    path: &'a str,
    folder: &'a str,
    /// The last part of the path, before and after its last point.
    name: &'a str,
    ending: &'a str,
    pub query: &'a str,
}

impl<'a> Url<'a> {
    #[inline(always)]
    pub fn of(url: &'a str) -> Self {
        // icecast-kh escapes the whole URL.
        let query = if url.starts_with('%') {
            url.find("%3F")
        } else {
            find_near([b'?', b';'], url.as_bytes(), 0)
        };
        let (path, query) = url.split_at(query.unwrap_or(url.len()));
        let path = match path.strip_prefix("https://").or_else(|| path.strip_prefix("http://")) {
            Some(with_host) => with_host.find('/').map_or("", |at| &with_host[at..]),
            None => path,
        };
        let (folder, last) = split_at_last(path, b'/').unwrap_or(("", path));
        let (name, ending) = split_at_last(last, b'.').unwrap_or((last, ""));
        Self { path, folder, name, ending, query }
    }

    /// The ending, such as `bin`, if it is plain enough to be shown in a message.
    pub fn shown_ending(self) -> Option<&'a str> {
        let is_plain = self.ending.bytes().all(|byte| byte.is_ascii_alphanumeric());
        Some(self.ending).filter(|ending| is_plain && (1..=5).contains(&ending.len()))
    }
}

/// What is sought lies a few bytes from the end, where a plain loop beats a vector search.
#[inline]
fn split_at_last(text: &str, sought: u8) -> Option<(&str, &str)> {
    text.bytes().rposition(|byte| byte == sought).map(|at| (&text[..at], &text[at + 1..]))
}

impl Content {
    pub fn of_url(url: &str) -> Self {
        Self::named_by(&Url::of(url))
    }

    #[inline]
    pub fn named_by(&Url { path, ending, .. }: &Url<'_>) -> Self {
        // Smooth Streaming names its segments so, with no ending.
        if path.ends_with(')') && path.contains("/Fragments(") {
            return Self::Segment { is_video: true };
        }
        let mut lower = [0; 8];
        let Some(lower) = lower.get_mut(..ending.len()) else { return Self::Unknown };
        for (lower, byte) in lower.iter_mut().zip(ending.bytes()) {
            *lower = byte.to_ascii_lowercase();
        }
        match &*lower {
            b"ts" | b"m2ts" | b"cmfv" | b"ismv" => Self::Segment { is_video: true },
            // Sound is among these, and has a far lower rate.
            b"m4s" | b"fmp4" | b"cmfa" | b"aac" | b"isma" => Self::Segment { is_video: false },
            b"mp4" | b"m4v" | b"webm" | b"mkv" | b"mov" | b"avi" | b"flv" | b"ogv" | b"wmv"
            | b"mpg" => Self::File { is_video: true },
            b"mp3" | b"m4a" | b"m4b" | b"ogg" | b"oga" | b"opus" | b"flac" | b"wav" | b"weba" => {
                Self::File { is_video: false }
            }
            b"m3u8" | b"mpd" => Self::Playlist,
            b"html" | b"htm" | b"css" | b"js" | b"mjs" | b"map" | b"wasm" | b"json" | b"xml"
            | b"xsl" | b"txt" | b"png" | b"jpg" | b"jpeg" | b"gif" | b"ico" | b"svg" | b"webp"
            | b"avif" | b"woff" | b"woff2" | b"ttf" | b"vtt" | b"srt" | b"key" | b"m3u"
            | b"pls" | b"xspf" | b"asx" | b"vclt" | b"pdf" | b"zip" | b"gz" | b"iso" | b"exe"
            | b"dmg" | b"apk" => Self::Page,
            _ if matches!(path, "" | "/" | "/admin") || path.starts_with("/admin/") => Self::Page,
            _ => Self::Unknown,
        }
    }

    /// What a `Content-Type` such as `video/mp4` says.
    pub fn of_type(media_type: &str) -> Self {
        let media_type = media_type.to_ascii_lowercase();
        match media_type.split_once('/') {
            Some((_, kind)) if kind.contains("mpegurl") || kind.contains("dash+xml") => {
                Self::Playlist
            }
            Some(("video", kind)) if kind.starts_with("mp2t") => Self::Segment { is_video: true },
            Some((kind @ ("video" | "audio"), _)) => Self::File { is_video: kind == "video" },
            Some(("text" | "image" | "font", _)) => Self::Page,
            _ => Self::Unknown,
        }
    }

    pub fn is_media(self) -> bool {
        matches!(self, Self::Segment { .. } | Self::File { .. })
    }
}

pub fn is_media(url: &str) -> bool {
    Content::of_url(url).is_media()
}

pub fn is_segment(url: &str) -> bool {
    matches!(Content::of_url(url), Content::Segment { .. })
}

/// The thing that was downloaded, in numbers that can be compared.
#[derive(Clone, Copy, Default)]
pub struct Target {
    /// A hash of its path. The query is left out, since it may hold a token of the viewer's.
    pub path: u64,
    /// A hash that all segments of one stream share.
    pub stream: u64,
    /// Rises from one segment of a stream to the next. Absent if it has no media of its own.
    pub number: Option<u64>,
}

impl Target {
    #[inline(always)]
    pub fn of(&Url { path, folder, name, .. }: &Url<'_>) -> Self {
        // The sum of all numbers in the name rises whichever of them counts the segments.
        let (mut sum, mut number, mut letters) = (0_u64, 0_u64, 0_u64);
        for byte in name.bytes() {
            if byte.is_ascii_digit() {
                number = number.wrapping_mul(10).wrapping_add(u64::from(byte - b'0'));
            } else {
                (sum, number) = (sum.wrapping_add(number), 0);
                letters = letters.rotate_left(7) ^ u64::from(byte);
            }
        }
        Self {
            path: xxh3_64(path.as_bytes()),
            stream: xxh3_64_with_seed(folder.as_bytes(), letters),
            number: (!name.as_bytes().windows(4).any(|word| word == b"init"))
                .then_some(sum.wrapping_add(number)),
        }
    }
}
