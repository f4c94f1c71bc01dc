//! Where results go.

use std::{
    io::{self, Write},
    path::{Path, PathBuf},
};

use anyhow::{Context as _, Result};
use tisp_io::OutputFile;
use tisp_report::{Body, Saved};

use super::{
    Context,
    failure::{Failure, unless_closed},
};

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct OutputArgs {
    /// Save the result as JSON; `-` puts it, and nothing else, on standard output
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    /// Save the result as one self-contained page
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
}

/// The files of one command. They are opened before the work, so that a bad path costs no time.
pub struct Outputs {
    json: Option<OutputFile>,
    html: Option<OutputFile>,
    /// What is read or written already, and must not be written again.
    taken: Vec<PathBuf>,
    is_stdout_taken: bool,
}

impl OutputArgs {
    /// Opens the files, and refuses to replace any of `inputs`.
    pub fn open<'a>(&self, inputs: impl IntoIterator<Item = &'a Path>) -> Result<Outputs> {
        let mut outputs = Outputs::sparing(inputs);
        outputs.json = outputs.create(self.json.as_deref())?;
        outputs.html = outputs.create(self.html.as_deref())?;
        Ok(outputs)
    }
}

impl Outputs {
    /// No files yet, and none may replace any of `inputs`.
    pub fn sparing<'a>(inputs: impl IntoIterator<Item = &'a Path>) -> Self {
        let taken = inputs.into_iter().filter_map(identity).collect();
        Self { json: None, html: None, taken, is_stdout_taken: false }
    }

    /// Reserves `path` for an output, or says that it is an input or another output.
    pub fn claim(&mut self, path: &Path) -> Result<()> {
        if path == Path::new("-") && std::mem::replace(&mut self.is_stdout_taken, true) {
            return Err(Failure::usage("only one output can go to standard output (`-`)"));
        }
        let Some(identity) = identity(path) else { return Ok(()) };
        if self.taken.contains(&identity) {
            let path = path.display();
            return Err(Failure::usage(format!(
                "{path} is also an input or another output; choose another name"
            )));
        }
        self.taken.push(identity);
        Ok(())
    }

    /// Opens a further output, if the user asked for it.
    pub fn create(&mut self, path: Option<&Path>) -> Result<Option<OutputFile>> {
        let Some(path) = path else { return Ok(None) };
        self.claim(path)?;
        Ok(Some(OutputFile::create(path)?))
    }

    /// Whether the result is saved, and not just printed.
    pub fn is_saved(&self) -> bool {
        self.json.is_some() || self.html.is_some()
    }

    /// Writes the result of this command.
    pub fn emit(self, context: &Context, body: Body) -> Result<()> {
        self.emit_saved(&Saved::new(context.provenance(), body))
    }

    /// Writes `saved` to the files, and as text unless one of them is standard output.
    pub fn emit_saved(self, saved: &Saved) -> Result<()> {
        finish(self.json, || saved.to_json())?;
        finish(self.html, || tisp_report::html::page(saved))?;
        if self.is_stdout_taken { Ok(()) } else { print(&saved.text()) }
    }
}

/// Fills `file`, if there is one, and puts it in place.
pub fn finish(file: Option<OutputFile>, contents: impl FnOnce() -> String) -> Result<()> {
    let Some(mut file) = file else { return Ok(()) };
    unless_closed(file.write_all(contents().as_bytes()).and_then(|()| file.commit()))
}

pub fn print(text: &str) -> Result<()> {
    let mut stdout = io::stdout().lock();
    unless_closed(stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()))
        .context("cannot write to standard output")
}

/// Reads a saved result.
pub fn load_saved(path: &Path) -> Result<Saved> {
    let load = || Ok::<_, anyhow::Error>(Saved::from_json(&read_text(path)?)?);
    load().with_context(|| path.display().to_string())
}

/// Reads a small text file as any editor or shell saves it: UTF-8 or, after a byte-order mark, UTF-16.
pub fn read_text(path: &Path) -> Result<String> {
    const MAX_BYTES: u64 = 1 << 30;
    let source: Box<dyn io::Read> = if path == Path::new("-") {
        Box::new(io::stdin())
    } else {
        Box::new(std::fs::File::open(path)?)
    };
    let mut bytes = Vec::new();
    io::Read::read_to_end(&mut io::Read::take(source, MAX_BYTES + 1), &mut bytes)?;
    anyhow::ensure!(
        bytes.len() as u64 <= MAX_BYTES,
        "it is larger than 1 GiB; is it the right file?"
    );
    let (text, _, is_malformed) = encoding_rs::UTF_8.decode(&bytes);
    anyhow::ensure!(!is_malformed, "it is not UTF-8 or UTF-16 text; save it as UTF-8");
    Ok(text.into_owned())
}

/// The one name of the regular file that `path` is or will be.
fn identity(path: &Path) -> Option<PathBuf> {
    if path == Path::new("-") || path.exists() && !path.is_file() {
        return None;
    }
    let in_its_folder = || {
        Some(std::path::absolute(path).ok()?.parent()?.canonicalize().ok()?.join(path.file_name()?))
    };
    path.canonicalize().ok().or_else(in_its_folder)
}
