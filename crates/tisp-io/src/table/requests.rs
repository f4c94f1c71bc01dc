//! In a log of requests for URLs: which rows are media segments, and whose they are.

use std::borrow::Cow;

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::{
    Cell,
    filter::Filter,
    names::{VIEWER_SYNONYMS, simplified},
};
use crate::Reading;

pub const NOT_SEGMENT: &str = "not a download of a media segment";
pub const SEGMENT_ENDINGS: [&str; 5] = [".ts", ".m4s", ".cmfv", ".cmfa", ".aac"];

// Names of columns, as `simplified` gives them, and best first.
const URL: &str = "csuristem csuri clientrequesturi clientrequestpath requesturi requesturl \
                   httprequestrequesturl requestpath reqpath uri url path request";
const QUERY: &str = "csuriquery querystring querystr query args";
const METHOD: &str = "csmethod clientrequestmethod requestmethod httprequestrequestmethod reqmethod httpmethod method";
const STATUS: &str = "scstatus edgeresponsestatus statuscode httpstatus httprequeststatus responsestatus responsecode status";
const SESSION: &str = "cmcdsid sid sessionid session viewingid viewid playbackid";
const ADDRESS: &str = "cip clientip cliip clientaddress remoteaddr remoteaddress remoteip requestclientip \
                       requestremoteip httprequestremoteip ipaddress ipaddr ip";
const AGENT: &str = "csuseragent cuseragent clientrequestuseragent httpuseragent httprequestuseragent \
                     requestheadersuseragent useragent ua";
/// These mean an address and a user agent only in a server's log.
const LOOSE_ADDRESS: &str = "address";
const LOOSE_AGENT: &str = "agent";

/// Whether a column holds viewers' addresses or user agents, which no result may show.
pub fn is_personal(name: &str, is_server_log: bool) -> bool {
    let name = simplified(name);
    let is_among = |list: &str| list.split_whitespace().any(|known| known == name);
    [ADDRESS, AGENT, "cdns actormbox"].into_iter().any(is_among)
        || name.contains("forwardedfor")
        || (is_server_log
            && (is_among(LOOSE_ADDRESS) || is_among(LOOSE_AGENT) || name.starts_with("extra")))
}

/// Whether `url` is that of an HLS or DASH segment.
pub fn is_segment(url: &str) -> bool {
    ending(url).is_some()
}

fn ending(url: &str) -> Option<&'static str> {
    let url = url.as_bytes();
    let path = &url[..memchr::memchr2(b'?', b';', url).unwrap_or(url.len())];
    let ends_with = |ending: &&str| {
        path.len()
            .checked_sub(ending.len())
            .is_some_and(|at| path[at..].eq_ignore_ascii_case(ending.as_bytes()))
    };
    SEGMENT_ENDINGS.into_iter().find(ends_with)
}

/// Where a table has the parts of a request.
#[derive(Clone, Default)]
pub struct RequestColumns {
    url: Option<usize>,
    /// Whether that column holds a whole line, as in `GET /a.ts HTTP/1.1`.
    is_whole_line: bool,
    query: Option<usize>,
    session: Option<usize>,
    /// What tells viewers apart where there is no session.
    viewer: Vec<usize>,
    has_address: bool,
    /// Whether the user named `viewer`.
    is_viewer_given: bool,
    /// The columns that show a download of a segment, less those that the user filters.
    tested_url: Option<usize>,
    tested_method: Option<usize>,
    tested_status: Option<usize>,
}

impl RequestColumns {
    pub fn find(names: &[&str], given_viewer: Option<&[usize]>, filters: &[Filter]) -> Self {
        let keys: Vec<_> = names.iter().map(|name| simplified(name)).collect();
        let find = |list: &str| {
            list.split_whitespace().find_map(|known| keys.iter().position(|key| key == known))
        };
        let tested =
            |list| find(list).filter(|&index| filters.iter().all(|filter| filter.index != index));
        let address = find(ADDRESS).or(find(LOOSE_ADDRESS));
        let viewer = match (given_viewer, address) {
            (Some(given), _) => given.to_vec(),
            (None, Some(address)) => {
                [address].into_iter().chain(find(AGENT).or(find(LOOSE_AGENT))).collect()
            }
            (None, None) => find(VIEWER_SYNONYMS).or(find("id")).into_iter().collect(),
        };
        Self {
            url: find(URL),
            is_whole_line: find(URL).is_some_and(|index| keys[index] == "request"),
            query: find(QUERY),
            session: find(SESSION).filter(|_| given_viewer.is_none()),
            viewer,
            has_address: address.is_some(),
            is_viewer_given: given_viewer.is_some(),
            tested_url: tested(URL),
            tested_method: tested(METHOD),
            tested_status: tested(STATUS),
        }
    }

    pub fn has_viewer(&self) -> bool {
        self.session.is_some() || !self.viewer.is_empty()
    }

    /// Whether the table could be a log of requests.
    pub fn has_url_and_client(&self) -> bool {
        self.url.is_some() && (self.has_address || self.session.is_some())
    }

