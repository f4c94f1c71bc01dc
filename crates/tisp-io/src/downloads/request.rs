//! Reads the parts of a request from a row: what was asked for, by whom, and how it went.

use std::net::IpAddr;

use serde::{Deserialize, Serialize};
use tisp_core::{message, setting};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::{
    RequestRoles,
    cmcd::Cmcd,
    target::{Content, Target, Url},
    timing::{Timing, seconds_in},
};
use crate::{
    ReadOptions, Reading,
    error::{Fault, Result},
    table::{Cell, Filter},
    values::first_address,
};

/// Where one header has the parts of a request.
pub struct RequestColumns {
    url: Option<usize>,
    query: Option<usize>,
    /// Absent if the user's conditions on that column replace the usual one.
    method: Option<usize>,
    status: Option<usize>,
    session: Option<usize>,
    address: Option<usize>,
    forwarded: Option<usize>,
    /// What else tells viewers apart. With no address, these alone do.
    telling: Vec<usize>,
    /// Whether the user named those, so that nothing else counts.
    is_viewer_given: bool,
    bytes: Option<usize>,
    taken: Option<usize>,
    media_type: Option<usize>,
    cmcd: Vec<usize>,
    /// Whether the user's conditions choose the media, since nothing else can or they are on what
    /// would.
    pub(super) is_media_given: bool,
    pub(super) timing: Timing,
    pub(super) are_connections: bool,
    /// What the reading shows of these columns, each after its role.
    notes: Vec<(&'static str, String)>,
    /// The name of the column of URLs, for advice.
    pub(super) url_name: Option<String>,
}

/// How a request ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Served,
    /// The server was full, or would not have this viewer.
    Refused,
    /// It was no `GET`, or it failed in another way.
    Other,
}

