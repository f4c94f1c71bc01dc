//! `tisp report`.

use std::path::PathBuf;

use anyhow::Result;
use tisp_report::Body;

use crate::cli::{
    Context,
    figures::write_figures,
    output::{OutputArgs, load_report},
};

const EXAMPLES: &str = "\
Examples:
  tisp report result.json --html result.html
  tisp report result.json --figures figures";

/// Show a saved result again: as text, as a page, or as a file for each chart and table
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A file that --json wrote; `-` is standard input
    #[arg(value_name = "RESULT.json")]
    result: PathBuf,
    /// For a result of `tisp bounds`, show every measurement after Table 1
    #[arg(long)]
    details: bool,
    #[command(flatten)]
    output: OutputArgs,
    /// Write each chart of the page as an SVG file, and each table as CSV, into this folder
    #[arg(long, value_name = "FOLDER", help_heading = "Output")]
    figures: Option<PathBuf>,
}

impl Args {
    pub fn run(self, _: &Context) -> Result<()> {
        let mut outputs = self.output.open([self.result.as_path()])?;
        let mut report = load_report(&self.result)?;
        if let Body::Bounds(bounds) = &mut report.saved.body {
            bounds.shows_details = self.details;
        }
        if let Some(folder) = &self.figures {
            write_figures(&report, folder, &mut outputs)?;
        }
        outputs.emit(&report)
    }
}
