//! What a selector in Python is handed.
//!
//! Python may keep an object for ever, so these hold no borrow. They reach the engine through
//! thread-locals, which are set only while the selector's method runs.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use pyo3::{
    exceptions::{PyRuntimeError, PyValueError},
    prelude::*,
};
use scoped_tls_hkt::scoped_thread_local;
use tisp::{Chance, Segment, Tick};

/// One call of `decide`, with what it may use.
struct Turn<'a, 'request> {
    /// Tells the offer of this call from one that Python has kept from an earlier call.
    number: u64,
    offer: &'a mut tisp::Offer<'request>,
    coins: &'a mut tisp::Coins,
}

/// A [`Turn`] without its lifetimes, which a thread-local cannot name.
trait AnyTurn {
    /// What `question` says of the offer, if this is the turn with that `number`.
    fn ask(&mut self, number: u64, question: Question<'_>) -> Option<bool>;
    fn coins(&mut self) -> &mut tisp::Coins;
}

type Question<'a> = &'a dyn Fn(&mut tisp::Offer<'_>) -> bool;

impl AnyTurn for Turn<'_, '_> {
    fn ask(&mut self, number: u64, question: Question<'_>) -> Option<bool> {
        (number == self.number).then(|| question(self.offer))
    }

    fn coins(&mut self) -> &mut tisp::Coins {
        self.coins
    }
}

scoped_thread_local!(static mut TURN: for<'a> &'a mut (dyn AnyTurn + 'a));
scoped_thread_local!(static SETUP: for<'a> &'a tisp::Setup<'a>);

/// Calls `decide` with Python's views of `offer` and `coins`.
pub fn lend<T>(
    offer: &mut tisp::Offer<'_>,
    coins: &mut tisp::Coins,
    decide: impl FnOnce(Offer, Coins) -> T,
) -> T {
    static TURNS: AtomicU64 = AtomicU64::new(0);
    let turn = TURNS.fetch_add(1, Relaxed);
    let view = Offer { turn, request: Request::of(offer.request()) };
    TURN.set(&mut Turn { number: turn, offer, coins }, || decide(view, Coins))
}

/// Calls `prepare` with Python's view of `setup`.
pub fn lend_setup<T>(setup: &tisp::Setup<'_>, prepare: impl FnOnce(Setup) -> T) -> T {
    let view = Setup { capacity: setup.capacity(), objective: setup.objective().to_string() };
    SETUP.set(setup, || prepare(view))
}

fn expired(what: &str, method: &str) -> PyErr {
    PyRuntimeError::new_err(format!("{what} can be used only in the call of {method} that got it"))
}

/// One or more segments of time, in ticks, that are accepted or declined together.
#[pyclass(frozen, get_all, skip_from_py_object, module = "tisp")]
#[derive(Clone, Debug)]
pub struct Request {
    segments: Vec<(Tick, Tick)>,
    start: Tick,
    end: Tick,
    length: u64,
    longest: u64,
    arrival: Option<Tick>,
    weight: u64,
    demand: u64,
    resource: u32,
    predicted: bool,
}

impl Request {
    fn of(request: tisp::Request<'_>) -> Self {
        Self {
            segments: request.segments().iter().map(|one| (one.start(), one.end())).collect(),
            start: request.start(),
            end: request.end(),
            length: request.length(),
            longest: request.longest(),
            arrival: request.arrival(),
            weight: request.weight(),
            demand: request.demand(),
            resource: request.resource(),
            predicted: request.predicted(),
        }
    }
}

#[pymethods]
impl Request {
    fn __repr__(&self) -> String {
        format!("{self:?}")
    }

    /// A selector that remembers requests is copied with them.
    fn __deepcopy__<'py>(this: Bound<'py, Self>, _memo: &Bound<'py, PyAny>) -> Bound<'py, Self> {
        this
    }
}

/// One request, and what can be asked about the resource as it stands.
#[pyclass(frozen, module = "tisp")]
pub struct Offer {
    turn: u64,
    #[pyo3(get)]
    request: Request,
}

impl Offer {
    fn ask(&self, question: Question<'_>) -> PyResult<bool> {
        let answer =
            TURN.is_set().then(|| TURN.with(|turn| turn.ask(self.turn, question))).flatten();
        answer.ok_or_else(|| expired("an offer", "decide"))
    }
}

#[pymethods]
impl Offer {
    /// Whether the resource can take all of the request.
    fn fits(&self) -> PyResult<bool> {
        self.ask(&|offer| offer.fits())
    }

    /// Whether it fits and leaves `spare` units of capacity free at all its times.
    fn fits_leaving(&self, spare: u64) -> PyResult<bool> {
        self.ask(&|offer| offer.fits_leaving(spare))
    }

    /// Marks the request's segments, and says whether any of their time was marked already.
    fn mark(&self) -> PyResult<bool> {
        self.ask(&|offer| offer.mark())
    }

    /// Whether `segment`, which is one of the request's, meets a mark.
    fn meets_mark(&self, segment: (Tick, Tick)) -> PyResult<bool> {
        let is_of_request = self.request.segments.contains(&segment);
        let Some(segment) = Segment::new(segment.0, segment.1).filter(|_| is_of_request) else {
            return Err(PyValueError::new_err(format!("{segment:?} is no segment of the request")));
        };
        self.ask(&|offer| offer.meets_mark(segment))
    }
}

/// A selector's only source of chance.
#[pyclass(frozen, module = "tisp")]
pub struct Coins;

#[pymethods]
impl Coins {
    /// True with the given chance. For draws that are made request after request.
    fn flip(&self, chance: f64) -> PyResult<bool> {
        draw(chance, tisp::Coins::flip)
    }

    /// True with the given chance. For the few draws that shape a whole run: both outcomes are run.
    fn pick(&self, chance: f64) -> PyResult<bool> {
        draw(chance, tisp::Coins::pick)
    }
}

fn draw(chance: f64, how: fn(&mut tisp::Coins, Chance) -> bool) -> PyResult<bool> {
    if !(0.0..=1.0).contains(&chance) {
        Err(PyValueError::new_err(format!("a chance is from 0 to 1, not {chance}")))
    } else if TURN.is_set() {
        Ok(TURN.with(|turn| how(turn.coins(), Chance::new(chance))))
    } else {
        Err(expired("a coin", "decide"))
    }
}

/// What a selector is told before the first request.
#[pyclass(frozen, get_all, module = "tisp")]
pub struct Setup {
    capacity: u64,
    objective: String,
}

#[pymethods]
impl Setup {
    /// The lengths of the shortest and the longest segment, or None on a stream. This looks at
    /// later requests, so the result says that the selector asked.
    fn length_range(&self) -> PyResult<Option<(u64, u64)>> {
        let range = SETUP.is_set().then(|| SETUP.with(|setup| setup.length_range()));
        range.ok_or_else(|| expired("length_range", "setup"))
    }
}

/// What a proven ratio may depend on.
#[pyclass(frozen, get_all, module = "tisp")]
pub struct Shape {
    max_segments: usize,
    depth: u64,
    lengths: Vec<u64>,
}

impl Shape {
    pub fn of(shape: &tisp::Shape) -> Self {
        Self {
            max_segments: shape.max_segments(),
            depth: shape.depth(),
            lengths: shape.lengths().to_vec(),
        }
    }
}