    /// Whether it can be little else.
    pub fn is_server_log(&self) -> bool {
        self.has_url_and_client() && self.tested_status.is_some()
    }

    pub fn indices(&self) -> impl Iterator<Item = usize> {
        let single = [self.url, self.query, self.session, self.tested_method, self.tested_status];
        single.into_iter().flatten().chain(self.viewer.iter().copied())
    }

    /// The method, if the column has it, and the URL.
    fn target<'a>(&self, text: &'a str) -> (Option<&'a str>, &'a str) {
        let mut words = text.split(' ');
        match self.is_whole_line.then(|| words.next().zip(words.next())).flatten() {
            Some((method, url)) => (Some(method), url),
            None => (None, text),
        }
    }

    pub fn is_download(&self, cell: Cell<'_, '_>) -> bool {
        // A cell that names no method at all is no reason to lose a download.
        let is_get = |method: &str| {
            method.eq_ignore_ascii_case("GET")
                || method.is_empty()
                || !method.bytes().all(|byte| byte.is_ascii_alphabetic())
        };
        self.tested_url.is_none_or(|index| {
            let text = cell(index);
            let (method, url) = self.target(&text);
            is_segment(url) && method.is_none_or(is_get)
        }) && self.tested_method.is_none_or(|index| is_get(&cell(index)))
            && self.tested_status.is_none_or(|index| cell(index).starts_with('2'))
    }

    /// Whether the row could as well be a listener to a stream such as `/live.aac`.
    pub fn is_sound(&self, cell: Cell<'_, '_>) -> bool {
        self.url.is_some_and(|index| ending(self.target(&cell(index)).1) == Some(".aac"))
    }

    /// A hash of whoever made the request, and how that is known. `None` if the cells are empty.
    pub fn viewer(&self, cell: Cell<'_, '_>) -> Option<(u64, KnownBy)> {
        let hash = |seed: u64, text: &str| xxh3_64_with_seed(text.as_bytes(), seed);
        if let Some(session) = self.session.map(cell).filter(|text| !matches!(&**text, "" | "-")) {
            return Some((hash(0, &session), KnownBy::Column));
        }
        for text in
            [self.query, self.url].into_iter().flatten().filter(|_| !self.is_viewer_given).map(cell)
        {
            if let Some(session) = cmcd_session(&text) {
                return Some((hash(0, &session), KnownBy::Cmcd));
            }
        }
        let (mut key, mut is_filled) = (1, false);
        for text in self.viewer.iter().map(|&index| cell(index)) {
            (key, is_filled) = (hash(key, &text), is_filled || !text.is_empty());
        }
        let by_address = self.has_address && !self.is_viewer_given;
        is_filled.then_some((key, if by_address { KnownBy::Address } else { KnownBy::Column }))
    }

    pub fn report(&self, names: &[&str], reading: &mut Reading) {
        let list = |indices: &[usize]| {
            indices.iter().map(|&index| names[index]).collect::<Vec<_>>().join(", ")
        };
        let cmcd = (self.url.or(self.query).is_some() && !self.is_viewer_given)
            .then(|| "CMCD's sid".into());
        let ways = [self.session.map(|index| names[index].into()), cmcd, Some(list(&self.viewer))];
        let ways: Vec<String> = ways.into_iter().flatten().filter(|way| !way.is_empty()).collect();
        reading.note("viewer", &ways.join(", or else "));
        let tests = [
            (self.tested_method, "=GET".into()),
            (self.tested_status, "~^2".into()),
            (self.tested_url, format!(" ends in {}", SEGMENT_ENDINGS.join(" "))),
        ];
        for (index, test) in tests {
            index.inspect(|&index| reading.note("where", &format!("{}{test}", names[index])));
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum KnownBy {
    Column,
    Cmcd,
    Address,
}

/// The `sid` of the Common Media Client Data in a URL or its query.
fn cmcd_session(url: &str) -> Option<String> {
    let mut starts = memchr::memchr_iter(b'=', url.as_bytes());
    let start = starts.find(|&at| url[..at].ends_with("CMCD"))?;
    let data = url[start + 1..].split(['&', ' ']).next()?;
    // Some logs encode what was already encoded.
    let once = percent_decoded(data);
    let twice = percent_decoded(&once);
    let session = twice.split(',').find_map(|pair| pair.strip_prefix("sid="))?;
    let session =
        session.trim_start_matches("\\x22").trim_end_matches("\\x22").trim_matches(['"', '\\']);
    (!session.is_empty()).then(|| session.into())
}

fn percent_decoded(text: &str) -> Cow<'_, str> {
    let Some((first, rest)) = text.split_once('%') else { return text.into() };
    let mut decoded = String::with_capacity(text.len());
    decoded += first;
    for part in rest.split('%') {
        match part
            .split_at_checked(2)
            .and_then(|(hex, after)| Some((u8::from_str_radix(hex, 16).ok()?, after)))
        {
            Some((byte, after)) => {
                decoded.extend([char::from(byte)].into_iter().chain(after.chars()))
            }
            None => decoded.extend(["%", part]),
        }
    }
    decoded.into()
}
