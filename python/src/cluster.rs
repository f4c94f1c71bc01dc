//! The two ends of reading a log on a cluster: a worker's, and that of the call which joins them.

use std::{
    ffi::OsString,
    fmt,
    path::{Path, PathBuf},
    sync::Arc,
};

use pyo3::{exceptions::PyRuntimeError, prelude::*};

use crate::job::Shared;

/// The files that reading `paths` opens, in order.
#[pyfunction]
pub fn files_in(paths: Vec<PathBuf>) -> Vec<OsString> {
    tisp_io::files_in(&paths).into_iter().map(Into::into).collect()
}

/// The share of the last of `paths`, under the settings of the command in `words`.
#[pyfunction]
pub fn read_share(
    py: Python<'_>,
    words: Vec<OsString>,
    paths: Vec<PathBuf>,
) -> PyResult<Option<Vec<u8>>> {
    // A worker runs one task on each of its own threads.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build();
    let pool = pool.map_err(|error| PyRuntimeError::new_err(error.to_string()))?;
    Ok(py.detach(|| pool.install(|| tisp::hosted::read_share(words, &paths))))
}

/// A Python function that waits for the share of a file.
pub struct AwaitedShares {
    pub share_of: Py<PyAny>,
    pub shared: Arc<Shared>,
}

impl tisp_io::Shares for AwaitedShares {
    fn share_of(&self, path: &Path) -> Option<Vec<u8>> {
        let share = Python::attach(|py| self.share_of.call1(py, (path.as_os_str(),))?.extract(py));
        share.unwrap_or_else(|exception| self.shared.fail(exception))
    }
}

impl fmt::Debug for AwaitedShares {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.share_of.fmt(f)
    }
}
