//! The charts and tables of a result, as files.

use std::path::Path;

use anyhow::{Context as _, Result};
use tisp_io::push_csv_row;
use tisp_report::html::{Content, Figure, figures};

use super::output::{Outputs, write_file};
use crate::Report;

/// Writes each chart and table of the page of `report` into `folder`, which is made if need be.
pub fn write_figures(report: &Report, folder: &Path, outputs: &mut Outputs) -> Result<()> {
    std::fs::create_dir_all(folder)
        .with_context(|| format!("cannot make the folder {}", folder.display()))?;
    for Figure { name, content } in figures(&report.saved) {
        let (extension, text) = match content {
            Content::Chart(svg) => ("svg", svg),
            Content::Table(rows) => ("csv", csv(&rows)),
        };
        let path = folder.join(name).with_extension(extension);
        write_file(outputs.create(Some(&path))?, || text)?;
    }
    Ok(())
}

/// The text of a CSV file with these `rows`.
pub fn csv(rows: &[Vec<String>]) -> String {
    let mut text = String::new();
    for row in rows {
        push_csv_row(&mut text, &row.iter().map(String::as_str).collect::<Vec<_>>());
    }
    text
}
