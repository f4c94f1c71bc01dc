//! The summary of a latency histogram.

use hdrhistogram::Histogram;

/// Percentiles of sampled single requests, in nanoseconds. All are 0 if there is no sample.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Latency {
    /// The median.
    pub p50: u64,
    /// The 99th percentile.
    pub p99: u64,
    /// The 99.9th percentile.
    pub p999: u64,
    /// The slowest sample.
    pub max: u64,
    /// The number of samples.
    pub samples: u64,
    /// All samples, in HdrHistogram's compressed V2 encoding and base 64.
    #[cfg(feature = "histograms")]
    pub histogram: String,
}

impl Latency {
    /// The summary of `histogram_ns`.
    pub fn of(histogram_ns: &Histogram<u64>) -> Self {
        let at = |quantile| {
            if histogram_ns.is_empty() { 0 } else { histogram_ns.value_at_quantile(quantile) }
        };
        Self {
            p50: at(0.5),
            p99: at(0.99),
            p999: at(0.999),
            max: at(1.0),
            samples: histogram_ns.len(),
            #[cfg(feature = "histograms")]
            histogram: crate::encode_histogram(histogram_ns),
        }
    }
}
