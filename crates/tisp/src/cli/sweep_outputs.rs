//! The files that a sweep ends in.

use std::{
    fs::File,
    io::Read,
    path::{Path, PathBuf},
};

use anyhow::Result;
use tisp_io::OutputFile;
use tisp_report::Body;

use super::output::{OutputArgs, Outputs, write_file};
use crate::{Report, error::bad_setting, sweep::cells_csv};

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Output")]
pub struct DestinationArgs {
    #[command(flatten)]
    pub output: OutputArgs,
    /// Save one row for each cell as CSV [default: the name of --json, ending in .csv]
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
}

/// Paths that can be written. They are opened only at the end, so that a sweep that is killed
/// leaves no temporary file.
pub struct Destination(DestinationArgs);

impl DestinationArgs {
    /// Fails now if a file cannot be written, or would replace one of `inputs` or the journal.
    pub fn check<'a>(
        &self,
        inputs: impl IntoIterator<Item = &'a Path>,
        journal: Option<&Path>,
    ) -> Result<Destination> {
        let mut all = self.clone();
        if let (None, Some(json)) =
            (&self.csv, self.output.json.as_deref().filter(|path| is_file(path)))
        {
            let beside = json.with_extension("csv");
            if beside.exists() && !is_sweep_csv(&beside) {
                let beside = beside.display();
                return Err(bad_setting(format!(
                    "the CSV would replace {beside}, which is not from a sweep; name it with --csv"
                )));
            }
            all.csv = Some(beside);
        }
        let mut outputs = Outputs::protecting(inputs);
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
        [&self.output.json, &self.csv, &self.output.html].into_iter().filter_map(Option::as_deref)
    }
}

impl Destination {
    pub fn write(self, report: &Report) -> Result<()> {
        let mut outputs = self.0.output.open([])?;
        if let Body::Sweep(sweep) = &report.saved.body {
            write_file(outputs.create(self.0.csv.as_deref())?, || cells_csv::csv(sweep))?;
        }
        outputs.emit(report)
    }
}

/// Whether `path` is, or will be, an ordinary file in a folder that takes others beside it.
fn is_file(path: &Path) -> bool {
    let is_stream = path == "-" || path.starts_with("/dev/fd") || path == "/dev/stdout";
    !is_stream && (path.is_file() || !path.exists())
}

/// Whether the file at `path` begins as the CSV of a sweep does.
fn is_sweep_csv(path: &Path) -> bool {
    let mut start = [0; cells_csv::KEY_COLUMNS.len()];
    let read = File::open(path).and_then(|mut file| file.read_exact(&mut start));
    read.is_ok() && start == cells_csv::KEY_COLUMNS.as_bytes()
}
