//! A trace, split for runs on each resource alone.

use std::borrow::Cow;

use tisp_core::{Attributes, Batch, Tick};

/// A trial decides this many requests between two chances to forget the past or to stop. Fewer would
/// cost more calls, and more would keep more of the past. No decision depends on it.
pub(crate) const CHUNK_REQUESTS: usize = 1024;

/// The requests on one resource.
pub struct ResourceRequests<'a> {
    /// Its number.
    pub resource: u32,
    /// In arrival order. There is at least one.
    pub requests: Cow<'a, Batch>,
    /// For each chunk, the earliest start in it or a later one. A trial forgets what lies before
    /// that, which keeps its stores small.
    pub(crate) earliest_starts: Vec<Tick>,
}

/// The requests of each resource that has any, by resource number.
pub fn by_resource(requests: &Batch) -> Vec<ResourceRequests<'_>> {
    if !requests.has_resources() {
        return ResourceRequests::new(Cow::Borrowed(requests)).into_iter().collect();
    }
    (requests.indices_by_resource().into_iter())
        .filter_map(|indices| ResourceRequests::new(Cow::Owned(requests.select(indices))))
        .collect()
}

/// The same requests, all on resource 0.
pub fn on_one_resource(requests: &Batch) -> Cow<'_, Batch> {
    if !requests.has_resources() {
        return Cow::Borrowed(requests);
    }
    let mut merged = Batch::with_capacity(requests.len(), requests.segments().len());
    for request in requests.iter() {
        merged.push(request.segments(), Attributes { resource: 0, ..request.attributes() });
    }
    Cow::Owned(merged)
}

impl<'a> ResourceRequests<'a> {
    /// `None` if there are no requests.
    fn new(requests: Cow<'a, Batch>) -> Option<Self> {
        let resource = requests.iter().next()?.resource();
        let mut earliest_starts = vec![Tick::MAX; requests.len().div_ceil(CHUNK_REQUESTS)];
        let mut earliest = Tick::MAX;
        for (index, request) in requests.iter().enumerate().rev() {
            earliest = earliest.min(request.start());
            earliest_starts[index / CHUNK_REQUESTS] = earliest;
        }
        Some(Self { resource, requests, earliest_starts })
    }
}
