//! Making one trace out of the requests of another.

use std::{cmp::Ordering, sync::Arc};

use tisp_core::{Attributes, Keyed, Request, Segment, Tick, Trace};

use crate::ids::Id;

/// A trace in the making, with the units and resources of `source`.
///
/// Resources are numbered as they first appear, just as they would be in a file of the result.
pub struct Rebuild<'a> {
    source: &'a Trace,
    trace: Trace,
    new_resources: Vec<Option<u32>>,
    names: Vec<String>,
}

impl<'a> Rebuild<'a> {
    pub fn of(source: &'a Trace) -> Self {
        Self {
            source,
            trace: Trace { units: source.units, ..Trace::default() },
            new_resources: vec![None; source.resource_names.len()],
            names: Vec::new(),
        }
    }

    pub fn push(&mut self, id: Id<'_>, segments: &[Segment], mut attributes: Attributes) {
        let old = attributes.resource as usize;
        if let Some(new) = self.new_resources.get_mut(old) {
            attributes.resource = *new.get_or_insert_with(|| {
                self.names.push(self.source.resource_names[old].clone());
                self.names.len() as u32 - 1
            });
        }
        id.push_to(&mut self.trace.ids, self.trace.requests.len());
        self.trace.requests.push(segments, attributes);
    }

    pub fn finish(self) -> Trace {
        Trace { resource_names: Arc::new(self.names), ..self.trace }
    }
}

/// The requests of `trace` at `indices`, in that order.
pub fn select(
    trace: &Trace,
    indices: impl IntoIterator<Item = usize>,
    keep_arrivals: bool,
) -> Trace {
    let mut selected = Rebuild::of(trace);
    for index in indices {
        let request = trace.requests.request(index);
        let arrival = request.arrival().filter(|_| keep_arrivals);
        let attributes = Attributes { arrival, ..request.attributes() };
        selected.push(Id::of(&trace.ids, index), request.segments(), attributes);
    }
    selected.finish()
}

/// `trace` in the order of its arrival times, if it has any.
pub fn by_arrival(trace: Trace) -> Trace {
    sorted(trace, true, &[|request| request.arrival().unwrap_or(0)])
}

/// `trace` in the order of the first of `keys`, then of the next. Ties keep their order.
pub fn sorted(trace: Trace, keep_arrivals: bool, keys: &[fn(Request<'_>) -> Tick]) -> Trace {
    let requests = &trace.requests;
    let is_sorted = requests.iter().is_sorted_by(|&a, &b| {
        keys.iter()
            .map(|key| key(a).cmp(&key(b)))
            .find(|order| order.is_ne())
            .is_none_or(Ordering::is_lt)
    });
    if is_sorted && (keep_arrivals || !requests.has_arrivals()) {
        return trace;
    }
    let mut order: Vec<_> = (0..requests.len()).collect();
    for key in keys.iter().rev() {
        let keyed = |(place, &index)| Keyed::at(0, key(requests.request(index)), place);
        order =
            Keyed::order(order.iter().enumerate().map(keyed)).map(|place| order[place]).collect();
    }
    select(&trace, order, keep_arrivals)
}
