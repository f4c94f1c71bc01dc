//! Requests in arrival order, stored as a struct of arrays.

use crate::{Request, Segment, Tick};

/// The largest demand or capacity: sums of a few fit in an `i64`, and each is exact as an `f64`.
pub const MAX_DEMAND: u64 = 1 << 53;

/// What a request has besides its segments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Attributes {
    /// When it is made. Either every request of a batch has this, or none has.
    pub arrival: Option<Tick>,
    /// Its value.
    pub weight: u64,
    /// The capacity it takes, from 1 to [`MAX_DEMAND`].
    pub demand: u64,
    /// Its axis. Resources are numbered densely from 0.
    pub resource: u32,
    /// Whether it is predicted to be in the optimum.
    pub predicted: Option<bool>,
}

impl Default for Attributes {
    #[inline]
    fn default() -> Self {
        Self { arrival: None, weight: 1, demand: 1, resource: 0, predicted: None }
    }
}

/// Requests in arrival order: a whole trace, or one piece of a stream.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Batch {
    /// Request `i` owns `segments[offsets[i]..offsets[i + 1]]`.
    offsets: Vec<u32>,
    segments: Vec<Segment>,
    // Most traces have none of these, so each list ends at the last request whose value is not
    // the default.
    pub(crate) arrivals: Vec<Tick>,
    pub(crate) weights: Vec<u64>,
    pub(crate) demands: Vec<u64>,
    pub(crate) resources: Vec<u32>,
    pub(crate) predictions: Vec<Option<bool>>,
}

impl Default for Batch {
    fn default() -> Self {
        Self::with_capacity(0, 0)
    }
}

impl Batch {
    /// The most segments that one batch holds. Readers and generators refuse input past it.
    pub const MAX_SEGMENTS: usize = 500_000_000;

    /// An empty batch with room for this much.
    pub fn with_capacity(requests: usize, segments: usize) -> Self {
        let mut offsets = Vec::with_capacity(requests + 1);
        offsets.push(0);
        Self {
            offsets,
            segments: Vec::with_capacity(segments),
            arrivals: Vec::new(),
            weights: Vec::new(),
            demands: Vec::new(),
            resources: Vec::new(),
            predictions: Vec::new(),
        }
    }

    /// A batch of plain requests, each given as `(start, end)` pairs.
    ///
    /// # Panics
    /// As [`push`](Self::push) does, and on an empty segment.
    pub fn from_bounds<R: AsRef<[(Tick, Tick)]>>(requests: impl IntoIterator<Item = R>) -> Self {
        let mut batch = Self::default();
        for bounds in requests {
            let to_segment = |&(start, end)| Segment::new(start, end).expect("start < end");
            let segments: Vec<_> = bounds.as_ref().iter().map(to_segment).collect();
            batch.push(&segments, Attributes::default());
        }
        batch
    }

    /// Appends a request.
    ///
    /// # Panics
    /// If `segments` is empty, out of order or overlapping (see
    /// [`merge_overlapping`](crate::merge_overlapping)), or `attributes` breaks its rules.
    #[inline(always)]
    pub fn push(&mut self, segments: &[Segment], attributes: Attributes) {
        assert!(!segments.is_empty(), "a request has a segment");
        assert!(segments.is_sorted_by(|a, b| a.end() <= b.start()), "segments are disjoint");
        assert!((1..=MAX_DEMAND).contains(&attributes.demand), "demand is in range");
        let index = self.len();
        let arrivals_expected = if attributes.arrival.is_some() { index } else { 0 };
        assert_eq!(self.arrivals.len(), arrivals_expected, "all requests have an arrival, or none");

        match segments {
            // A call to `memcpy` costs more than the rest of this function.
            [only] => self.segments.push(*only),
            _ => self.segments.extend_from_slice(segments),
        }
        self.offsets.push(u32::try_from(self.segments.len()).expect("at most MAX_SEGMENTS"));
        if let Some(arrival) = attributes.arrival {
            if index == 0 {
                // All requests will have one, so the room that was made for them applies.
                self.arrivals.reserve(self.offsets.capacity());
            }
            self.arrivals.push(arrival);
        }
        push_unless_default(&mut self.weights, index, attributes.weight, 1);
        push_unless_default(&mut self.demands, index, attributes.demand, 1);
        push_unless_default(&mut self.resources, index, attributes.resource, 0);
        push_unless_default(&mut self.predictions, index, attributes.predicted, None);
    }

    /// Appends many requests with default attributes: the first has `segment_counts[0]` of `bounds`,
    /// and so on. If they break the rules of [`push`](Self::push), it changes nothing and says false.
    #[inline]
    #[must_use]
    pub fn extend_plain(
        &mut self,
        segment_counts: &[u64],
        bounds: impl Iterator<Item = (Tick, Tick)>,
    ) -> bool {
        const FILLER: Segment = Segment::new(0, 1).unwrap();
        let (offset_count, segment_count) = (self.offsets.len(), self.segments.len());
        // Faults are only noted on the way, since loops with no exit are several times faster.
        let mut is_valid = !self.has_arrivals();
        self.segments.extend(bounds.map(|(start, end)| {
            is_valid &= start < end;
            Segment::new(start, end).unwrap_or(FILLER)
        }));
        let mut offset = segment_count;
        self.offsets.extend(segment_counts.iter().map(|&count| {
            let end = offset.saturating_add(usize::try_from(count).unwrap_or(usize::MAX));
            let is_request = |part: &[Segment]| {
                !part.is_empty() && part.is_sorted_by(|a, b| a.end() <= b.start())
            };
            is_valid &= count == 1 || self.segments.get(offset..end).is_some_and(is_request);
            offset = end;
            end as u32
        }));
        is_valid &= offset == self.segments.len() && offset <= Self::MAX_SEGMENTS;
        if !is_valid {
            self.offsets.truncate(offset_count);
            self.segments.truncate(segment_count);
        }
        is_valid
    }

