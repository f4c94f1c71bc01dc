//! Signs that a file was misread, or cannot show the truth.
//!
//! A doubt says what was seen, how the peak would change if that can be worked out, and what settles
//! it. One that also appears on right answers teaches people to ignore them all, so each test here
//! is for one cause and has a threshold. Those for downloads are in `downloads/doubts.rs`.

mod repeated_files;
mod spans;

pub use self::{
    repeated_files::RepeatedFiles,
    spans::{SampledSpan, test_segment_rows, test_spans},
};

// The kinds, as saved results have them. `docs/logs.md` has a row for each.
pub const SHARED_ADDRESS: &str = "shared-address";
pub const BEHIND_CACHE: &str = "behind-cache";
pub const BURSTS: &str = "bursts";
pub const UNRECOGNISED_MEDIA: &str = "unrecognised-media";
pub const UNTIMED_FILES: &str = "untimed-files";
pub const QUICK_FILES: &str = "quick-files";
pub const TIME_TAKEN: &str = "time-taken";
pub const MERGED_SITTINGS: &str = "merged-sittings";
pub const REPEATED_ID: &str = "repeated-id";
pub const STAMP_MAY_BE_END: &str = "stamp-may-be-end";
pub const GUESSED_COLUMNS: &str = "guessed-columns";
pub const ROWS_ARE_DOWNLOADS: &str = "rows-are-downloads";
pub const REPEATED_ROWS: &str = "repeated-rows";

/// The most weight over one point, of spans that each have a start, an end and a weight.
pub fn peak(spans: impl Iterator<Item = (f64, f64, f64)>) -> f64 {
    let mut changes: Vec<_> =
        spans.flat_map(|(start, end, weight)| [(start, weight), (end, -weight)]).collect();
    changes.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let loads = changes.into_iter().scan(0.0, |load, (_, change)| {
        *load += change;
        Some(*load)
    });
    loads.fold(0.0, f64::max)
}

pub fn percent(share: f64) -> String {
    format!("{:.0}%", 100.0 * share)
}
