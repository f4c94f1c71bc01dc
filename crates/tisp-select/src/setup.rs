//! What a selector is told before the first request.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use tisp_core::{
    Batch, Capacity, Decimal, Message, Objective, Spec, SpecError, Units, format_fixed, message,
    setting,
};
use tisp_store::Backend;

use crate::Forecast;

/// The circumstances of a run.
#[derive(Clone, Copy, Debug)]
pub struct Conditions {
    /// The capacity of each resource.
    pub capacity: Capacity,
    /// The capacity as the user gave it, which may be finer than any demand.
    pub given_capacity: Option<Decimal>,
    /// What the run is scored by.
    pub objective: Objective,
    /// The units in which the user writes lengths, weights and demands.
    pub units: Units,
    /// The shortest and the longest segment's length. Unknown on a stream.
    pub length_range: Option<(u64, u64)>,
    /// Whether the requests have predicted bits.
    pub has_predictions: bool,
    /// The instructions that the stores use.
    pub backend: Backend,
}

impl Default for Conditions {
    /// The paper's model, on a stream of plain numbers.
    fn default() -> Self {
        Self {
            capacity: Capacity::ONE,
            given_capacity: None,
            objective: Objective::Count,
            units: Units::default(),
            length_range: None,
            has_predictions: false,
            backend: Backend::default(),
        }
    }
}

impl Conditions {
    /// The paper's model, with the length range of `requests`.
    pub fn of(requests: &Batch) -> Self {
        let lengths = requests.segments().iter().map(|segment| segment.length());
        let range = (lengths.clone().min().unwrap_or(1), lengths.max().unwrap_or(1));
        Self {
            length_range: Some(range),
            has_predictions: requests.has_predictions(),
            ..Self::default()
        }
    }
}

/// The parameters that the user gave a selector, and the circumstances of the run.
///
/// Each getter takes a default, for when the user gave no value. Without either, its error asks for
/// the key by name. Reports show every value that a getter returned.
pub struct Setup<'a> {
    pub(crate) spec: &'a Spec,
    pub(crate) conditions: &'a Conditions,
    forecast: Option<&'a Forecast>,
    settings: Vec<(String, String)>,
    from_whole_trace: Vec<String>,
    /// Whether the selector asked for the [`length_range`](Self::length_range).
    has_shown_range: AtomicBool,
}

impl<'a> Setup<'a> {
    pub(crate) fn new(
        spec: &'a Spec,
        conditions: &'a Conditions,
        forecast: Option<&'a Forecast>,
    ) -> Self {
        Self {
            spec,
            forecast,
            conditions,
            settings: Vec::new(),
            from_whole_trace: Vec::new(),
            has_shown_range: false.into(),
        }
    }

    /// The value of each parameter, and the keys of those that come from the whole trace.
    pub(crate) fn finish(mut self) -> (Vec<(String, String)>, Vec<String>) {
        if self.has_shown_range.into_inner()
            && let Some(range) = self.conditions.length_range
        {
            let time = self.conditions.units.time;
            let [shortest, longest] =
                [range.0, range.1].map(|ticks| time.format_length(ticks.into()));
            self.settings.push(("length_range".into(), format!("{shortest}..{longest}")));
            self.from_whole_trace.push("length_range".into());
        }
        (self.settings, self.from_whole_trace)
    }

    /// A length whose default comes from the shortest and the longest segment.
    pub(crate) fn length_or_from_range(
        &mut self,
        key: &str,
        default: impl FnOnce((u64, u64)) -> u64,
    ) -> Result<u64, SpecError> {
        if self.spec.text(key).is_none() {
            self.from_whole_trace.push(key.into());
        }
        self.length(key, self.conditions.length_range.map(default))
    }

    /// The capacity of each resource, in the units of a request's demand.
    pub fn capacity(&self) -> u64 {
        self.conditions.capacity.units()
    }

    /// What the run is scored by.
    pub fn objective(&self) -> Objective {
        self.conditions.objective
    }

    /// The lengths of the trace's shortest and longest segment. `None` on a stream.
    ///
    /// This looks at later requests, so a report says that the selector asked.
    pub fn length_range(&self) -> Option<(u64, u64)> {
        self.has_shown_range.store(true, Relaxed);
        self.conditions.length_range
    }

    /// The requests that are expected, and the plan for them.
    ///
    /// # Errors
    /// If the user gave no forecast.
    pub fn forecast(&self) -> Result<&'a Forecast, SpecError> {
        self.forecast.ok_or_else(|| {
            let made = setting("predict").to("forecast");
            self.needs(message!("a forecast; give a run ", setting("forecast"), " or ", made))
        })
    }

    /// Makes sure that the requests have [predicted bits](tisp_core::Request::predicted).
    ///
    /// # Errors
    /// If they have none.
    pub fn require_predicted_bits(&self) -> Result<(), SpecError> {
        if self.conditions.has_predictions {
            return Ok(());
        }
        let (read, made) = (setting("predicted"), setting("predict").to("bits"));
        Err(self.needs(message!(
            "predicted bits; name their column with ",
            read,
            ", or give a run ",
            made
        )))
    }

    fn needs(&self, what: Message) -> SpecError {
        message!(self.spec.name(), " needs ", what).into()
    }

    /// A length in ticks. The user writes it in the trace's own units, such as `500` or `1h30m`.
    pub fn length(&mut self, key: &str, default: Option<u64>) -> Result<u64, SpecError> {
        let time = self.conditions.units.time;
        let given = self.spec.get(key, |text| time.parse_length(text))?;
        self.record(key, given.or(default), |ticks| time.format_length(ticks.into()))
    }

    /// An amount of capacity, in the units of a request's demand.
    pub fn demand(&mut self, key: &str, default: Option<u64>) -> Result<u64, SpecError> {
        self.fixed_point(key, self.conditions.units.demand_places, default)
    }

    /// A finite number.
    pub fn number(&mut self, key: &str, default: Option<f64>) -> Result<f64, SpecError> {
        self.record(key, self.spec.number(key)?.or(default), |number| number.to_string())
    }

    /// The error for a value of `key` that cannot be used. `why` should name the remedy.
    pub fn invalid(&self, key: &str, why: &str) -> SpecError {
        self.spec.invalid(key, why)
    }

    /// A whole number of `10^-places`.
    pub(crate) fn fixed_point(
        &mut self,
        key: &str,
        places: u32,
        default: Option<u64>,
    ) -> Result<u64, SpecError> {
        let given = self.spec.get(key, |text| {
            let fixed = text.parse::<Decimal>().ok().and_then(|number| number.to_fixed(places));
            fixed.and_then(|fixed| u64::try_from(fixed).ok()).ok_or_else(|| {
                format!("expected 0 or a positive multiple of {}", format_fixed(1, places))
            })
        })?;
        self.record(key, given.or(default), |fixed| format_fixed(fixed.into(), places))
    }

    /// Keeps the `value` of `key` for reports, or asks for it if there is none.
    fn record<T: Copy>(
        &mut self,
        key: &str,
        value: Option<T>,
        show: impl FnOnce(T) -> String,
    ) -> Result<T, SpecError> {
        let why = match self.conditions.length_range {
            Some(_) => "it has no default",
            None => "it has no default on a stream",
        };
        let value = value.ok_or_else(|| self.invalid(key, why))?;
        self.settings.push((key.to_owned(), show(value)));
        Ok(value)
    }
}
