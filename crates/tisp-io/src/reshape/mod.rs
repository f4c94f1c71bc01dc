//! Changes to a trace that has been read: growing, folding, ordering and splitting.

mod grow;
mod reach;

use rand::{SeedableRng, seq::SliceRandom};
use rand_xoshiro::Xoshiro256PlusPlus;
use tisp_core::{Attributes, Segment, Tick, TimeKind, Trace};
use xxhash_rust::xxh3::xxh3_64_with_seed;

pub use self::grow::Growth;
use crate::{
    Order, ReadError, ReadOptions, Reading,
    error::{Fault, Result, quoted},
    ids::Id,
    rebuild::{self, Rebuild},
    zone::zone_of,
};

/// Applies `grow`, then `fold`, then `order`, and records them in `reading`.
///
/// A new order takes the place of arrival times, which the result then does not have.
pub fn reshape(
    mut trace: Trace,
    options: &ReadOptions,
    seed: u64,
    reading: &mut Reading,
) -> Result<Trace, ReadError> {
    check_growth(options)?;
    reading.zone = zone_of(options)?.or(reading.zone.take());
    if let Some(factor) = options.grow.filter(|&factor| factor != 1.0) {
        let statement;
        (trace, statement) = Growth::of(&trace).trace(factor, seed)?;
        reading.growth = Some(statement);
    }
    let mut order = options.order;
    if let Some(period) = &options.fold {
        trace = fold(&trace, period, options)?;
        order.get_or_insert(Order::Start);
    }
    reading.is_order_chosen |= order.is_some();
    let description = match order {
        None => return Ok(trace),
        Some(Order::File) => {
            trace = rebuild::sorted(trace, false, &[]);
            Some(reading.order.as_str()).filter(|order| !order.is_empty()).unwrap_or("as generated")
        }
        Some(Order::Start) => {
            trace = rebuild::sorted(trace, false, &[|request| request.start()]);
            "by first start"
        }
        Some(Order::Random) => {
            let mut indices: Vec<_> = (0..trace.requests.len()).collect();
            indices.shuffle(&mut generator("order", seed));
            trace = rebuild::select(&trace, indices, false);
            "random"
        }
    };
    reading.order = match &options.fold {
        Some(period) => format!("{description}, folded onto {}", period.trim()),
        None => description.into(),
    };
    Ok(trace)
}

pub(crate) fn check_growth(options: &ReadOptions) -> Result<()> {
    match options.grow {
        Some(factor) if !(factor.is_finite() && factor > 0.0) => {
            Err(Fault::usage(format!("‹grow = {factor}›: expected a factor above 0, such as 2.5")))
        }
        _ => Ok(()),
    }
}

/// Random numbers that are unrelated to those of any other `purpose` with the same seed.
fn generator(purpose: &str, seed: u64) -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(xxh3_64_with_seed(purpose.as_bytes(), seed))
}

fn length_of(flag: &str, text: &str, trace: &Trace) -> Result<u64> {
    let length = trace.units.time.parse_length(text);
    length.map_err(|problem| Fault::usage(format!("{flag} {}: {problem}", quoted(text))))
}

/// `segments`, `ticks` later. `None` if one would leave the range of time.
fn shifted(segments: &[Segment], ticks: i128) -> Option<Vec<Segment>> {
    let shift = |time: Tick| Tick::try_from(i128::from(time) + ticks).ok();
    segments.iter().map(|old| Segment::new(shift(old.start())?, shift(old.end())?)).collect()
}

fn fold(trace: &Trace, period_text: &str, options: &ReadOptions) -> Result<Trace> {
    let Some(first_start) = trace.requests.iter().map(|request| request.start()).min() else {
        return Ok(trace.clone());
    };
    let period = i128::from(length_of("‹fold›", period_text, trace)?);
    if period == 0 {
        return Err(Fault::usage("‹fold› takes a length above 0, such as 1d"));
    }
    // Days are cut at local midnight, away from the evening's peak.
    let zone_ticks = zone_offset_ticks(trace, first_start, options)?;
    let period_of = |time: Tick| (i128::from(time) + zone_ticks).div_euclid(period);
    let mut folded = Rebuild::of(trace);
    for (index, request) in trace.requests.iter().enumerate() {
        let ticks = (period_of(first_start) - period_of(request.start())) * period;
        let segments = shifted(request.segments(), ticks).ok_or_else(|| {
            Fault::usage("‹fold› would move a request to before the earliest time")
        })?;
        folded.push(
            Id::of(&trace.ids, index),
            &segments,
            Attributes { arrival: None, ..request.attributes() },
        );
    }
    Ok(folded.finish())
}

/// How far `timezone` is ahead of UTC at `time`.
fn zone_offset_ticks(trace: &Trace, time: Tick, options: &ReadOptions) -> Result<i128> {
    let unit = trace.units.time;
    let per_second = 10_i64.pow(unit.places);
    let zone = zone_of(options)?.filter(|_| unit.kind == TimeKind::Clock);
    let seconds = zone.map_or(0, |zone| (zone.offset_seconds)(time / per_second));
    Ok(i128::from(seconds) * i128::from(per_second))
}

/// Starts a new request after each break longer than `gap_text`.
pub(crate) fn split_at_gaps(trace: Trace, gap_text: &str) -> Result<Trace> {
    if trace.requests.is_empty() {
        return Ok(trace);
    }
    let gap = length_of("‹gap›", gap_text, &trace)?;
    let mut split = Rebuild::of(&trace);
    for (index, request) in trace.requests.iter().enumerate() {
        let parts = request.segments().chunk_by(|a, b| b.start().abs_diff(a.end()) <= gap);
        for (segments, nth) in parts.zip(1..) {
            let id = Id::of(&trace.ids, index).numbered(nth);
            split.push(Id::parse(&id), segments, request.attributes());
        }
    }
    Ok(split.finish())
}
