//! Latency histograms: their percentiles, and HdrHistogram's text forms.

use std::fmt::Write;

use base64::{Engine, prelude::BASE64_STANDARD};
use hdrhistogram::{
    Histogram,
    serialization::{Deserializer, Serializer, V2DeflateSerializer},
};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::text;

/// Percentiles of sampled single requests, in nanoseconds. All are 0 if there is no sample.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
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
    pub histogram: String,
}

impl Latency {
    /// The titles of the columns that show a latency in a table.
    pub(crate) const COLUMNS: [&str; 4] = ["p50", "p99", "p99.9", "max"];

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
            histogram: encode_histogram(histogram_ns),
        }
    }

    /// The samples, unless the saved text is damaged.
    pub fn decode(&self) -> Option<Histogram<u64>> {
        let bytes = BASE64_STANDARD.decode(&self.histogram).ok()?;
        let mut histogram: Histogram<u64> =
            Deserializer::new().deserialize(&mut &bytes[..]).ok()?;
        histogram.auto(true);
        Some(histogram)
    }

    /// The percentiles in [`Self::COLUMNS`], as times. Each is `None` if there is no sample.
    pub(crate) fn cells(&self) -> [Option<String>; 4] {
        [self.p50, self.p99, self.p999, self.max]
            .map(|ns| (self.samples > 0).then(|| text::duration(ns as f64)))
    }
}

/// `histogram` as interval logs and saved results hold it.
pub fn encode_histogram(histogram: &Histogram<u64>) -> String {
    let mut bytes = Vec::new();
    V2DeflateSerializer::new().serialize(histogram, &mut bytes).expect("counts are below 2^63");
    BASE64_STANDARD.encode(bytes)
}

/// The percentile distribution of `histogram` in HdrHistogram's `.hgrm` text form.
pub fn hgrm(histogram: &Histogram<u64>) -> String {
    const TICKS_PER_HALVING: u32 = 5;
    let mut text = format!(
        "{:>12} {:>14} {:>10} {:>14}\n\n",
        "Value", "Percentile", "TotalCount", "1/(1-Percentile)"
    );
    let mut total = 0;
    for step in histogram.iter_quantiles(TICKS_PER_HALVING) {
        total += step.count_since_last_iteration();
        let quantile = step.quantile_iterated_to();
        let _ = write!(text, "{:12.3} {quantile:2.12} {total:10}", step.value_iterated_to() as f64);
        let _ = if quantile < 1.0 {
            writeln!(text, " {:14.2}", 1.0 / (1.0 - quantile))
        } else {
            writeln!(text)
        };
    }
    let sub_buckets = (2 * 10_u32.pow(histogram.sigfig().into())).next_power_of_two();
    let _ = write!(
        text,
        "#[Mean    = {:12.3}, StdDeviation   = {:12.3}]\n\
         #[Max     = {:12.3}, Total count    = {:12}]\n\
         #[Buckets = {:12}, SubBuckets     = {sub_buckets:12}]\n",
        histogram.mean(),
        histogram.stdev(),
        histogram.max() as f64,
        histogram.len(),
        histogram.buckets(),
    );
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    fn one_to_a_thousand() -> Histogram<u64> {
        let mut histogram = Histogram::new(3).unwrap();
        (1..=1000).for_each(|value| histogram += value);
        histogram
    }

    #[test]
    fn a_summary_keeps_every_sample() {
        let latency = Latency::of(&one_to_a_thousand());
        assert_eq!((latency.p50, latency.p99, latency.max), (500, 990, 1000));
        assert_eq!(latency.decode(), Some(one_to_a_thousand()));
    }

    #[test]
    fn hgrm_has_the_standard_columns_and_footer() {
        let text = hgrm(&one_to_a_thousand());
        assert!(
            text.contains("\n     500.000 0.500000000000        500           2.00\n"),
            "{text}"
        );
        assert!(
            text.contains("\n    1000.000 1.000000000000       1000\n#[Mean    =      500.500,"),
            "{text}"
        );
    }
}
