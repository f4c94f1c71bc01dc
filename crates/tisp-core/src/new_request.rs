//! A request that a program makes.

use crate::{Attributes, Batch, MAX_DEMAND, Request, Segment, Tick, merge_overlapping};

/// The limit on resources, since each up to the highest number takes a little memory.
pub const MAX_RESOURCES: u32 = 1_000_000;

/// A request to offer, to submit or to add to a trace.
///
/// Its segments may come in any order, and those that overlap are merged.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct NewRequest<'a> {
    #[doc(hidden)]
    pub segments: &'a [Segment],
    #[doc(hidden)]
    pub attributes: Attributes,
    #[doc(hidden)]
    pub id: Option<u64>,
}

impl<'a> NewRequest<'a> {
    /// A request for `segments`, with a weight and a demand of 1, on resource 0.
    #[inline]
    pub fn new(segments: &'a [Segment]) -> Self {
        Self { segments, attributes: Attributes::default(), id: None }
    }

    /// The number by which you know it.
    #[inline]
    pub fn id(self, id: u64) -> Self {
        Self { id: Some(id), ..self }
    }

    /// What it is worth.
    #[inline]
    pub fn weight(mut self, weight: u64) -> Self {
        self.attributes.weight = weight;
        self
    }

    /// The capacity that it takes, from 1 to 2⁵³.
    #[inline]
    pub fn demand(mut self, demand: u64) -> Self {
        self.attributes.demand = demand;
        self
    }

    /// The resource that it asks for, below a million. Each has the whole capacity.
    #[inline]
    pub fn resource(mut self, resource: u32) -> Self {
        self.attributes.resource = resource;
        self
    }

    /// Whether it is predicted to be in the optimum.
    #[inline]
    pub fn predicted(mut self, bit: bool) -> Self {
        self.attributes.predicted = Some(bit);
        self
    }

    /// When it is made, if that is before it starts, as with a booking.
    #[inline]
    pub fn arrival(mut self, time: Tick) -> Self {
        self.attributes.arrival = Some(time);
        self
    }

    /// Says what is wrong with it, if anything is, when the clock has reached `now`.
    #[inline(always)]
    #[doc(hidden)]
    pub fn check(&self, now: Tick) -> Result<(), String> {
        let Attributes { demand, resource, .. } = self.attributes;
        match self.segments.iter().map(|segment| segment.start()).min() {
            None => fault(format_args!("a request needs at least one segment")),
            Some(start) if start < now => fault(format_args!(
                "the request starts at {start}, but the clock has reached {now}"
            )),
            _ if !(1..=MAX_DEMAND).contains(&demand) => {
                fault(format_args!("the demand {demand} is not from 1 to 2^53"))
            }
            _ if resource >= MAX_RESOURCES => {
                fault(format_args!("the resource {resource} is not below {MAX_RESOURCES}"))
            }
            _ => Ok(()),
        }
    }

    /// Whether it can join `batch`, where all have an arrival time or none has.
    #[inline]
    #[doc(hidden)]
    pub fn suits(&self, batch: &Batch) -> bool {
        batch.is_empty() || batch.has_arrivals() == self.attributes.arrival.is_some()
    }

    /// Appends it to a batch that it suits, once it is checked.
    #[inline(always)]
    #[doc(hidden)]
    pub fn push_to(&self, batch: &mut Batch) {
        if self.segments.is_sorted_by(|a, b| a.end() <= b.start()) {
            return batch.push(self.segments, self.attributes);
        }
        self.merge_and_push_to(batch);
    }

    #[cold]
    fn merge_and_push_to(&self, batch: &mut Batch) {
        let mut merged = self.segments.to_vec();
        merge_overlapping(&mut merged);
        batch.push(&merged, self.attributes);
    }
}

#[cold]
fn fault(why: std::fmt::Arguments<'_>) -> Result<(), String> {
    Err(why.to_string())
}

impl<'a> From<Request<'a>> for NewRequest<'a> {
    #[inline]
    fn from(request: Request<'a>) -> Self {
        Self { segments: request.segments(), attributes: request.attributes(), id: None }
    }
}
