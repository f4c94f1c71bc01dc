//! Demands that are known only once all rows are: rates from bytes, and rates that a log lacks.

use rustc_hash::{FxHashMap, FxHashSet};
use tisp_core::{
    Attributes, Id, MAX_DEMAND, Rebuild, TimeKind, Trace, format_fixed, message, setting,
};

use crate::{
    Reading,
    error::{Fault, Result},
    values::Decimal,
};

/// Requests are known here by [`Id::key`].
#[derive(Default)]
pub struct Rates {
    /// Present if the demands come from bytes.
    bytes: Option<FxHashMap<u128, u128>>,
    unknown: FxHashSet<u128>,
}

impl Rates {
    pub fn use_bytes(&mut self) {
        self.bytes.get_or_insert_default();
    }

    pub fn add_bytes(&mut self, id: Id<'_>, bytes: u64) {
        if let Some(totals) = &mut self.bytes {
            *totals.entry(id.key()).or_default() += u128::from(bytes);
        }
    }

    /// Takes away a `demand` that is absent or 0, to be filled in later. True if it was.
    pub fn take_unknown(&mut self, id: Id<'_>, demand: &mut Option<Decimal>) -> bool {
        *demand = demand.filter(|&demand| demand != Decimal::ZERO);
        self.unknown.extend(demand.is_none().then(|| id.key()));
        demand.is_none()
    }

    /// `trace`, with its final demands.
    pub fn apply(&self, trace: Trace, reading: &mut Reading) -> Result<Trace> {
        if trace.requests.is_empty() || (self.bytes.is_none() && self.unknown.is_empty()) {
            return Ok(trace);
        }
        let demands = self.known_demands(&trace)?;
        let mut known: Vec<_> = demands.iter().copied().flatten().collect();
        let name = if self.bytes.is_some() { "bytes" } else { "demand" };
        if known.is_empty() {
            return Err(Fault::file(message!(
                "the column of ",
                setting(name),
                " is empty or 0 in every row"
            )));
        }
        let (known_count, unknown_count) = (known.len(), demands.len() - known.len());
        let median = *known.select_nth_unstable(known_count / 2).1;
        if unknown_count > 0 {
            reading.count_merges("unknown rates, taken as the median", unknown_count);
            reading.warn(message!(
                "the column of ",
                setting(name),
                " is empty or 0 for {unknown_count} of ",
                demands.len().to_string(),
                " requests, which were given the median rate of the others, ",
                format_fixed(median.into(), trace.units.demand_places),
                "; ",
                setting("where"),
                " can leave them out"
            ));
        }
        let mut rated = Rebuild::of(&trace);
        for (index, (request, demand)) in trace.requests.iter().zip(demands).enumerate() {
            let attributes =
                Attributes { demand: demand.unwrap_or(median), ..request.attributes() };
            rated.push(Id::of(&trace.ids, index), request.segments(), attributes);
        }
        Ok(rated.finish())
    }

    fn known_demands(&self, trace: &Trace) -> Result<Vec<Option<u64>>> {
        if self.bytes.is_some() && trace.units.time.kind == TimeKind::Plain {
            return Err(Fault::file(message!(
                setting("bytes"),
                " needs times with a unit; name it with ",
                setting("time_unit")
            )));
        }
        let ticks_per_second = 10_u128.pow(trace.units.time.places);
        let default_demand = 10_u64.pow(trace.units.demand_places);
        let mut demands = Vec::with_capacity(trace.requests.len());
        for (index, request) in trace.requests.iter().enumerate() {
            let key = Id::of(&trace.ids, index).key();
            let Some(totals) = &self.bytes else {
                // Another of its rows may have had the rate.
                let is_unknown = self.unknown.contains(&key) && request.demand() == default_demand;
                demands.push((!is_unknown).then(|| request.demand()));
                continue;
            };
            let (bytes, ticks) =
                (totals.get(&key).copied().unwrap_or(0), u128::from(request.length()));
            let rate = bytes.saturating_mul(8 * ticks_per_second).saturating_add(ticks / 2) / ticks;
            let rate = u64::try_from(rate.max(1)).ok().filter(|&rate| rate <= MAX_DEMAND);
            let rate = rate.ok_or_else(|| {
                Fault::file(message!("a rate is over 2^53 bit/s; check ", setting("bytes")))
            })?;
            demands.push((bytes > 0).then_some(rate));
        }
        Ok(demands)
    }
}
