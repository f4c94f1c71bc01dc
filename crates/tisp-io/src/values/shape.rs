//! What a value looks like, which tells the role of a column whatever its name.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};

use super::{is_date, unix_unit};

const METHODS: [&str; 9] =
    ["GET", "HEAD", "POST", "PUT", "OPTIONS", "DELETE", "PATCH", "SOURCE", "PURGE"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// A URL, a path, or a whole request such as `GET /a.ts HTTP/1.1`.
    Url,
    Method,
    /// An IP address or a list of them, with or without ports.
    Address,
    /// A product and its version, as a user agent begins.
    Agent,
    Date,
    /// A number of the size that Unix time has now, in seconds or a finer unit.
    UnixTime,
    Whole,
    Fraction,
    Other,
}

impl Shape {
    pub fn of(text: &str) -> Self {
        let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|b| b.is_ascii_digit());
        let first_word = text.split(' ').next().unwrap_or_default();
        let (whole, fraction) = text.split_once('.').unwrap_or((text, "0"));
        if is_digits(whole) && is_digits(fraction) {
            match whole.as_bytes() {
                [b'1'..=b'3', ..] if unix_unit(whole).is_some() => Self::UnixTime,
                [b'0', _, ..] => Self::Other,
                // A table library writes whole numbers with `.0` once their column has a gap.
                _ if fraction == "0" => Self::Whole,
                _ => Self::Fraction,
            }
        } else if METHODS.contains(&first_word) {
            if first_word.len() == text.len() { Self::Method } else { Self::Url }
        } else if ["/", "http://", "https://", "%2F"].iter().any(|start| text.starts_with(start)) {
            Self::Url
        } else if is_address(text) {
            Self::Address
        } else if is_date(text) {
            Self::Date
        } else if is_product_with_version(first_word) {
            Self::Agent
        } else {
            Self::Other
        }
    }
}

fn is_product_with_version(word: &str) -> bool {
    word.split_once('/').is_some_and(|(product, version)| {
        product.starts_with(char::is_alphabetic)
            && !product.starts_with("HTTP")
            && version.starts_with(|c: char| c.is_ascii_digit())
    })
}

pub fn is_address(text: &str) -> bool {
    first_address(text).is_some()
}

/// The first address in a list such as `192.0.2.1:4711, 10.0.0.1`, without its port.
#[inline]
pub fn first_address(text: &str) -> Option<IpAddr> {
    text.parse::<Ipv4Addr>().map_or_else(|_| first_of_any_form(text), |alone| Some(alone.into()))
}

fn first_of_any_form(text: &str) -> Option<IpAddr> {
    let first = text.split(',').next()?.trim_ascii();
    let with_port = || first.parse::<SocketAddr>().ok().map(|socket| socket.ip());
    // HAProxy writes a port after an IPv6 address with no brackets.
    let before_port = || first.rsplit_once(':')?.0.parse().ok().filter(IpAddr::is_ipv6);
    let has_long_end = first.rsplit_once(':').is_some_and(|(_, last)| last.len() > 4);
    let address =
        first.parse().ok().or_else(with_port).or_else(|| before_port().filter(|_| has_long_end));
    address.map(|address: IpAddr| address.to_canonical())
}
