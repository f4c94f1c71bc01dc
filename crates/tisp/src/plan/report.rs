//! The part of a plan's report that needs no replay.

use tisp_engine::percentile_95;
use tisp_plan::Traffic;
use tisp_report::{
    Amount, Bracket,
    load::ResourceLoad,
    plan::{Machines, PlanReport},
};

use super::{
    Plan,
    settings::{Settings, counts_demands},
};
use crate::{Trace, load::loads};

impl Trace {
    /// A capacity or a demand in the user's units.
    pub(super) fn amount(&self, units: impl Into<u128>) -> Amount {
        Amount::fixed(units.into(), self.data.units.demand_places)
    }
}

impl Plan {
    /// The report, and the load of each of several resources. `trace` is what was `read` with its
    /// refusals, and `traffic` is that of `trace`.
    pub(super) fn describe(
        &self,
        settings: &Settings,
        read: &Trace,
        trace: &Trace,
        traffic: &Traffic<'_>,
    ) -> (PlanReport, Vec<ResourceLoad>) {
        let (goal, calendar, peak) =
            (&settings.goal, &settings.goal.calendar, traffic.timelines.peak());
        let ((summary, p95), loads) = rayon::join(
            || (read.summary(), percentile_95(traffic.timelines.together(), calendar)),
            || loads(trace, &traffic.timelines),
        );
        let (load, resource_loads) = loads.unzip();
        let busy_hour = traffic.busy_hour().map(|ends| ends.map(|end| calendar.text(end)));
        let report = PlanReport {
            trace: summary,
            reading: read.reading_summary(),
            order: read.order(),
            target: goal.target.share(),
            objective: goal.objective.to_string(),
            pinned: self.model.pinned,
            per_day: self.per_day,
            is_brief: !self.details && self.selectors.is_empty(),
            has_bookings: settings.has_bookings,
            wait: (goal.wait_ticks > 0)
                .then(|| calendar.unit.format_length(goal.wait_ticks.into())),
            busy_hour: busy_hour.as_ref().map(|ends| ends.join(" to ")),
            busy_hour_start: busy_hour.map(|[start, _]| start),
            grow: settings.growth,
            servers: settings.machines.map(|machines| saved_machines(machines, trace)),
            has_demands: counts_demands(trace),
            demand_unit: settings.demand_unit.clone(),
            resources: traffic.resources() as u64,
            peak_demand: trace.amount(peak.demand),
            peak_at: (peak.demand > 0).then(|| calendar.text(peak.at)),
            p95_demand: p95.map(|load| trace.in_demand_units(load)),
            load,
            // The advice and the comparison fill in the rest.
            capacity_step: Amount::Whole(1),
            clairvoyant: Bracket { lower: Amount::Whole(0), upper: trace.amount(peak.demand) },
            erlang_b: None,
            erlang_b_busy_hour: None,
            live: Vec::new(),
            plans: Vec::new(),
            answer: None,
            forecast: None,
            days: Vec::new(),
            choices: Vec::new(),
            ceiling: None,
            refusals_put_back: 0,
            resamples: 0,
            by_resource: Vec::new(),
            pooled_capacity: None,
            present: None,
        };
        (report, resource_loads.into_iter().flatten().map(|(_, load)| load).collect())
    }
}

fn saved_machines(machines: tisp_plan::Machines, trace: &Trace) -> Machines {
    let largest = trace.requests().map(|request| request.demand()).max();
    Machines {
        size: trace.amount(machines.size),
        spare: machines.spare,
        largest_demand: largest.map(|demand| trace.amount(demand)),
    }
}
