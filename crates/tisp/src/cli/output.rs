//! Where results go.

use std::{
    io::{self, Write},
    path::{Path, PathBuf},
    sync::mpsc::Sender,
};

use anyhow::{Context as _, Result};
use tisp_io::OutputFile;

use super::terminal::{clear_progress, show_doubts};
use crate::{
    Report,
    error::{bad_setting, ignore_closed_pipe},
};

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Output")]
pub struct OutputArgs {
    /// Save the result as JSON; `-` puts it, and nothing else, on standard output
    #[arg(long, value_name = "FILE")]
    pub json: Option<PathBuf>,
    /// Save the result as one self-contained page
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
    /// Takes the result in place of standard output.
    #[arg(skip)]
    pub host: Option<Sender<Report>>,
}

/// The files of one command. They are opened before the work, so that a bad path costs no time.
pub struct Outputs {
    json: Option<OutputFile>,
    html: Option<OutputFile>,
    host: Option<Sender<Report>>,
    /// The files that are inputs or outputs already, so that no further output may be one of them.
    taken: Vec<PathBuf>,
    is_stdout_taken: bool,
}

impl OutputArgs {
    /// Opens the files, and refuses to replace any of `inputs`.
    pub fn open<'a>(&self, inputs: impl IntoIterator<Item = &'a Path>) -> Result<Outputs> {
        let mut outputs = Outputs::protecting(inputs);
        outputs.json = outputs.create(self.json.as_deref())?;
        outputs.html = outputs.create(self.html.as_deref())?;
        outputs.host.clone_from(&self.host);
        Ok(outputs)
    }
}

impl Outputs {
    /// No files yet, and none may replace any of `inputs`.
    pub fn protecting<'a>(inputs: impl IntoIterator<Item = &'a Path>) -> Self {
        let taken = inputs.into_iter().filter_map(canonical).collect();
        Self { json: None, html: None, host: None, taken, is_stdout_taken: false }
    }

    /// Reserves `path` for an output, or says that it is an input or another output.
    pub fn claim(&mut self, path: &Path) -> Result<()> {
        if path == Path::new("-") && std::mem::replace(&mut self.is_stdout_taken, true) {
            return Err(bad_setting("only one output can go to standard output (`-`)"));
        }
        let Some(file) = canonical(path) else { return Ok(()) };
        if self.taken.contains(&file) {
            let path = path.display();
            return Err(bad_setting(format!(
                "{path} is also an input or another output; choose another name"
            )));
        }
        self.taken.push(file);
        Ok(())
    }

    /// Reserves the outputs that the library writes.
    pub fn claim_all(&mut self, paths: [&Option<PathBuf>; 2]) -> Result<()> {
        paths.into_iter().flatten().try_for_each(|path| self.claim(path))
    }

    /// Opens a further output, if the user asked for it.
    pub fn create(&mut self, path: Option<&Path>) -> Result<Option<OutputFile>> {
        let Some(path) = path else { return Ok(None) };
        self.claim(path)?;
        Ok(Some(OutputFile::create(path)?))
    }

    /// Whether the result is saved, and not just printed.
    pub fn is_saved(&self) -> bool {
        self.json.is_some() || self.html.is_some() || self.host.is_some()
    }

    /// Writes `report` to the files, and as text unless one of them is standard output.
    pub fn emit(self, report: &Report) -> Result<()> {
        write_file(self.json, || report.to_json())?;
        write_file(self.html, || report.to_html())?;
        if let Some(host) = self.host {
            return Ok(host.send(report.clone())?);
        }
        if self.is_stdout_taken {
            show_doubts(&report.doubts());
            return Ok(());
        }
        print(&report.text().with_flags())
    }

    /// Writes `report`, and only then fails if it holds a failure.
    pub fn emit_and_check(self, report: &Report) -> Result<()> {
        self.emit(report).and_then(|()| check_verdict(report))
    }
}

/// Fails if `report` holds a failure, such as a regression.
pub fn check_verdict(report: &Report) -> Result<()> {
    report.failure().map_or(Ok(()), |error| Err(error.0))
}

/// Fills `file`, if there is one, and puts it in place.
pub fn write_file(file: Option<OutputFile>, contents: impl FnOnce() -> String) -> Result<()> {
    let Some(mut file) = file else { return Ok(()) };
    clear_progress();
    ignore_closed_pipe(file.write_all(contents().as_bytes()).and_then(|()| file.commit()))
}

pub fn print(text: &str) -> Result<()> {
    clear_progress();
    let mut stdout = io::stdout().lock();
    ignore_closed_pipe(stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()))
        .context("cannot write to standard output")
}

/// Reads a saved result.
pub fn load_report(path: &Path) -> Result<Report> {
    let load = || Report::from_json(&tisp_io::read_text(path)?).map_err(|error| error.0);
    load().with_context(|| path.display().to_string())
}

/// The canonical path of the regular file that `path` is or will be.
fn canonical(path: &Path) -> Option<PathBuf> {
    if path == Path::new("-") || path.exists() && !path.is_file() {
        return None;
    }
    let in_its_folder = || {
        Some(std::path::absolute(path).ok()?.parent()?.canonicalize().ok()?.join(path.file_name()?))
    };
    path.canonicalize().ok().or_else(in_its_folder)
}
