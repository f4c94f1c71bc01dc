//! Making one trace out of the requests of another.

use std::sync::Arc;

use crate::{Attributes, Id, Request, Segment, Trace};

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
    /// Starts with no requests.
    pub fn of(source: &'a Trace) -> Self {
        Self {
            source,
            trace: Trace { units: source.units, ..Trace::default() },
            new_resources: vec![None; source.resource_names.len()],
            names: Vec::new(),
        }
    }

    /// Adds a request. Its resource is numbered as in the source.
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

    /// The new trace.
    pub fn finish(self) -> Trace {
        Trace { resource_names: Arc::new(self.names), ..self.trace }
    }
}

impl Trace {
    /// The requests at `indices`, in that order.
    pub fn select(&self, indices: impl IntoIterator<Item = usize>) -> Self {
        let mut selected = Rebuild::of(self);
        for index in indices {
            let request = self.requests.request(index);
            selected.push(Id::of(&self.ids, index), request.segments(), request.attributes());
        }
        selected.finish()
    }

    /// The same requests in the order of `key`. Ties keep their order.
    pub fn sorted_by<Key: Ord>(self, key: impl Fn(Request<'_>) -> Key) -> Self {
        if self.requests.iter().map(&key).is_sorted() {
            return self;
        }
        let mut order: Vec<_> = self.requests.iter().map(key).zip(0_u32..).collect();
        order.sort_unstable();
        self.select(order.into_iter().map(|(_, index)| index as usize))
    }

    /// The same requests in the order of their arrival times, if they have any.
    pub fn by_arrival(self) -> Self {
        self.sorted_by(|request| request.arrival())
    }
}
