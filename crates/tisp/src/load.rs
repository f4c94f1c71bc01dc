//! The demand over time, as `plan` and `stats` report it.

use std::cmp::Reverse;

use tisp_engine::{Calendar, Timeline, Timelines, Week};
use tisp_report::{
    Amount,
    load::{Load, ResourceLoad},
};

use crate::{Trace, time_axis::TimeAxis};

/// Only this many resources get a chart.
const MAX_DRAWN_RESOURCES: usize = 12;

impl Trace {
    pub(crate) fn calendar(&self) -> Calendar {
        Calendar::new(self.data.units.time, self.reading.zone.clone())
    }

    pub(crate) fn resource_name(&self, number: u32) -> String {
        self.data.resource_names.get(number as usize).cloned().unwrap_or_else(|| number.to_string())
    }

    /// A load in the user's units. It is rounded to 15 digits, which hides the error of the
    /// division.
    pub(crate) fn in_demand_units(&self, load: f64) -> f64 {
        let load = load / 10_f64.powi(self.data.units.demand_places as i32);
        format!("{load:.14e}").parse().expect("a float reads back")
    }
}

/// The load on all resources and, if there are several, on each from the highest peak down, with
/// its place in `timelines`. `None` if there is no request.
pub fn loads(
    trace: &Trace,
    timelines: &Timelines<'_>,
) -> Option<(Load, Vec<(usize, ResourceLoad)>)> {
    let calendar = trace.calendar();
    let axis = TimeAxis::around(&trace.data.requests, calendar.clone())?;
    let amount = |demand| Amount::fixed(demand, trace.data.units.demand_places);
    let peaks = |timeline: &Timeline| {
        let [_, peaks] = axis.slices().means_and_peaks(timeline, None);
        peaks.into_iter().map(|peak| trace.in_demand_units(peak)).collect()
    };
    let hours =
        |hours: [Option<f64>; 24]| hours.map(|load| Some(trace.in_demand_units(load?))).into();
    let together = timelines.together();
    let (week, peaks_together) = rayon::join(|| Week::of(together, &calendar), || peaks(together));
    let (time_title, time_marks) = axis.labels();
    let load = Load {
        time_title,
        time_marks,
        slice: calendar.unit.format_length(axis.slice_ticks.into()),
        peaks: peaks_together,
        peak_demand: amount(together.peak.demand),
        peak_at: calendar.text(together.peak.at),
        peak_requests: together.peak.requests,
        zone: calendar.zone_name(),
        weekday_peaks: week.iter().flat_map(|week| week.peaks).map(hours).collect(),
        hour_means: week.map(|week| hours(week.means)).unwrap_or_default(),
    };

    let count = if timelines.each.len() > 1 { timelines.each.len() } else { 0 };
    let mut places: Vec<_> = (0..count).collect();
    places.sort_by_key(|&place| Reverse(timelines.each[place].peak.demand));
    let load_of = |(rank, place): (usize, usize)| {
        let (resource, timeline) = (&timelines.resources[place], &timelines.each[place]);
        let load = ResourceLoad {
            name: trace.resource_name(resource.resource),
            requests: resource.requests.len() as u64,
            peak_demand: amount(timeline.peak.demand),
            peak_at: calendar.text(timeline.peak.at),
            peaks: if rank < MAX_DRAWN_RESOURCES { peaks(timeline) } else { Vec::new() },
        };
        (place, load)
    };
    Some((load, places.into_iter().enumerate().map(load_of).collect()))
}
