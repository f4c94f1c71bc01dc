//! A trace, split for runs on each resource alone.

use std::borrow::Cow;

use tisp_core::{Attributes, Batch, Tick};

/// Requests decided between two chances to forget the past or to give up.
pub(crate) const CHUNK_REQUESTS: usize = 1024;

/// The requests on one resource.
pub struct ResourceRequests<'a> {
    /// Its number.
    pub resource: u32,
    /// In arrival order. There is at least one.
    pub requests: Cow<'a, Batch>,
    /// The earliest start from each chunk on. Forgetting what is before it keeps the stores small.
    pub(crate) horizons: Vec<Tick>,
}

/// The requests of each resource that has any, by resource number.
pub fn by_resource(requests: &Batch) -> Vec<ResourceRequests<'_>> {
    if !requests.has_resources() {
        return ResourceRequests::new(Cow::Borrowed(requests)).into_iter().collect();
    }
    let indices = requests.indices_by_resource().into_iter();
    indices.filter_map(|own| ResourceRequests::new(Cow::Owned(requests.select(own)))).collect()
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
    fn new(requests: Cow<'a, Batch>) -> Option<Self> {
        let resource = requests.iter().next()?.resource();
        let mut horizons = vec![Tick::MAX; requests.len().div_ceil(CHUNK_REQUESTS)];
        let mut earliest = Tick::MAX;
        for (index, request) in requests.iter().enumerate().rev() {
            earliest = earliest.min(request.start());
            horizons[index / CHUNK_REQUESTS] = earliest;
        }
        Some(Self { resource, requests, horizons })
    }
}
