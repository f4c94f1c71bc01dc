//! A Python object as a selector.

use std::{
    collections::BTreeSet,
    sync::{Arc, Mutex},
};

use pyo3::{
    exceptions::{PyKeyboardInterrupt, PyTypeError},
    intern,
    prelude::*,
    sync::PyOnceLock,
};
use tisp::{Coins, Decision, Offer, Selector, SelectorKind, Shape};

use crate::{
    job::{Shared, lock},
    offer,
};

struct PythonSelector {
    object: Py<PyAny>,
    shared: Arc<Shared>,
}

/// The selector `name`, whose trials each start from a deep copy of `object`.
pub fn kind(name: String, object: Py<PyAny>, shared: Arc<Shared>) -> SelectorKind {
    let original = PythonSelector { object, shared };
    SelectorKind::new(interned(name), "Written in Python", move |setup| {
        let selector = original.clone();
        selector.with_object(|object| match object.getattr_opt("setup")? {
            Some(method) => offer::lend_setup(setup, |setup| method.call1((setup,)).map(drop)),
            None => Ok(()),
        });
        Ok(selector)
    })
}

/// The registry wants names that last, so each is leaked, once.
fn interned(name: String) -> &'static str {
    static NAMES: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    let mut names = lock(&NAMES);
    let name = names.get(name.as_str()).copied().unwrap_or_else(|| name.leak());
    names.insert(name);
    name
}

impl PythonSelector {
    /// Does `work` under the interpreter lock. An exception ends the whole call.
    fn with_object<T>(&self, work: impl FnOnce(&Bound<'_, PyAny>) -> PyResult<T>) -> T {
        // The engine asks only between pieces of work, which can take long in Python.
        if self.shared.is_cancelled() {
            self.shared.fail(PyKeyboardInterrupt::new_err(()));
        }
        Python::attach(|py| work(self.object.bind(py)))
            .unwrap_or_else(|exception| self.shared.fail(exception))
    }
}

impl Clone for PythonSelector {
    fn clone(&self) -> Self {
        static DEEPCOPY: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
        let object = self.with_object(|object| {
            Ok(DEEPCOPY.import(object.py(), "copy", "deepcopy")?.call1((object,))?.unbind())
        });
        Self { object, shared: self.shared.clone() }
    }
}

impl Selector for PythonSelector {
    fn decide(&mut self, offer: &mut Offer<'_>, coins: &mut Coins) -> Decision {
        Decision::accept_if(self.with_object(|object| {
            let answer = offer::lend(offer, coins, |offer, coins| {
                object.call_method1(intern!(object.py(), "decide"), (offer, coins))
            })?;
            // A forgotten `return` or an uncalled `offer.fits` must not pass for a decision.
            answer.extract().or_else(|_| {
                let (class, answer) = (object.get_type().name()?, answer.repr()?);
                let problem = format!("{class}.decide must return True or False, not {answer}");
                Err(PyTypeError::new_err(problem))
            })
        }))
    }

    fn proven_ratio(&self, shape: &Shape) -> Option<f64> {
        self.with_object(|object| match object.getattr_opt("proven_ratio")? {
            Some(method) => method.call1((offer::Shape::of(shape),))?.extract(),
            None => Ok(None),
        })
    }

    fn flips_are_local(&self) -> bool {
        self.with_object(|object| {
            object.getattr_opt("flips_are_local")?.map_or(Ok(false), |value| value.extract())
        })
    }
}
