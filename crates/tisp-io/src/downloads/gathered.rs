//! What is kept of the downloads while a log is read. That of any two stretches of it can be joined.

use std::{collections::BTreeMap, mem};

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::{
    Hit,
    request::Viewer,
    run::{Fetch, Payload, Run, Runs},
    sketch::Sketch,
    timing::{Side, StampOrder, Timing},
    viewings::Span,
};
use crate::{error::Result, limits};

/// So many downloads are sorted into their histories at once.
const BATCH_DOWNLOADS: usize = 64;
const USUAL_PIECE_DOWNLOADS: usize = 1024;

#[derive(Default, Serialize, Deserialize)]
pub struct Gathered {
    histories: Vec<History>,
    /// The place of each, by a hash of the viewer and the resource.
    #[serde(skip)]
    places: FxHashMap<u64, usize>,
    /// The latest downloads, which are not yet in the histories.
    #[serde(skip)]
    listed: Vec<Listed>,
    /// Whether they stay so, to be sorted into other histories.
    #[serde(skip)]
    only_lists: bool,
    pub evidence: Evidence,
    /// The runs and transfers in the histories.
    held: usize,
}

struct Listed {
    viewer: Viewer,
    resource: Option<Box<str>>,
    download: Download,
}

/// One download, by the list of a [`History`] that it belongs in.
pub enum Download {
    Piece(Fetch),
    Unnamed(Fetch),
    Refused(Fetch),
    Long(Transfer),
}

/// One long download.
#[derive(Serialize, Deserialize)]
pub struct Transfer {
    pub stamp_nanos: i64,
    pub taken_nanos: i64,
    /// Absent if only the order of the rows can tell.
    pub side: Option<Side>,
    /// A hash of what was downloaded. Absent for a listener's connection, which continues no other.
    pub path: Option<u64>,
    pub payload: Payload,
}

/// All that one viewer asked of one resource.
#[derive(Serialize, Deserialize)]
pub struct History {
    pub viewer: Viewer,
    pub resource: Option<Box<str>>,
    /// Short downloads of media.
    pub pieces: Runs,
    /// Short downloads whose names do not say what they are.
    pub unnamed: Runs,
    pub refused: Runs,
    pub transfers: Vec<Transfer>,
}

/// What is counted over all viewers, for judging the reading.
#[derive(Default, Serialize, Deserialize)]
pub struct Evidence {
    pub paths: Sketch<64>,
    pub streams: Sketch<64>,
    /// How many requests gave each length of a segment, in milliseconds.
    pub stated_segments: BTreeMap<u32, u64>,
    pub large_page_bytes: u64,
    /// The bytes of downloads that may be media under another name, by their ending.
    pub bytes_by_ending: BTreeMap<String, u64>,
    pub slow_transfers: u64,
    pub order: StampOrder,
    /// That of the latest columns.
    #[serde(skip)]
    pub timing: Timing,
    #[serde(skip)]
    pub url_name: Option<String>,
    /// Whether the user has said that the rows are pieces, whatever they look like.
    #[serde(skip)]
    pub are_pieces_given: bool,
}

impl Gathered {
    pub fn listing() -> Self {
        Self {
            only_lists: true,
            listed: Vec::with_capacity(USUAL_PIECE_DOWNLOADS),
            ..Self::default()
        }
    }

    #[inline(always)]
    pub fn add(
        &mut self,
        viewer: Viewer,
        resource: Option<&str>,
        download: Download,
        gap_nanos: u64,
    ) -> Result<()> {
        self.listed.push(Listed { viewer, resource: resource.map(Into::into), download });
        if self.listed.len() < BATCH_DOWNLOADS || self.only_lists {
            return Ok(());
        }
        self.sort_listed(gap_nanos)
    }

    /// Moves the listed downloads into the histories, unless it only lists.
    pub fn sort_listed(&mut self, gap_nanos: u64) -> Result<()> {
        if self.only_lists {
            return Ok(());
        }
        let mut listed = mem::take(&mut self.listed);
        let place_of = |listed: &mut Listed| self.place_for(listed.viewer, listed.resource.take());
        let places: Vec<_> = listed.iter_mut().map(place_of).collect();
        // A viewer's last run has left the cache since the last download. Loading all of them first
        // lets the processor wait for many at once.
        let last_run = |&place: &usize| self.histories[place].pieces.0.back();
        places.iter().filter_map(last_run).for_each(Run::preload);
        for (Listed { download, .. }, place) in listed.drain(..).zip(places) {
            let change = self.histories[place].add(download, gap_nanos);
            self.held = self.held.saturating_add_signed(change);
        }
        self.listed = listed;
        limits::check_trace(self.held)
    }

    /// The place of a viewer's history of a resource, which is begun if there is none.
    #[inline(always)]
    fn place_for(&mut self, viewer: Viewer, resource: Option<Box<str>>) -> usize {
        *self.places.entry(key_of(viewer, resource.as_deref())).or_insert_with(|| {
            let (pieces, unnamed, refused, transfers) = Default::default();
            self.histories.push(History { viewer, resource, pieces, unnamed, refused, transfers });
            self.histories.len() - 1
        })
    }