/// One request that bears on the viewings. Its time is read later, with those of all other rows.
#[derive(Clone, Copy)]
pub struct Hit {
    pub(super) viewer: Viewer,
    pub(super) content: Content,
    pub(super) target: Target,
    pub(super) is_refused: bool,
    pub(super) bytes: Option<u64>,
    pub(super) seconds_taken: Option<f64>,
    pub(super) segment_millis: Option<u32>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Viewer {
    /// A hash of whatever tells this viewer from others.
    pub key: u64,
    /// A hash of the address that made the connection, which may be a proxy's. 0 if there is none.
    pub client: u64,
    pub is_client_private: bool,
    pub known_by: KnownBy,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum KnownBy {
    Session,
    Cmcd,
    Forwarded,
    Address,
    /// The columns that the user named, or a user's name.
    Columns,
}

impl RequestColumns {
    pub fn new(
        roles: &RequestRoles,
        names: &[&str],
        given_viewer: Option<Vec<usize>>,
        filters: &[Filter],
        options: &ReadOptions,
    ) -> Result<Self> {
        let index =
            |name: &Option<String>| names.iter().position(|known| Some(*known) == name.as_deref());
        let is_filtered = |column: &usize| filters.iter().any(|filter| filter.index == *column);
        let is_viewer_given = given_viewer.is_some();
        let guessed = |name| index(name).filter(|_| !is_viewer_given);
        let telling = if roles.address.is_some() { &roles.agent } else { &roles.account };
        let telling_media: Vec<_> =
            [&roles.url, &roles.media_type].into_iter().filter_map(index).collect();
        let mut columns = Self {
            url: index(&roles.url),
            query: index(&roles.query),
            method: index(&roles.method).filter(|column| !is_filtered(column)),
            status: index(&roles.status).filter(|column| !is_filtered(column)),
            session: guessed(&roles.session),
            address: guessed(&roles.address),
            forwarded: guessed(&roles.forwarded),
            telling: given_viewer.unwrap_or_else(|| index(telling).into_iter().collect()),
            is_viewer_given,
            bytes: index(&roles.bytes),
            taken: index(&roles.timing.taken.as_ref().map(|(name, _)| name.clone())),
            media_type: index(&roles.media_type),
            cmcd: (0..names.len())
                .filter(|&column| roles.cmcd.iter().any(|name| name == names[column]))
                .collect(),
            is_media_given: telling_media.is_empty() || telling_media.iter().any(is_filtered),
            timing: roles.timing.clone(),
            are_connections: roles.are_connections,
            notes: Vec::new(),
            url_name: roles.url.clone(),
        };
        if columns.session.or(columns.address).is_none() && columns.telling.is_empty() {
            let problem = "cannot tell which columns name the viewer of a download; pass ";
            return Err(Fault::file(message!(problem, setting("id"))));
        }
        // Conditions on the paths of a radio station choose among listeners, and not among pages.
        columns.is_media_given &= !roles.are_connections || options.hits;
        columns.notes = columns.notes(names);
        Ok(columns)
    }

    fn notes(&self, names: &[&str]) -> Vec<(&'static str, String)> {
        let viewer = self.forwarded.iter().chain(&self.address).chain(&self.telling);
        let viewer: Vec<_> =
            self.session.iter().chain(viewer).map(|&column| names[column]).collect();
        let single = [
            ("URL", self.url),
            ("method", self.method),
            ("status", self.status),
            ("bytes sent", self.bytes),
            ("time taken", self.taken),
        ];
        let single =
            single.into_iter().filter_map(|(role, column)| Some((role, names[column?].into())));
        [("viewer", viewer.join(", "))].into_iter().chain(single).collect()
    }

    pub fn report(&self, reading: &mut Reading) {
        self.notes.iter().for_each(|(role, names)| reading.note(role, names));
    }

    pub fn indices(&self) -> impl Iterator<Item = usize> {
        let Self {
            url,
            query,
            method,
            status,
            session,
            address,
            forwarded,
            bytes,
            taken,
            media_type,
            ..
        } = *self;
        let single =
            [url, query, method, status, session, address, forwarded, bytes, taken, media_type];
        single.into_iter().flatten().chain(self.telling.iter().chain(&self.cmcd).copied())
    }

    pub(super) fn url<'a>(&self, cell: impl Cell<'a>) -> std::borrow::Cow<'a, str> {
        self.url.map(cell).unwrap_or_default()
    }

