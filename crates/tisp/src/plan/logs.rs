//! The log of a plan: as it was read, with the viewers whom a full server turned away, and grown.

use anyhow::Result;
use tisp_core::TimeKind;
use tisp_io::{OUT_OF_ORDER, Order, ReadOptions};
use tisp_plan::{Hidden, Log, Traffic};

use super::Plan;
use crate::Trace;

/// One set of requests at each stage of reshaping. Stages that do not differ share their memory.
pub struct Stages {
    pub original: Trace,
    before_growth: Trace,
    /// With all the reshaping that was asked for.
    pub planned: Trace,
}

impl Stages {
    /// `traffic` is that of `planned`.
    pub fn log<'a>(&'a self, traffic: &'a Traffic<'a>) -> Log<'a> {
        let resource_names = &self.planned.data.resource_names;
        Log { traffic, resource_names, before_growth: &self.before_growth.data }
    }
}

impl Plan {
    /// A file is read once, since it may be a pipe.
    pub(super) fn read(&self) -> Result<Stages> {
        let stages = self.stages(self.original(self.context.seed)?)?;
        stages
            .planned
            .reading
            .warnings
            .iter()
            .for_each(|warning| self.context.monitor.warn(warning));
        Ok(stages)
    }

    /// What a full server kept out of `original`, whose `traffic` is given. Bookings have no server,
    /// and a workload is the demand itself.
    pub(super) fn hidden(
        &self,
        original: &Trace,
        traffic: &Traffic<'_>,
        has_bookings: bool,
    ) -> Hidden {
        if has_bookings || self.input.is_workload() {
            return Hidden::default();
        }
        self.context.monitor.steps("looking for signs of a full server", None);
        let refusals = original.reading.refusals.iter();
        let refusals: Vec<_> = refusals.map(|it| (it.at, it.resource.as_deref())).collect();
        Hidden::find(&original.data, &traffic.timelines, &refusals, self.context.seed)
    }

    /// The stages of `requests`, if there are any, in place of those that were `read`.
    pub(super) fn restaged(
        &self,
        read: &Stages,
        requests: Option<tisp_core::Trace>,
    ) -> Result<Option<Stages>> {
        let Trace { name, reading, is_from_file, .. } = &read.original;
        let trace = |data| Trace::new(name.clone(), data, reading.clone(), *is_from_file);
        requests.map(|requests| self.stages(trace(requests))).transpose()
    }

    /// The traffic of `stages` as another `seed` draws it.
    pub(super) fn redrawn(&self, stages: &Stages, seed: u64) -> Result<Trace> {
        let original =
            if self.input.is_workload() { self.original(seed)? } else { stages.original.clone() };
        self.input.reshape(original, seed)
    }

    fn stages(&self, original: Trace) -> Result<Stages> {
        let planned = self.input.reshape(original.clone(), self.context.seed)?;
        let before_growth = match tisp_io::growth_factor(&self.input.options)? {
            Some(_) => self.reshaped(original.clone(), self.input.options.clone().grow(1.0))?,
            None => planned.clone(),
        };
        Ok(Stages { original, before_growth, planned })
    }

    /// The requests before growth. The rows of a log are in no order of arrival, so they are taken by
    /// start unless they have arrival times, are bare numbers, or were given an order.
    fn original(&self, seed: u64) -> Result<Trace> {
        let monitor = &self.context.monitor;
        let quiet = monitor.without_progress();
        let trace =
            self.input.original(seed, if seed == self.context.seed { monitor } else { &quiet })?;
        if trace.data.units.time.kind == TimeKind::Plain
            || trace.data.requests.has_arrivals()
            || trace.reading.is_order_chosen
            || self.input.options.given().contains(&"order")
        {
            return Ok(trace);
        }
        let mut sorted = self.reshaped(trace, ReadOptions::new().order(Order::Start))?;
        sorted.reading.warnings.retain(|warning| warning.kind() != Some(OUT_OF_ORDER));
        Ok(sorted)
    }

    fn reshaped(&self, trace: Trace, options: ReadOptions) -> Result<Trace> {
        self.input.clone().options(options).reshape(trace, self.context.seed)
    }
}
