//! From exact numbers to integers: the fewest decimal places that hold every value.

use tisp_core::{Attributes, Batch, MAX_DEMAND, Segment, Tick, TimeKind, Units, message, setting};

use super::{Given, Row};
use crate::{
    error::{Fault, Result},
    values::Decimal,
};

const MAX_PLACES: u32 = 18;
const MAX_SECOND_PLACES: u32 = 9;
/// Places kept ready in a stream that has shown a few fractions.
const ROOMY_PLACES: u32 = 6;

fn times<'a>(row: &'a Row<'_>) -> impl Iterator<Item = Decimal> + 'a {
    row.spans.iter().flat_map(|&(start, end)| [start, end]).chain(row.given.arrival)
}

pub fn most_places(row: &Row<'_>) -> u32 {
    times(row)
        .chain(row.given.weight)
        .chain(row.given.demand)
        .map(Decimal::places)
        .max()
        .unwrap_or(0)
}

/// `units`, with as many more places as `row` needs, or with those of `decimals`.
pub fn units_for(row: &Row<'_>, mut units: Units, decimals: Option<u32>) -> Result<Units> {
    let widen = |places: &mut u32, needed: Option<u32>| {
        if let Some(needed) = needed {
            *places = decimals.unwrap_or(needed.max(*places));
        }
    };
    widen(&mut units.time.places, times(row).map(Decimal::places).max());
    widen(&mut units.weight_places, row.given.weight.map(Decimal::places));
    widen(&mut units.demand_places, row.given.demand.map(Decimal::places));
    if are_valid(units) { Ok(units) } else { Err(too_precise()) }
}

pub fn are_valid(units: Units) -> bool {
    let is_plain = units.time.kind == TimeKind::Plain;
    units.time.places <= if is_plain { MAX_PLACES } else { MAX_SECOND_PLACES }
        && units.weight_places.max(units.demand_places) <= MAX_PLACES
}

/// `units` with spare places wherever later fractions are likely.
pub fn with_room(mut units: Units) -> Units {
    if units.time.kind == TimeKind::Clock || units.time.places > 0 {
        units.time.places = units.time.places.max(ROOMY_PLACES);
    }
    for places in [&mut units.weight_places, &mut units.demand_places] {
        if *places > 0 {
            *places = ROOMY_PLACES.max(*places);
        }
    }
    units
}

pub fn too_precise() -> Fault {
    Fault::file(message!(
        "the values have more digits than 64 bits hold exactly; pass ",
        setting("decimals"),
        " to round them, such as ",
        setting("decimals").to("3")
    ))
}

/// The row in `units`. Its spans go to `segments`, without the empty ones.
pub fn convert<'a>(
    row: &Row<'a>,
    units: Units,
    segments: &mut Vec<Segment>,
) -> Result<Given<'a, Tick, u64>> {
    let tick = |time| {
        let range = "from -2^63 to 2^63 - 1";
        integer(time, units.time.places, ("time", range), |ticks| Tick::try_from(ticks).ok())
    };
    let weight = |weight| {
        let range = "from 0 to 2^64 - 1";
        integer(weight, units.weight_places, ("weight", range), |value| u64::try_from(value).ok())
    };
    let demand = |demand| {
        integer(demand, units.demand_places, ("demand", "above 0 and at most 2^53"), |value| {
            u64::try_from(value).ok().filter(|value| (1..=MAX_DEMAND).contains(value))
        })
    };
    segments.clear();
    for &(start, end) in row.spans {
        segments.extend(Segment::new(tick(start)?, tick(end)?));
    }
    let Given { resource, predicted, blank_column, .. } = row.given;
    if segments.is_empty() {
        return Ok(Given::default());
    }
    Ok(Given {
        arrival: row.given.arrival.map(tick).transpose()?,
        weight: row.given.weight.map(weight).transpose()?,
        demand: row.given.demand.map(demand).transpose()?,
        resource,
        predicted,
        blank_column,
    })
}

#[inline]
fn integer<T>(
    value: Decimal,
    places: u32,
    (name, range): (&str, &str),
    narrow: impl Fn(i128) -> Option<T>,
) -> Result<T> {
    let fit = |places| value.round_to_fixed(places).and_then(&narrow);
    fit(places).ok_or_else(|| match fit(0) {
        Some(_) if value > Decimal::ZERO || name == "time" => too_precise(),
        _ => Fault::row("out of range", format!("the {name} {value} is not {range}")),
    })
}

/// The factors that take integers from one set of units to a finer one.
pub struct Rescale {
    time: i64,
    weight: u64,
    demand: u64,
}

impl Rescale {
    pub fn between(old: Units, new: Units) -> Self {
        Self {
            // `decimals` can lower the places, but only before there is a time to move.
            time: 10_i64.pow(new.time.places.saturating_sub(old.time.places)),
            weight: 10_u64.pow(new.weight_places - old.weight_places),
            demand: 10_u64.pow(new.demand_places - old.demand_places),
        }
    }

    pub fn tick(&self, tick: Tick) -> Option<Tick> {
        tick.checked_mul(self.time)
    }

    pub fn segments(&self, segments: &[Segment]) -> Option<Vec<Segment>> {
        segments
            .iter()
            .map(|old| Segment::new(self.tick(old.start())?, self.tick(old.end())?))
            .collect()
    }

    pub fn batch(&self, old: &Batch) -> Option<Batch> {
        let mut batch = Batch::with_capacity(old.len(), old.segments().len());
        for request in old.iter() {
            batch.push(&self.segments(request.segments())?, self.attributes(request.attributes())?);
        }
        Some(batch)
    }

    pub fn attributes(&self, old: Attributes) -> Option<Attributes> {
        Some(Attributes {
            arrival: old.arrival.map_or(Some(None), |arrival| self.tick(arrival).map(Some))?,
            weight: old.weight.checked_mul(self.weight)?,
            demand: old.demand.checked_mul(self.demand).filter(|&demand| demand <= MAX_DEMAND)?,
            ..old
        })
    }
}
