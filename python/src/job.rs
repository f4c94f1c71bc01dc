//! One command, which one Python thread runs while another follows it.

use std::{
    ffi::OsString,
    panic::{AssertUnwindSafe, catch_unwind, resume_unwind},
    path::PathBuf,
    sync::{
        Arc, Mutex, MutexGuard, PoisonError,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
};

use pyo3::{exceptions::PyRuntimeError, prelude::*};
use tisp::{
    ErrorKind, Input, Progress, Report,
    hosted::{Call, Monitor},
};

use crate::{arrow::ArrowFrame, cluster::AwaitedShares, selector, wording::with_keywords};

pyo3::import_exception!(tisp, Error);

/// What the engine's threads and Python's tell each other.
#[derive(Default)]
pub struct Shared {
    is_cancelled: AtomicBool,
    progress: Mutex<(String, u64, Option<u64>)>,
    warnings: Mutex<Vec<String>>,
    /// The first exception of a selector, or of waiting for a cluster.
    exception: Mutex<Option<PyErr>>,
}

impl Shared {
    pub fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Relaxed)
    }

    /// Ends the call, which then raises `exception`. The engine takes it for a selector's panic.
    pub fn fail(&self, exception: PyErr) -> ! {
        lock(&self.exception).get_or_insert(exception);
        self.is_cancelled.store(true, Relaxed);
        // Unlike `panic!`, this prints nothing.
        resume_unwind(Box::new("it raised an exception"))
    }
}

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[pyclass(frozen, module = "tisp._native")]
pub struct Job {
    call: Mutex<Option<Call>>,
    shared: Arc<Shared>,
}

#[pymethods]
impl Job {
    #[new]
    fn new(
        words: Vec<OsString>,
        unrecorded: Vec<OsString>,
        table: Option<Bound<'_, PyAny>>,
        shares: Option<(Vec<PathBuf>, Py<PyAny>)>,
        selectors: Vec<(String, Py<PyAny>)>,
    ) -> PyResult<Self> {
        let shared = Arc::<Shared>::default();
        let frame = table.as_ref().map(ArrowFrame::import).transpose()?;
        let kind = |(name, object)| selector::kind(name, object, shared.clone());
        let shared_files = shares.map(|(paths, share_of)| {
            Input::shared_files(paths, Arc::new(AwaitedShares { share_of, shared: shared.clone() }))
        });
        let call = Call {
            words,
            unrecorded,
            input: frame.map(|frame| Input::frame(Arc::new(frame))).or(shared_files),
            selectors: selectors.into_iter().map(kind).collect(),
            monitor: monitor(&shared),
        };
        Ok(Self { call: Mutex::new(Some(call)), shared })
    }

    /// Does the work without the interpreter lock. Gives the result as JSON and as text, and the
    /// check that it fails.
    fn run(&self, py: Python<'_>) -> PyResult<(String, String, Option<String>)> {
        let call = lock(&self.call).take().ok_or_else(|| PyRuntimeError::new_err("it has run"))?;
        let outcome = py.detach(|| catch_unwind(AssertUnwindSafe(|| run_in_pool(call))));
        if let Some(exception) = lock(&self.shared.exception).take() {
            return Err(exception);
        }
        let report = outcome.unwrap_or_else(|panic| resume_unwind(panic))?;
        let failure = report.failure().map(|failure| with_keywords(&failure.message()));
        Ok((report.to_json(), with_keywords(&report.text()), failure))
    }

    fn cancel(&self) {
        self.shared.is_cancelled.store(true, Relaxed);
    }

    /// The stage, its finished steps, and all its steps if their number is known.
    fn progress(&self) -> (String, u64, Option<u64>) {
        lock(&self.shared.progress).clone()
    }

    /// The warnings since it was last asked.
    fn take_warnings(&self) -> Vec<String> {
        std::mem::take(&mut lock(&self.shared.warnings))
    }
}

fn monitor(shared: &Arc<Shared>) -> Monitor {
    let [for_progress, for_warnings, for_cancelling] = [(); 3].map(|()| shared.clone());
    Monitor {
        on_progress: Some(Arc::new(move |Progress { stage, done, total, .. }| {
            *lock(&for_progress.progress) = (stage.into(), done, total);
        })),
        on_warning: Some(Arc::new(move |warning| {
            lock(&for_warnings.warnings).push(with_keywords(warning));
        })),
        cancel_if: Some(Arc::new(move || for_cancelling.is_cancelled())),
    }
}

/// Each call has a pool of its own, since a global one would hang in a forked process.
fn run_in_pool(call: Call) -> PyResult<Report> {
    // Selectors in Python would only queue for the interpreter lock. 0 is one for each core.
    let threads = usize::from(!call.selectors.is_empty());
    let outcome = rayon::ThreadPoolBuilder::new().num_threads(threads).build_scoped(
        // The thread keeps one Python thread state, where each decision would otherwise make one.
        |thread| Python::attach(|py| py.detach(|| thread.run())),
        |pool| pool.install(|| call.run()),
    );
    outcome.map_err(|error| PyRuntimeError::new_err(error.to_string()))?.map_err(|error| {
        let kind = match error.kind() {
            ErrorKind::Setting => "setting",
            ErrorKind::Io(_) => "io",
            _ => "input",
        };
        Error::new_err((with_keywords(&error.message()), kind, error.line()))
    })
}
