//! Measures of a trace.

use crate::{Batch, Places, Request, Tick, digest::Digest};

/// The measures that can be kept up while a stream goes by.
#[derive(Clone, Default)]
pub struct Totals {
    /// The number of requests.
    pub requests: u64,
    /// The number of segments.
    pub segments: u64,
    /// t: the most segments in one request.
    pub max_segments: usize,
    /// The ticks in all segments together.
    pub length: u128,
    /// The weight of all requests together.
    pub weight: u128,
    /// The shortest and the longest segment's length.
    pub length_range: Option<(u64, u64)>,
    /// The first start and the last end.
    pub span: Option<(Tick, Tick)>,
    digest: Digest,
}

impl Totals {
    /// The totals of one batch.
    pub fn of(batch: &Batch) -> Self {
        let mut totals = Self::default();
        totals.add(batch, [0; 3]);
        totals
    }

    /// Counts in the next piece of a trace. See [`Trace::spare_places`](crate::Trace::spare_places).
    pub fn add(&mut self, batch: &Batch, spare_places: Places) {
        if batch.is_empty() {
            return;
        }
        self.requests += batch.len() as u64;
        self.segments += batch.segments().len() as u64;
        for request in batch.iter() {
            self.max_segments = self.max_segments.max(request.segments().len());
            self.weight += u128::from(request.weight());
        }
        let (shortest, longest) = self.length_range.get_or_insert((u64::MAX, 0));
        let (first, last) = self.span.get_or_insert((Tick::MAX, Tick::MIN));
        for segment in batch.segments() {
            self.length += u128::from(segment.length());
            (*shortest, *longest) =
                (segment.length().min(*shortest), segment.length().max(*longest));
            (*first, *last) = (segment.start().min(*first), segment.end().max(*last));
        }
        self.digest.add(batch, spare_places);
    }

    /// A hash of the requests in order. It is the same whichever format they were read from.
    pub fn digest(&self) -> String {
        format!("xxh3:{:016x}", self.digest.finish())
    }
}

/// The measures that the conditions of a proven ratio speak of.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Shape {
    max_segments: usize,
    lengths: Vec<u64>,
    depth: u64,
}

impl Shape {
    #[doc(hidden)]
    pub fn of(batch: &Batch) -> Self {
        let mut lengths: Vec<_> = batch.segments().iter().map(|segment| segment.length()).collect();
        lengths.sort_unstable();
        lengths.dedup();
        lengths.shrink_to_fit();
        Self {
            max_segments: batch.iter().map(|request| request.segments().len()).max().unwrap_or(0),
            lengths,
            depth: peak(batch, |_| ()) as u64,
        }
    }

    /// t: the most segments in one request.
    pub fn max_segments(&self) -> usize {
        self.max_segments
    }

    /// The segment lengths that occur, each once, shortest first.
    pub fn lengths(&self) -> &[u64] {
        &self.lengths
    }

    /// The most requests over one point of one resource.
    pub fn depth(&self) -> u64 {
        self.depth
    }
}

/// The most demand over one point of one resource: the least pooled capacity that serves all.
pub fn peak_demand(batch: &Batch) -> u128 {
    if batch.has_demands() { peak(batch, |request| request.demand()) } else { peak(batch, |_| ()) }
}

/// What a request adds to the load. `()` stands for 1, and halves the memory to be sorted.
trait Load: Copy + Ord {
    fn amount(self) -> u128;
}

impl Load for () {
    fn amount(self) -> u128 {
        1
    }
}

impl Load for u64 {
    fn amount(self) -> u128 {
        self.into()
    }
}

fn peak<L: Load>(batch: &Batch, load_of: impl Fn(&Request<'_>) -> L) -> u128 {
    let mut resources: Vec<(Vec<_>, Vec<_>)> = Vec::new();
    for request in batch.iter() {
        let resource = request.resource() as usize;
        resources.resize_with(resources.len().max(resource + 1), Default::default);
        let (starts, ends) = &mut resources[resource];
        for segment in request.segments() {
            starts.push((segment.start(), load_of(&request)));
            ends.push((segment.end(), load_of(&request)));
        }
    }
    let mut peak = 0;
    for (mut starts, mut ends) in resources {
        starts.sort_unstable();
        ends.sort_unstable();
        let mut ends = ends.iter().peekable();
        let mut load = 0;
        for (start, added) in starts {
            while let Some((_, removed)) = ends.next_if(|(end, _)| *end <= start) {
                load -= removed.amount();
            }
            load += added.amount();
            peak = load.max(peak);
        }
    }
    peak
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Attributes, Segment};

    #[test]
    fn depth_and_peak_keep_resources_and_touching_segments_apart() {
        let mut batch = Batch::default();
        for (start, end, demand, resource) in
            [(0, 5, 2, 0), (5, 9, 3, 0), (4, 6, 1, 0), (0, 9, 2, 1)]
        {
            let attributes = Attributes { demand, resource, ..Attributes::default() };
            batch.push(&[Segment::new(start, end).unwrap()], attributes);
        }
        assert_eq!(Shape::of(&batch).depth(), 2);
        assert_eq!(Shape::of(&batch).lengths(), [2, 4, 5, 9]);
        assert_eq!(peak_demand(&batch), 4);
    }

    #[test]
    fn lengths_add_up_past_64_bits() {
        let batch = Batch::from_bounds([[(Tick::MIN, Tick::MAX)]; 3]);
        assert_eq!(Totals::of(&batch).length, 3 * u128::from(u64::MAX));
    }

    #[test]
    fn the_digest_follows_the_order_but_not_the_cuts() {
        let batch = Batch::from_bounds([[(0, 1)], [(1, 2)], [(2, 3)]]);
        let mut pieces = Totals::of(&batch.select([0]));
        pieces.add(&batch.select([1, 2]), [0; 3]);
        assert_eq!(pieces.digest(), Totals::of(&batch).digest());
        assert_ne!(Totals::of(&batch.select([1, 0, 2])).digest(), pieces.digest());
    }
}
