//! The data that the page of a run draws of the trace itself.

use tisp_core::Trace;
use tisp_report::picture::Picture;
use tisp_select::Policy;

/// The picture of `trace` under the first trial of each of `policies`, and under the best schedule.
pub fn picture(
    _trace: &Trace,
    _policies: &[Policy],
    _seed: u64,
    _best: Option<&[bool]>,
) -> Picture {
    Picture {}
}