    /// Adds what was gathered from the rows that follow.
    pub fn append(&mut self, later: Self, gap_nanos: u64) -> Result<()> {
        self.evidence.append(later.evidence);
        self.sort_listed(gap_nanos)?;
        for mut history in later.histories {
            let place = self.place_for(history.viewer, history.resource.take());
            let change = self.histories[place].append(history, gap_nanos);
            self.held = self.held.saturating_add_signed(change);
        }
        self.listed = later.listed;
        self.sort_listed(gap_nanos)
    }

    /// The histories are in order of their hashes, so that no tie depends on the order of the rows.
    pub fn into_histories(self) -> (Vec<History>, Evidence) {
        let mut histories = self.histories;
        histories.sort_by_cached_key(|it| key_of(it.viewer, it.resource.as_deref()));
        (histories, self.evidence)
    }
}

impl History {
    /// Gives the change in the number of its runs and transfers.
    #[inline(always)]
    fn add(&mut self, download: Download, gap_nanos: u64) -> isize {
        let (runs, fetch) = match download {
            Download::Piece(fetch) => (&mut self.pieces, fetch),
            Download::Unnamed(fetch) => (&mut self.unnamed, fetch),
            Download::Refused(fetch) => (&mut self.refused, fetch),
            Download::Long(transfer) => {
                self.transfers.push(transfer);
                return 1;
            }
        };
        runs.add(Run::of(fetch), gap_nanos)
    }

    /// The same for all that is in `later`.
    fn append(&mut self, later: Self, gap_nanos: u64) -> isize {
        let mut change = later.transfers.len().cast_signed();
        self.transfers.extend(later.transfers);
        for (runs, later) in [
            (&mut self.pieces, later.pieces),
            (&mut self.unnamed, later.unnamed),
            (&mut self.refused, later.refused),
        ] {
            later.0.into_iter().for_each(|run| change += runs.add(run, gap_nanos));
        }
        change
    }
}

#[inline]
fn key_of(viewer: Viewer, resource: Option<&str>) -> u64 {
    resource.map_or(viewer.key, |name| xxh3_64_with_seed(name.as_bytes(), viewer.key))
}

impl Evidence {
    #[inline(always)]
    pub fn count_piece(&mut self, hit: &Hit) {
        self.paths.add(hit.target.path);
        self.streams.add(hit.target.stream);
        if let Some(millis) = hit.segment_millis.filter(|millis| (1..=60_000).contains(millis)) {
            *self.stated_segments.entry(millis).or_default() += 1;
        }
    }

    /// Counts bytes that were not named as media, by the `ending` of their URL.
    pub fn count_bytes(&mut self, ending: &str, bytes: u64) {
        const MAX_ENDINGS: usize = 100;
        if let Some(total) = self.bytes_by_ending.get_mut(ending) {
            *total = total.saturating_add(bytes);
            return;
        }
        // Keeping the first in the alphabet gives the same ones in any order of the rows.
        self.bytes_by_ending.insert(ending.into(), bytes);
        if self.bytes_by_ending.len() > MAX_ENDINGS {
            self.bytes_by_ending.pop_last();
        }
    }

    fn append(&mut self, later: Self) {
        self.paths.merge(&later.paths);
        self.streams.merge(&later.streams);
        for (&millis, count) in &later.stated_segments {
            *self.stated_segments.entry(millis).or_default() += count;
        }
        self.large_page_bytes = self.large_page_bytes.saturating_add(later.large_page_bytes);
        later.bytes_by_ending.iter().for_each(|(ending, &bytes)| self.count_bytes(ending, bytes));
        self.slow_transfers += later.slow_transfers;
        self.order.append(&later.order);
        self.are_pieces_given |= later.are_pieces_given;
        // Only rows with a header of their own have this.
        if !later.timing.stamp.is_empty() {
            (self.timing, self.url_name) = (later.timing, later.url_name);
        }
    }

    /// Which end of a download is stamped, where no name says.
    pub fn side(&self) -> Side {
        self.timing.side.unwrap_or_else(|| self.order.side(self.timing.is_like_apache))
    }
}

impl Transfer {
    pub fn span(&self, usual_side: Side) -> Span {
        match self.side.unwrap_or(usual_side) {
            Side::Start => (self.stamp_nanos, self.stamp_nanos.saturating_add(self.taken_nanos)),
            Side::End => (self.stamp_nanos.saturating_sub(self.taken_nanos), self.stamp_nanos),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Evidence;

    #[test]
    fn the_endings_that_are_counted_do_not_depend_on_where_a_log_is_cut() {
        let of = |numbers: &[u64]| {
            let mut evidence = Evidence::default();
            numbers.iter().for_each(|&n| evidence.count_bytes(&format!("e{n:03}"), n));
            evidence
        };
        let numbers: Vec<_> = (0..150).rev().cycle().take(300).collect();
        let expected = (0..100).map(|n| (format!("e{n:03}"), 2 * n)).collect();
        for cut in [0, 30, 200] {
            let mut evidence = of(&numbers[..cut]);
            evidence.append(of(&numbers[cut..]));
            assert_eq!(evidence.bytes_by_ending, expected, "{cut}");
        }
    }
}