    /// The number of requests.
    #[inline]
    pub fn len(&self) -> usize {
        self.offsets.len() - 1
    }

    /// Whether there is no request.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The request at `index`.
    #[inline]
    pub fn request(&self, index: usize) -> Request<'_> {
        let range = self.offsets[index] as usize..self.offsets[index + 1] as usize;
        Request { segments: &self.segments[range], batch: self, index }
    }

    /// The requests in arrival order.
    #[inline]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Request<'_>> + DoubleEndedIterator + Clone {
        self.iter_from(0)
    }

    /// The same from the request `first` on.
    #[inline]
    pub fn iter_from(
        &self,
        first: usize,
    ) -> impl ExactSizeIterator<Item = Request<'_>> + DoubleEndedIterator + Clone {
        let (segments, bounds) = (&self.segments[..], self.offsets[first..].array_windows());
        bounds.zip(first..self.len()).map(move |(&[from, to], index)| Request {
            segments: &segments[from as usize..to as usize],
            batch: self,
            index,
        })
    }

    /// The segments of all requests, one request after another.
    #[inline]
    pub fn segments(&self) -> &[Segment] {
        &self.segments
    }

    /// Where each request begins in [`segments`](Self::segments), and where the last one ends.
    #[inline]
    pub fn offsets(&self) -> &[u32] {
        &self.offsets
    }

    /// The first start and the last end, unless there is no request.
    pub fn span(&self) -> Option<(Tick, Tick)> {
        let bounds = self.segments.iter().map(|segment| (segment.start(), segment.end()));
        bounds.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
    }

    /// Whether the requests carry arrival times.
    pub fn has_arrivals(&self) -> bool {
        !self.arrivals.is_empty()
    }

    /// Whether any weight is not 1.
    pub fn has_weights(&self) -> bool {
        !self.weights.is_empty()
    }

    /// Whether any demand is not 1.
    pub fn has_demands(&self) -> bool {
        !self.demands.is_empty()
    }

    /// Whether any request is on a resource other than 0.
    #[inline]
    pub fn has_resources(&self) -> bool {
        !self.resources.is_empty()
    }

    /// Whether any request has a predicted bit.
    pub fn has_predictions(&self) -> bool {
        !self.predictions.is_empty()
    }

    /// Gives each request its predicted bit.
    pub fn set_predictions(&mut self, bits: impl Iterator<Item = bool>) {
        self.predictions = bits.take(self.len()).map(Some).collect();
    }

    /// Takes away the arrival times.
    pub fn clear_arrivals(&mut self) {
        self.arrivals.clear();
    }

    /// A batch of the requests at `indices`, in that order.
    pub fn select(&self, indices: impl IntoIterator<Item = usize>) -> Self {
        let mut selected = Self::default();
        for request in indices.into_iter().map(|index| self.request(index)) {
            selected.push(request.segments(), request.attributes());
        }
        selected
    }

    /// The indices of the requests on each resource, by resource number.
    pub fn indices_by_resource(&self) -> Vec<Vec<usize>> {
        let last_resource = self.resources.iter().copied().max().unwrap_or(0);
        let mut indices = vec![Vec::new(); last_resource as usize + 1];
        for (index, request) in self.iter().enumerate() {
            indices[request.resource() as usize].push(index);
        }
        indices
    }

    /// Removes every request, and keeps the memory.
    #[inline]
    pub fn clear(&mut self) {
        self.offsets.truncate(1);
        self.segments.clear();
        self.arrivals.clear();
        self.weights.clear();
        self.demands.clear();
        self.resources.clear();
        self.predictions.clear();
    }
}

#[inline]
fn push_unless_default<T: Copy + PartialEq>(
    column: &mut Vec<T>,
    index: usize,
    value: T,
    default: T,
) {
    if value != default {
        column.resize(index, default);
        column.push(value);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn attributes_come_back_whichever_requests_have_them() {
        let plain = Attributes::default();
        let given = [plain, Attributes { weight: 0, demand: 3, resource: 2, ..plain }, plain];
        let mut batch = Batch::default();
        for attributes in given {
            batch.push(&[Segment::new(0, 1).unwrap()], attributes);
        }
        assert_eq!(batch.iter().map(|request| request.attributes()).collect::<Vec<_>>(), given);
        assert_eq!(batch.indices_by_resource(), [vec![0, 2], vec![], vec![1]]);
        assert!(!batch.select([2, 0]).has_demands());
    }

    #[test]
    fn many_requests_go_in_whole_or_not_at_all() {
        let mut batch = Batch::default();
        let bounds = [(0, 5), (5, 9), (1, 2)];
        assert!(batch.extend_plain(&[2, 1], bounds.into_iter()));
        for counts in [&[3][..], &[2], &[2, 2], &[2, 0, 1], &[2, u64::MAX]] {
            assert!(!batch.extend_plain(counts, bounds.into_iter()), "{counts:?}");
        }
        assert!(!batch.extend_plain(&[1], [(4, 4)].into_iter()));
        assert_eq!(batch, Batch::from_bounds([&bounds[..2], &bounds[2..]]));
    }

    #[test]
    fn a_request_does_not_show_its_neighbours() {
        let batch = Batch::from_bounds([[(0, 1)], [(777, 778)]]);
        assert!(!format!("{:?}", batch.request(0)).contains("777"));
    }
}