    /// `method` is the one in the cell of the URL, if that has any.
    pub(super) fn outcome<'a>(&self, method: &str, cell: impl Cell<'a>) -> Outcome {
        if !is_get(method) || !self.method.is_none_or(|column| is_get(&cell(column))) {
            return Outcome::Other;
        }
        match self.status.map(cell).as_deref().map(str::as_bytes) {
            None | Some([b'2', ..]) => Outcome::Served,
            Some([b'4', b'0', b'3', ..] | [b'4', b'2', b'9', ..] | [b'5', b'0', b'3', ..]) => {
                Outcome::Refused
            }
            Some(_) => Outcome::Other,
        }
    }

    pub(super) fn content<'a>(&self, url: &Url<'_>, cell: impl Cell<'a>) -> Content {
        match (Content::named_by(url), self.media_type) {
            (_, Some(column)) if self.url.is_none() => Content::of_type(&cell(column)),
            (Content::Unknown, Some(column)) => Content::of_type(&cell(column)),
            (content, _) => content,
        }
    }

    #[inline(always)]
    pub(super) fn bytes<'a>(&self, cell: impl Cell<'a>) -> Option<u64> {
        let text = cell(self.bytes?);
        // A data frame with gaps writes whole numbers as `12.0`.
        text.strip_suffix(".0").unwrap_or(&text).parse().ok().filter(|&bytes| bytes > 0)
    }

    pub(super) fn hit<'a>(
        &self,
        url: &Url<'_>,
        content: Content,
        is_refused: bool,
        cell: impl Cell<'a>,
    ) -> Result<Hit> {
        let mut cmcd = Cmcd::default();
        if !url.query.is_empty() {
            cmcd.read_query(url.query);
        }
        self.query.inspect(|&column| cmcd.read_query(&cell(column)));
        self.cmcd.iter().for_each(|&column| cmcd.read_pairs(&cell(column)));
        let viewer = self.viewer(cmcd.session.filter(|_| !self.is_viewer_given), cell);
        let taken = self.taken.zip(self.timing.taken.as_ref());
        Ok(Hit {
            viewer: viewer
                .ok_or_else(|| Fault::row("empty cell", "nothing in the row names its viewer"))?,
            content,
            target: Target::of(url),
            is_refused,
            bytes: self.bytes(cell),
            seconds_taken: taken.and_then(|(column, (_, unit))| seconds_in(&cell(column), *unit)),
            segment_millis: cmcd.segment_millis,
        })
    }

    /// `None` if all the cells that could tell are empty.
    fn viewer<'a>(&self, cmcd_session: Option<u64>, cell: impl Cell<'a>) -> Option<Viewer> {
        let address = self.address.map(cell).unwrap_or_default();
        let parsed = first_address(&address);
        let client = match parsed {
            Some(parsed) => hash_of(parsed),
            None if address.is_empty() => 0,
            None => xxh3_64(address.as_bytes()),
        };
        let is_client_private = parsed.is_some_and(is_private);
        let viewer = |key, known_by| Some(Viewer { key, client, is_client_private, known_by });

        if let Some(session) = self.session.map(cell).filter(|text| !matches!(&**text, "" | "-")) {
            return viewer(xxh3_64(session.as_bytes()), KnownBy::Session);
        } else if let Some(session) = cmcd_session {
            return viewer(session, KnownBy::Cmcd);
        }
        let (mut key, known_by) =
            match self.forwarded.and_then(|column| first_address(&cell(column))) {
                // An office's proxy passes on addresses that other offices use as well.
                Some(forwarded) if is_private(forwarded) && !is_client_private => {
                    (hash_of(forwarded) ^ client, KnownBy::Forwarded)
                }
                Some(forwarded) => (hash_of(forwarded), KnownBy::Forwarded),
                None if client != 0 => (client, KnownBy::Address),
                None => (0, KnownBy::Columns),
            };
        for text in self
            .telling
            .iter()
            .map(|&column| cell(column))
            .filter(|text| self.is_viewer_given || !text.is_empty())
        {
            key = xxh3_64_with_seed(text.as_bytes(), key);
        }
        let is_blank = || self.telling.iter().all(|&column| cell(column).is_empty());
        viewer(key, known_by).filter(|_| known_by != KnownBy::Columns || !is_blank())
    }
}

/// The method and the URL in a cell that may hold a whole request, as in `GET /a.ts HTTP/1.1`.
#[inline(always)]
pub fn method_and_url(text: &str) -> (&str, &str) {
    if !text.as_bytes().first().is_some_and(u8::is_ascii_uppercase) {
        return ("", text);
    }
    let mut words = text.split(' ');
    words.next().zip(words.next()).unwrap_or(("", text))
}

/// A cell that names no method at all is no reason to lose a download.
#[inline(always)]
fn is_get(method: &str) -> bool {
    !method.as_bytes().first().is_some_and(u8::is_ascii_alphabetic)
        || method.eq_ignore_ascii_case("GET")
}

fn hash_of(address: IpAddr) -> u64 {
    match address {
        IpAddr::V4(address) => xxh3_64(&address.octets()),
        IpAddr::V6(address) => xxh3_64(&address.octets()),
    }
}

/// Whether it can only be that of a machine near the server.
fn is_private(address: IpAddr) -> bool {
    match address {
        IpAddr::V4(address) => address.is_private() || address.is_loopback(),
        IpAddr::V6(address) => address.is_unique_local() || address.is_loopback(),
    }
}
