//! The files that a sweep ends in.

use std::{
    fs::File,
    io::Read,
    path::{Path, PathBuf},
};

use anyhow::Result;
use tisp_io::OutputFile;
use tisp_report::{Body, Provenance, Saved, html, sweep::SweepReport};

use super::tidy;
use crate::cli::{
    failure::Failure,
    output::{Outputs, finish, print},
};

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Output")]
pub struct DestinationArgs {
    /// Save the result as JSON, with CSV beside it; `-` puts only the JSON on standard output
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    /// Save one row for each cell as CSV [default: the name of --json, ending in .csv]
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Save the result as one self-contained page
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
}

/// Paths that can be written. They are opened only at the end, so that a kill leaves no litter.
pub struct Destination(DestinationArgs);

impl DestinationArgs {
    /// Fails now if a file cannot be written, or would replace one of `inputs` or the journal.
    pub fn check<'a>(
        &self,
        inputs: impl IntoIterator<Item = &'a Path>,
        journal: Option<&Path>,
    ) -> Result<Destination> {
        let mut all = self.clone();
        if let (None, Some(json)) = (&self.csv, self.json.as_deref().filter(|path| is_file(path))) {
            let beside = json.with_extension("csv");
            if beside.exists() && !is_sweep_csv(&beside) {
                let beside = beside.display();
                return Err(Failure::usage(format!(
                    "the CSV would replace {beside}, which is not from a sweep; name it with --csv"
                )));
            }
            all.csv = Some(beside);
        }
        let mut outputs = Outputs::sparing(inputs);
        journal.map(|path| outputs.claim(path)).transpose()?;
        for path in all.paths() {
            outputs.claim(path)?;
            // Opening a pipe twice would end it for its reader.
            if is_file(path) || path.is_dir() {
                OutputFile::create(path)?;
            }
        }
        Ok(Destination(all))
    }

    /// The first output that is an ordinary file.
    pub fn first_file(&self) -> Option<&Path> {
        self.paths().find(|path| is_file(path))
    }

    fn paths(&self) -> impl Iterator<Item = &Path> {
        [&self.json, &self.csv, &self.html].into_iter().filter_map(Option::as_deref)
    }
}

impl Destination {
    pub fn write(self, provenance: Provenance, report: SweepReport) -> Result<()> {
        let open = |path: &Option<PathBuf>| path.as_deref().map(OutputFile::create).transpose();
        finish(open(&self.0.csv)?, || tidy::csv(&report))?;
        let saved = Saved::new(provenance, Body::Sweep(report));
        finish(open(&self.0.json)?, || saved.to_json())?;
        finish(open(&self.0.html)?, || html::page(&saved))?;
        if self.0.paths().any(|path| path == "-") { Ok(()) } else { print(&saved.text()) }
    }
}

/// Whether `path` is, or will be, an ordinary file in a folder that takes others beside it.
fn is_file(path: &Path) -> bool {
    let is_stream = path == "-" || path.starts_with("/dev/fd") || path == "/dev/stdout";
    !is_stream && (path.is_file() || !path.exists())
}

fn is_sweep_csv(path: &Path) -> bool {
    let mut start = [0; tidy::KEY_COLUMNS.len()];
    let read = File::open(path).and_then(|mut file| file.read_exact(&mut start));
    read.is_ok() && start == tidy::KEY_COLUMNS.as_bytes()
}
