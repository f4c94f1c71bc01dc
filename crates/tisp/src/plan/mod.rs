//! The capacity to provide. `tisp_plan` does the planning; here are its settings and its report.

mod answer;
mod comparison;
mod figures;
mod logs;
mod report;
mod settings;
mod unit;
mod work;

use std::fmt::Display;

use tisp_report::Body;

#[cfg(feature = "cli")]
pub(crate) use self::settings::needs_dates;
use crate::{
    Error, Input, Report,
    context::{Context, context_methods},
    model::{ModelSettings, model_methods},
};

/// Finds the least capacity that served a share of the requests in a log, and forecasts the capacity
/// that will after it.
///
/// The answer is for a live server, which knows nothing ahead. If most requests are made before they
/// start, it is for `greedy`.
#[derive(Clone)]
#[must_use]
pub struct Plan {
    input: Input,
    target: String,
    selectors: Vec<String>,
    model: ModelSettings,
    seeds: Option<u64>,
    trials: u32,
    wait: Option<String>,
    busy_hour: bool,
    per_day: bool,
    period: Option<String>,
    confidence: String,
    /// `None` leaves it to the log.
    has_bookings: Option<bool>,
    details: bool,
    /// Whether the result may be saved, and so needs the figures that its text leaves out.
    is_saved: bool,
    server_size: Option<String>,
    spare: u32,
    demand_unit: Option<String>,
    context: Context,
}

impl Plan {
    /// A plan to serve 99% of the requests of `input`.
    pub fn new(input: impl Into<Input>) -> Self {
        Self {
            input: input.into(),
            target: "99%".into(),
            selectors: Vec::new(),
            model: ModelSettings::default(),
            seeds: None,
            trials: 16,
            wait: None,
            busy_hour: false,
            per_day: false,
            period: None,
            confidence: "90%".into(),
            has_bookings: None,
            details: false,
            is_saved: true,
            server_size: None,
            spare: 0,
            demand_unit: None,
            context: Context::default(),
        }
    }

    /// The share of the objective to serve, such as `"99.9%"` or `0.999`.
    pub fn target(self, share: impl Display) -> Self {
        Self { target: share.to_string(), ..self }
    }

    /// The period to forecast, such as `"3w"` or `"10d"`. By default it is as long as the log, up to
    /// 13 weeks. A message names this setting `for`.
    pub fn for_next(self, length: impl Display) -> Self {
        Self { period: Some(length.to_string()), ..self }
    }

    /// The probability that the forecast's capacity is enough. The default is `"90%"`.
    pub fn confidence(self, share: impl Display) -> Self {
        Self { confidence: share.to_string(), ..self }
    }

    /// Whether every day must meet the target by itself. A message names this setting `per`.
    pub fn per_day(self, per_day: bool) -> Self {
        Self { per_day, ..self }
    }

    /// Whether to plan for a booking system, or else for a live server. By default it is a booking
    /// system if most requests are made before they start, and nobody may [`wait`](Self::wait).
    pub fn bookings(self, bookings: bool) -> Self {
        Self { has_bookings: Some(bookings), ..self }
    }

    /// Whether the text and the page compare kinds of server, and give the method. They also do if a
    /// [`selector`](Self::selector) is added.
    pub fn details(self, details: bool) -> Self {
        Self { details, ..self }
    }

    /// Whether the result may be saved as JSON, which it may by default. If not, and without
    /// [`details`](Self::details), it has no comparison of servers and takes far less time.
    pub fn saved(self, is_saved: bool) -> Self {
        Self { is_saved, ..self }
    }

    /// Adds a selector to show beside the live servers. With none, they are `greedy` and `adaptive`.
    pub fn selector(mut self, spec: impl Into<String>) -> Self {
        self.selectors.push(spec.into());
        self
    }

    model_methods!();

    /// How long a live server's viewers wait for a slot before they give up, such as `"60s"`.
    pub fn wait(self, length: impl Display) -> Self {
        Self { wait: Some(length.to_string()), ..self }
    }

    /// Whether the requests that play in the hour of highest load must meet the target too.
    pub fn busy_hour(self, busy_hour: bool) -> Self {
        Self { busy_hour, ..self }
    }

    /// The present capacity of each resource, such as `400` or `"10Gbit/s"`, to learn what it serves
    /// and when it is likely to run out.
    pub fn capacity(mut self, capacity: impl Display) -> Self {
        self.model.capacity = Some(capacity.to_string());
        self
    }

    /// The capacity of one machine, to learn how many are needed.
    pub fn server_size(self, capacity: impl Display) -> Self {
        Self { server_size: Some(capacity.to_string()), ..self }
    }

    /// How many machines of each resource may be down. The default is 0.
    pub fn spare(self, spare: u32) -> Self {
        Self { spare, ..self }
    }

    /// What the demands count, such as `"Mbit/s"`. The default comes from their column's name.
    pub fn demand_unit(self, unit: impl Into<String>) -> Self {
        Self { demand_unit: Some(unit.into()), ..self }
    }

    /// The draws of grown or generated traffic to answer for. The default is 5 with growth, and
    /// otherwise 1.
    pub fn seeds(self, seeds: u64) -> Self {
        Self { seeds: Some(seeds), ..self }
    }

    /// The trials at each capacity of a selector that draws on chance. The default is 16.
    pub fn trials(self, trials: u32) -> Self {
        Self { trials, ..self }
    }

    context_methods!();

    /// Makes the plan. [`Report::failure`] says whether the target is out of reach.
    ///
    /// # Errors
    /// If the input or a setting cannot be used, a selector panics, or it is cancelled.
    pub fn run(&self) -> Result<Report, Error> {
        self.context.call(|| Ok(self.context.report(Body::Plan(self.report()?))))
    }
}
