//! Changes to a trace that has been read: folding, ordering and splitting.

use jiff::Timestamp;
use rand::{SeedableRng, seq::SliceRandom};
use rand_xoshiro::Xoshiro256PlusPlus;
use tisp_core::{
    Attributes, Id, Rebuild, Segment, Tick, TimeKind, TimeUnit, Trace, message, seed_for, setting,
};

use crate::{
    Order, ReadError, ReadOptions, Reading,
    error::{Fault, Result, quoted},
    zone::zone_of,
};

/// Applies `fold` and then `order`, and records them in `reading`. `grow` comes before both, and is
/// the planner's job.
///
/// A new order takes the place of arrival times, which the result then does not have.
pub fn reshape(
    mut trace: Trace,
    options: &ReadOptions,
    seed: u64,
    reading: &mut Reading,
) -> Result<Trace, ReadError> {
    reading.zone = zone_of(options)?.or(reading.zone.take());
    let mut order = options.order;
    if let Some(period) = &options.fold {
        trace = fold(&trace, period, options)?;
        order.get_or_insert(Order::Start);
    }
    let Some(order) = order else { return Ok(trace) };
    reading.is_order_chosen = true;
    trace.requests.clear_arrivals();
    let description = match order {
        Order::File if reading.order.is_empty() => "as generated",
        Order::File => &reading.order,
        Order::Start => {
            trace = trace.sorted_by(|request| request.start());
            "by first start"
        }
        Order::Random => {
            let mut indices: Vec<_> = (0..trace.requests.len()).collect();
            indices.shuffle(&mut Xoshiro256PlusPlus::seed_from_u64(seed_for("order", seed)));
            trace = trace.select(indices);
            "random"
        }
    };
    reading.order = match &options.fold {
        Some(period) => format!("{description}, folded onto {}", period.trim()),
        None => description.into(),
    };
    Ok(trace)
}

/// The factor that `grow` gives, unless it is absent or changes nothing.
pub fn growth_factor(options: &ReadOptions) -> Result<Option<f64>, ReadError> {
    match options.grow {
        Some(factor) if !(factor.is_finite() && factor > 0.0) => {
            let problem = ": expected a factor above 0, such as 2.5";
            Err(Fault::usage(message!(setting("grow").to(factor), problem)).into())
        }
        factor => Ok(factor.filter(|&factor| factor != 1.0)),
    }
}

/// The ticks of `unit` in `text`, which is the value of the setting `name`.
pub(crate) fn length_of(name: &'static str, text: &str, unit: TimeUnit) -> Result<u64> {
    let refuse = |problem| Fault::usage(message!(setting(name), " ", quoted(text), ": ", problem));
    unit.parse_length(text).map_err(refuse)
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
    let period = i128::from(length_of("fold", period_text, trace.units.time)?);
    if period == 0 {
        return Err(Fault::usage(message!(setting("fold"), " takes a length above 0, such as 1d")));
    }
    // Days are cut at local midnight, away from the evening's peak.
    let zone_ticks = zone_offset_ticks(trace, first_start, options)?;
    let period_of = |time: Tick| (i128::from(time) + zone_ticks).div_euclid(period);
    let mut folded = Rebuild::of(trace);
    for (index, request) in trace.requests.iter().enumerate() {
        let ticks = (period_of(first_start) - period_of(request.start())) * period;
        let segments = shifted(request.segments(), ticks).ok_or_else(|| {
            Fault::usage(message!(
                setting("fold"),
                " would move a request to before the earliest time"
            ))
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
    let moment = Timestamp::from_second(time / per_second).ok();
    let seconds = zone.zip(moment).map_or(0, |(zone, moment)| zone.to_offset(moment).seconds());
    Ok(i128::from(seconds) * i128::from(per_second))
}

/// Starts a new request after each break longer than `gap_text`.
pub(crate) fn split_at_gaps(trace: Trace, gap_text: &str) -> Result<Trace> {
    if trace.requests.is_empty() {
        return Ok(trace);
    }
    let gap = length_of("gap", gap_text, trace.units.time)?;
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
