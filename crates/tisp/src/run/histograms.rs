//! Latencies in HdrHistogram's file formats.

use std::{
    io::{self, Write},
    ops::Range,
    path::Path,
    time::SystemTime,
};

use anyhow::{Context as _, Result};
use tisp_engine::{Latencies, Observer};
use tisp_io::OutputFile;
use tisp_report::{encode_histogram, hgrm, run::SelectorResult};
use tisp_select::Policy;

use super::shared_file::SharedFile;

pub fn make_folder(folder: &Path) -> Result<()> {
    std::fs::create_dir_all(folder)
        .with_context(|| format!("cannot make the folder {}", folder.display()))
}

/// Writes `SELECTOR.decision.hgrm` and, under a rate, `SELECTOR.response.hgrm`.
pub fn write_hgrm(folder: &Path, results: &[SelectorResult]) -> Result<()> {
    for result in results {
        let response =
            result.open_loop.as_ref().map(|open_loop| ("response", &open_loop.response_ns));
        for (kind, latency) in [("decision", &result.latency_ns)].into_iter().chain(response) {
            let mut file =
                OutputFile::create(&folder.join(format!("{}.{kind}.hgrm", tag(&result.selector))))?;
            file.write_all(hgrm(&latency.decode().expect("it was just encoded")).as_bytes())?;
            file.commit()?;
        }
    }
    Ok(())
}

/// An interval log, with a tag for each selector and kind of latency.
pub struct IntervalLog(SharedFile);

impl IntervalLog {
    pub fn new(file: OutputFile) -> io::Result<Self> {
        // Intervals are timed from the clock's first use, which may be long past.
        let origin = SystemTime::now() - tisp_engine::clock_age();
        let start = origin.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default().as_secs_f64();
        let header = format!(
            "#[Histogram log format version 1.3]\n\
             #[Values are nanoseconds, and Interval_Max is milliseconds]\n\
             #[StartTime: {start:.3} (seconds since epoch)]\n\
             #[BaseTime: {start:.3} (seconds since epoch)]\n\
             \"StartTimestamp\",\"Interval_Length\",\"Interval_Max\",\"Interval_Compressed_Histogram\"\n"
        );
        SharedFile::new(file, &header).map(Self)
    }

    pub fn observer(&self, policy: &Policy) -> impl Observer + use<> {
        Lines { file: self.0.clone(), tag: tag(policy.name()) }
    }

    pub fn commit(self) -> io::Result<()> {
        self.0.commit()
    }
}

struct Lines {
    file: SharedFile,
    tag: String,
}

impl Observer for Lines {
    fn interval(&mut self, times_ns: Range<u64>, latencies: &Latencies) -> io::Result<()> {
        let (start, length) =
            (times_ns.start as f64 / 1e9, times_ns.end.saturating_sub(times_ns.start) as f64 / 1e9);
        for (kind, histogram) in
            [("decision", &latencies.decision_ns), ("response", &latencies.response_ns)]
        {
            if !histogram.is_empty() {
                let (tag, max_ms, encoded) =
                    (&self.tag, histogram.max() as f64 / 1e6, encode_histogram(histogram));
                self.file.append(
                    format!("Tag={tag}.{kind},{start:.6},{length:.6},{max_ms:.6},{encoded}\n")
                        .as_bytes(),
                )?;
            }
        }
        Ok(())
    }
}

/// A selector's name, in characters that file names and a log's tags allow.
fn tag(selector: &str) -> String {
    selector.replace(|c: char| !c.is_ascii_alphanumeric() && !"-=.".contains(c), "_")
}
