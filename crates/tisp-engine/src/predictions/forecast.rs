//! A predicted set of requests, matched by their times and resources.

use std::collections::HashMap;

use tisp_core::{
    Attributes, Batch, Capacity, Monitor, Objective, Request, Segment, TimeKind, Trace,
};
use tisp_offline::Problem;

use super::{Draws, Reference, reference};

/// How wrong a forecast is.
pub struct ForecastErrors {
    /// The requests that arrive and were not forecast.
    pub missing: u64,
    /// Those that were forecast and do not arrive.
    pub extra: u64,
    /// The optimum of both together, by count, which is η.
    pub optimum: Reference,
}

/// The errors of `forecast`, when `requests` arrive.
pub fn forecast_errors(
    requests: &Batch,
    forecast: &Batch,
    capacity: Capacity,
    monitor: &Monitor,
) -> ForecastErrors {
    let mut surplus = HashMap::<_, i64>::new();
    for (batch, sign) in [(requests, 1), (forecast, -1)] {
        batch
            .iter()
            .for_each(|own| *surplus.entry((own.resource(), own.segments())).or_default() += sign);
    }
    let mut wrong = Batch::default();
    let [missing, extra] = [(requests, 1), (forecast, -1)].map(|(batch, sign)| {
        let before = wrong.len();
        for request in batch.iter() {
            let left = surplus.entry((request.resource(), request.segments())).or_default();
            if *left * sign > 0 {
                *left -= sign;
                wrong.push(request.segments(), untimed(&request));
            }
        }
        (wrong.len() - before) as u64
    });
    let problem = Problem { requests: &wrong, capacity, objective: Objective::Count };
    ForecastErrors { missing, extra, optimum: reference(problem, monitor) }
}

/// A forecast of `requests` in which this `share` is moved, each to the start of another.
pub fn with_moves(requests: &Batch, share: f64, seed: u64) -> Batch {
    let (mut draws, mut forecast) = (Draws::new(seed, b"forecast"), Batch::default());
    let moved = (share * requests.len() as f64).round() as usize;
    for (place, index) in draws.shuffled(0..requests.len()).into_iter().enumerate() {
        let (request, other) =
            (requests.request(index), requests.request(draws.below(requests.len())));
        let start = if place < moved { other.start() } else { request.start() };
        let shift = |time: i64| start.checked_add_unsigned(time.abs_diff(request.start()));
        let segments = request
            .segments()
            .iter()
            .map(|own| Segment::new(shift(own.start())?, shift(own.end())?));
        // One that would pass the last tick is only left out.
        if let Some(segments) = segments.collect::<Option<Vec<_>>>() {
            forecast.push(&segments, untimed(&request));
        }
    }
    forecast
}

/// The first half of `requests`, and a forecast of it in which this `share` gives way to as many
/// from the second half.
pub fn from_halves(requests: &Batch, share: f64, seed: u64) -> (Batch, Batch) {
    let (mut draws, half) = (Draws::new(seed, b"halves  "), requests.len() / 2);
    let replaced = (share * half as f64).round() as usize;
    let (first, second) = (draws.shuffled(0..half), draws.shuffled(half..requests.len()));
    let forecast = first[replaced..].iter().chain(&second[..replaced]).copied();
    (requests.select(0..half), requests.select(forecast))
}

/// The requests of `forecast`, in the units of `trace` and with its numbers of resources.
pub fn in_terms_of(trace: &Trace, forecast: &Trace) -> Result<Batch, &'static str> {
    let (own, wanted) = (forecast.units, trace.units);
    if (own.time.kind == TimeKind::Clock) != (wanted.time.kind == TimeKind::Clock) {
        return Err("only one of it and the trace has dates; write their times alike");
    }
    if forecast.resource_names.is_empty() != trace.resource_names.is_empty() {
        return Err("only one of it and the trace has resources; give both the column");
    }
    let factor = |wanted: u32, own: u32| {
        let finer = "it has more decimal places than the trace, so they cannot match; round it";
        wanted.checked_sub(own).map(|places| 10_i64.pow(places)).ok_or(finer)
    };
    let per_tick = factor(wanted.time.places, own.time.places)?;
    let per_demand = factor(wanted.demand_places, own.demand_places)?.cast_unsigned();
    let mut numbers: HashMap<_, _> = trace.resource_names.iter().zip(0..).collect();
    let mut requests = Batch::default();
    for request in forecast.requests.iter() {
        let unused = numbers.len() as u32;
        let name = forecast.resource_names.get(request.resource() as usize);
        let resource =
            name.map_or(request.resource(), |name| *numbers.entry(name).or_insert(unused));
        let scale = |own: &Segment| {
            Segment::new(own.start().checked_mul(per_tick)?, own.end().checked_mul(per_tick)?)
        };
        let segments: Option<Vec<_>> = request.segments().iter().map(scale).collect();
        let demand = request
            .demand()
            .checked_mul(per_demand)
            .filter(|&demand| demand <= tisp_core::MAX_DEMAND);
        let (segments, demand) = segments
            .zip(demand)
            .ok_or("its numbers are too large for the trace's decimal places")?;
        requests.push(&segments, Attributes { demand, resource, ..untimed(&request) });
    }
    Ok(requests)
}

fn untimed(request: &Request<'_>) -> Attributes {
    Attributes { arrival: None, ..request.attributes() }
}
