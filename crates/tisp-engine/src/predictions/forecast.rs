//! A predicted set of requests, matched by their times and resources.

use std::collections::HashMap;

use tisp_core::{
    Attributes, Batch, Capacity, Monitor, Objective, Request, Segment, TimeKind, Trace,
};
use tisp_offline::Problem;

use super::{Reference, reference};
use crate::Dice;

/// How wrong a forecast is.
pub struct ForecastErrors {
    /// The requests that arrive and were not forecast.
    pub missing: u64,
    /// Those that were forecast and do not arrive.
    pub extra: u64,
    /// The optimum, by count, of the missing and the extra requests together. Its value is the
    /// error η.
    pub optimum: Reference,
}

/// The errors of `forecast`, when `requests` arrive.
pub fn forecast_errors(
    requests: &Batch,
    forecast: &Batch,
    capacity: Capacity,
    monitor: &Monitor,
) -> ForecastErrors {
    // For each resource and segments, how many more such requests arrive than were forecast.
    let mut surplus = HashMap::<_, i64>::new();
    for (batch, sign) in [(requests, 1), (forecast, -1)] {
        for request in batch.iter() {
            *surplus.entry((request.resource(), request.segments())).or_default() += sign;
        }
    }
    let mut wrong = Batch::default();
    let [missing, extra] = [(requests, 1), (forecast, -1)].map(|(batch, sign)| {
        let before = wrong.len();
        for request in batch.iter() {
            let left = surplus.entry((request.resource(), request.segments())).or_default();
            if *left * sign > 0 {
                *left -= sign;
                wrong.push(request.segments(), without_arrival(&request));
            }
        }
        (wrong.len() - before) as u64
    });
    let problem = Problem { requests: &wrong, capacity, objective: Objective::Count };
    ForecastErrors { missing, extra, optimum: reference(problem, monitor) }
}

/// A forecast of `requests` in which this `share` is moved, each to the start of another.
pub fn with_moves(requests: &Batch, share: f64, seed: u64) -> Batch {
    let (mut dice, mut forecast) = (Dice::new(seed, b"forecast"), Batch::default());
    let moved = (share * requests.len() as f64).round() as usize;
    let mut order: Vec<_> = (0..requests.len()).collect();
    dice.shuffle(&mut order);
    for (place, index) in order.into_iter().enumerate() {
        let (request, other) =
            (requests.request(index), requests.request(dice.below(requests.len() as u64) as usize));
        let start = if place < moved { other.start() } else { request.start() };
        let shift = |time: i64| start.checked_add_unsigned(time.abs_diff(request.start()));
        let segments = request
            .segments()
            .iter()
            .map(|part| Segment::new(shift(part.start())?, shift(part.end())?));
        // A request that would be moved past the last tick is left out.
        if let Some(segments) = segments.collect::<Option<Vec<_>>>() {
            forecast.push(&segments, without_arrival(&request));
        }
    }
    forecast
}

/// The first half of `requests`, and a forecast of it in which this `share` is replaced by as many
/// from the second half.
pub fn from_halves(requests: &Batch, share: f64, seed: u64) -> (Batch, Batch) {
    let (mut dice, half) = (Dice::new(seed, b"halves  "), requests.len() / 2);
    let replaced = (share * half as f64).round() as usize;
    let mut order: Vec<_> = (0..requests.len()).collect();
    let (first, second) = order.split_at_mut(half);
    dice.shuffle(first);
    dice.shuffle(second);
    let forecast = first[replaced..].iter().chain(&second[..replaced]).copied();
    (requests.select(0..half), requests.select(forecast))
}

/// The requests of `forecast`, in the units of `trace` and with resources numbered as there.
pub fn in_terms_of(trace: &Trace, forecast: &Trace) -> Result<Batch, &'static str> {
    let (given, wanted) = (forecast.units, trace.units);
    if (given.time.kind == TimeKind::Clock) != (wanted.time.kind == TimeKind::Clock) {
        return Err("only one of it and the trace has dates; write their times alike");
    }
    if forecast.resource_names.is_empty() != trace.resource_names.is_empty() {
        return Err("only one of it and the trace has resources; give both the column");
    }
    let factor = |wanted: u32, given: u32| {
        let finer = "it has more decimal places than the trace, so they cannot match; round it";
        wanted.checked_sub(given).map(|places| 10_i64.pow(places)).ok_or(finer)
    };
    let per_tick = factor(wanted.time.places, given.time.places)?;
    let per_demand = factor(wanted.demand_places, given.demand_places)?.cast_unsigned();
    // A resource that only the forecast has gets a new number.
    let mut numbers: HashMap<_, _> = trace.resource_names.iter().zip(0..).collect();
    let mut requests = Batch::default();
    for request in forecast.requests.iter() {
        let unused = numbers.len() as u32;
        let name = forecast.resource_names.get(request.resource() as usize);
        let resource =
            name.map_or(request.resource(), |name| *numbers.entry(name).or_insert(unused));
        let scale = |part: &Segment| {
            Segment::new(part.start().checked_mul(per_tick)?, part.end().checked_mul(per_tick)?)
        };
        let segments: Option<Vec<_>> = request.segments().iter().map(scale).collect();
        let demand = request
            .demand()
            .checked_mul(per_demand)
            .filter(|&demand| demand <= tisp_core::MAX_DEMAND);
        let (segments, demand) = segments
            .zip(demand)
            .ok_or("its numbers are too large for the trace's decimal places")?;
        requests.push(&segments, Attributes { demand, resource, ..without_arrival(&request) });
    }
    Ok(requests)
}

fn without_arrival(request: &Request<'_>) -> Attributes {
    Attributes { arrival: None, ..request.attributes() }
}
