//! Requests whose rows differ in demand. The highest counts, which overstates the peak.

use tisp_core::{Attributes, Batch, Segment, Trace, format_fixed, message, peak_demand, setting};

use crate::Reading;

/// The runs of adjacent rows that do not have one demand throughout.
#[derive(Default)]
pub struct VariedDemands {
    /// Their rows, each with its own demand.
    pub rows: Batch,
    /// Their positions among all runs, rising.
    runs: Vec<usize>,
}

impl VariedDemands {
    pub fn has(&self, run: usize) -> bool {
        self.runs.last() == Some(&run)
    }

    #[cold]
    pub fn add(&mut self, run: usize, segments: &[Segment], attributes: Attributes) {
        if !self.has(run) {
            self.runs.push(run);
        }
        for &segment in segments {
            self.rows.push(&[segment], Attributes { arrival: None, ..attributes });
        }
    }

    /// The peak if each row took its own demand. `runs` are not yet joined into requests.
    pub fn true_peak(mut self, runs: &Batch) -> Option<u128> {
        if self.runs.is_empty() {
            return None;
        }
        for (_, run) in
            runs.iter().enumerate().filter(|(index, _)| self.runs.binary_search(index).is_err())
        {
            self.rows.push(run.segments(), Attributes { arrival: None, ..run.attributes() });
        }
        Some(peak_demand(&self.rows))
    }
}

/// A stream has no `true_peak`.
pub fn warn(trace: &Trace, true_peak: Option<u128>, reading: &mut Reading) {
    let amount = |peak: u128| format_fixed(peak as i128, trace.units.demand_places);
    let peaks = true_peak.map(|true_peak| {
        let (counted, true_peak) = (amount(peak_demand(&trace.requests)), amount(true_peak));
        format!(": the peak demand is then {counted}, and {true_peak} with each row's own")
    });
    reading.warn(message!(
        "the rows of some requests differ in demand, and the highest counts for the whole request",
        peaks.unwrap_or_default(),
        "; ",
        setting("id").to("none"),
        " makes each row a request with its own demand"
    ));
}
