//! Histograms in HdrHistogram's text forms.

use std::fmt::Write;

use base64::{Engine, prelude::BASE64_STANDARD};
use hdrhistogram::{
    Histogram,
    serialization::{Deserializer, Serializer, V2DeflateSerializer},
};

use crate::Latency;

impl Latency {
    /// The samples, unless the saved text is damaged.
    pub fn decode(&self) -> Option<Histogram<u64>> {
        let bytes = BASE64_STANDARD.decode(&self.histogram).ok()?;
        let mut histogram: Histogram<u64> =
            Deserializer::new().deserialize(&mut &bytes[..]).ok()?;
        histogram.auto(true);
        Some(histogram)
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
