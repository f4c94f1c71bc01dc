//! How players fetch their media: the length of a segment, and how far ahead of playing they are.

use super::{
    SECOND_NANOS,
    gathered::{Evidence, History},
    log::Lengths,
    run::Run,
};

/// The longest segment in common use, for a log that does not show its own.
const ASSUMED_SEGMENT_SECONDS: u64 = 10;
/// With fewer pauses between downloads in the whole log, their usual length is chance.
const LEAST_PAUSES: usize = 3;
/// A player fills its buffer in about this long, or in less than a segment.
const BURST_SECONDS: f64 = 3.0;

/// Where the length of a segment comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Source {
    Setting,
    Cmcd,
    Pauses,
    Assumed,
}

pub struct Pace {
    pub segment_nanos: u64,
    pub source: Source,
    /// How many segments a player usually has in hand, if any viewing shows that.
    buffered_segments: Option<f64>,
    /// Whether most viewings are one burst of downloads.
    pub are_mostly_bursts: bool,
    /// The usual size of a piece that is named like a whole file, if the log has such pieces.
    file_piece_bytes: Option<u64>,
    are_pieces_given: bool,
}

impl Pace {
    pub fn of(histories: &[History], lengths: &Lengths, evidence: &Evidence) -> Self {
        let named = || histories.iter().flat_map(|history| &history.pieces.0);
        let of_files = named().filter(|run| !run.has_segments && shows_pieces(run));
        let mut pace = Self {
            segment_nanos: 0,
            source: Source::Assumed,
            buffered_segments: None,
            are_mostly_bursts: false,
            file_piece_bytes: median(of_files.map(|run| (run.payload.mean_bytes(), 1))),
            are_pieces_given: evidence.are_pieces_given,
        };
        let unnamed = histories
            .iter()
            .flat_map(|history| &history.unnamed.0)
            .filter(|run| is_unnamed_media(run));
        let runs: Vec<_> = named().filter(|run| pace.is_of_pieces(run)).chain(unnamed).collect();
        (pace.segment_nanos, pace.source) = segment_nanos(&runs, lengths, evidence);

        let (bursts, longer): (Vec<&Run>, Vec<_>) = runs.iter().partition(|run| pace.is_burst(run));
        let in_hand = |run: &Run| {
            (run.segments() as f64 - run.span_seconds() / pace.segment_seconds()).max(0.0) as u64
        };
        // Past 127 segments a run loses count.
        let counted = longer.iter().filter(|run| run.segments() < 120);
        pace.buffered_segments =
            median(counted.map(|run| (in_hand(run), 1))).map(|count| count as f64);
        pace.are_mostly_bursts = bursts.len() > longer.len();
        pace
    }

    pub fn segment_seconds(&self) -> f64 {
        self.segment_nanos as f64 / SECOND_NANOS as f64
    }

    /// Whether a run is of pieces of media, and not of whole files that were quickly sent.
    pub fn is_of_pieces(&self, run: &Run) -> bool {
        // A viewer who leaves at once shows no pattern, but fetches pieces of the usual size.
        let has_usual_size = self
            .file_piece_bytes
            .is_some_and(|usual| run.payload.mean_bytes() <= usual.saturating_mul(4));
        run.has_segments || self.are_pieces_given || has_usual_size || shows_pieces(run)
    }

    /// Whether all of a run was fetched before its player needed another segment.
    pub fn is_burst(&self, run: &Run) -> bool {
        run.span_seconds() < BURST_SECONDS.max(0.8 * self.segment_seconds())
    }

    /// When the viewing of a run of pieces ends.
    ///
    /// That is one segment after its last download. Adding up its media would be far too long, since
    /// people leave with a full buffer. But a clip that was fetched in one burst shows no end, so it
    /// lasts as long as its media. It is told from a film that was left at once by not filling the
    /// buffer.
    pub fn end_nanos(&self, run: &Run, lengths: &Lengths) -> i64 {
        let after_last =
            run.last_nanos.saturating_add_unsigned(lengths.tail.unwrap_or(self.segment_nanos));
        let fits_in_buffer =
            self.buffered_segments.is_some_and(|buffered| run.segments() as f64 + 1.0 < buffered);
        if lengths.tail.is_none()
            && self.is_burst(run)
            && (self.are_mostly_bursts || fits_in_buffer)
        {
            let media_nanos = self.segment_nanos.saturating_mul(run.segments());
            return after_last.max(run.first_nanos.saturating_add_unsigned(media_nanos));
        }
        after_last
    }
}

/// Whether a run of files such as `.mp4` is by itself clearly one of pieces: steady, of many files
/// with numbers, or of many ranges. A browser that opens a whole file makes a few uneven requests.
fn shows_pieces(run: &Run) -> bool {
    run.is_steady(3)
        || run.numbered_segments() >= 4
        || (run.payload.downloads >= 8 && run.span_seconds() >= 20.0)
}

/// Whether downloads whose names say nothing come as a player's do.
pub fn is_unnamed_media(run: &Run) -> bool {
    // A page that asks for the same thing again and again is steady too, but gets little.
    const LARGE_PIECE_BYTES: u64 = 100_000;
    run.is_steady(4)
        && (run.numbered_segments() >= 4 || run.payload.mean_bytes() >= LARGE_PIECE_BYTES)
}

fn segment_nanos(runs: &[&Run], lengths: &Lengths, evidence: &Evidence) -> (u64, Source) {
    if let Some(nanos) = lengths.segment {
        return (nanos, Source::Setting);
    }
    let stated =
        evidence.stated_segments.iter().map(|(&millis, &count)| (u64::from(millis), count));
    if let Some(millis) = median(stated) {
        return (millis * 1_000_000, Source::Cmcd);
    }
    // Each pause counts by its length, so that the many short ones of a filling buffer do not decide.
    let mut seconds_by_pause = [0; u128::BITS as usize];
    let mut pauses = 0;
    for pause in
        runs.iter().filter(|run| run.span_seconds() >= BURST_SECONDS).flat_map(|run| run.pauses())
    {
        seconds_by_pause[pause as usize] += u64::from(pause);
        pauses += 1;
    }
    match median((0..).zip(seconds_by_pause)).filter(|_| pauses >= LEAST_PAUSES) {
        Some(seconds) => (seconds * SECOND_NANOS as u64, Source::Pauses),
        None => (ASSUMED_SEGMENT_SECONDS * SECOND_NANOS as u64, Source::Assumed),
    }
}

/// The value with half of all the weight at or below it.
fn median(values_and_weights: impl Iterator<Item = (u64, u64)>) -> Option<u64> {
    let mut all: Vec<_> = values_and_weights.filter(|&(_, weight)| weight > 0).collect();
    all.sort_unstable();
    let (total, mut below) = (all.iter().map(|&(_, weight)| weight).sum::<u64>(), 0);
    let has_reached_half = |&(_, weight): &(u64, u64)| {
        below += weight;
        2 * below >= total
    };
    all.into_iter().find(has_reached_half).map(|(value, _)| value)
}
