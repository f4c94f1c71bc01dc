//! `tisp._native`: the commands of tisp, for the Python package around it.

mod arrow;
mod cluster;
mod job;
mod offer;
mod selector;
mod wording;

use std::{ffi::OsString, io::Write, path::PathBuf, process::ExitCode};

use pyo3::{exceptions::PyValueError, prelude::*};
use tisp::{
    Report,
    hosted::{self, Arity},
};

use crate::wording::{keyword, with_keywords};

/// The allocator of the `tisp` program, so that timings are comparable. Python keeps its own.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        cluster::{files_in, read_share},
        job::Job,
        keywords, main,
        offer::{Coins, Offer, Request, Setup, Shape},
        page, text, unguarded,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}

/// Runs the command line, and gives its exit code. `script` is the file that starts it.
#[pyfunction]
fn main(py: Python<'_>, arguments: Vec<OsString>, script: Option<PathBuf>) -> u8 {
    script.into_iter().for_each(hosted::set_script);
    let words = [OsString::from("tisp")].into_iter().chain(arguments);
    let status = py.detach(|| tisp::Cli::new().run_with(words));
    // Only a Rust program flushes at its end by itself, and it too ignores a failure.
    let _ = std::io::stdout().flush();
    (0..=u8::MAX).find(|&code| ExitCode::from(code) == status).unwrap_or(1)
}

/// The keywords of a command, each with its flag and how it takes values.
#[pyfunction]
fn keywords(command: &str) -> Vec<(String, String, &'static str)> {
    let word = |arity| match arity {
        Arity::Switch => "switch",
        Arity::Single => "single",
        Arity::Repeated => "repeated",
    };
    let describe = |(flag, arity): (String, _)| (keyword(&flag), flag, word(arity));
    hosted::flags(command).into_iter().map(describe).collect()
}

/// A saved result as text.
#[pyfunction]
fn text(json: &str) -> PyResult<String> {
    Ok(with_keywords(&open(json)?.text()))
}

/// A saved result as one page.
#[pyfunction]
fn page(json: &str) -> PyResult<String> {
    Ok(open(json)?.to_html())
}

fn open(json: &str) -> PyResult<Report> {
    Report::from_json(json).map_err(|error| PyValueError::new_err(with_keywords(&error.message())))
}

/// A cell of a CSV that tisp wrote, without the apostrophe that keeps it from running as a formula.
#[pyfunction]
fn unguarded(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| tisp_io::spreadsheet_safe(rest) == cell).unwrap_or(cell)
}
