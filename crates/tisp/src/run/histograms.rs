//! Latencies as HdrHistogram's percentile text.

use std::{io::Write, path::Path};

use anyhow::{Context as _, Result};
use tisp_io::OutputFile;
use tisp_report::{hgrm, run::SelectorResult};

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

/// A selector's name, in characters that file names and a log's tags allow.
pub fn tag(selector: &str) -> String {
    selector.replace(|c: char| !c.is_ascii_alphanumeric() && !"-=.".contains(c), "_")
}
