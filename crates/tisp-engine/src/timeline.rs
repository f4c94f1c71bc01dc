//! The starts and ends of all segments, sorted once for many passes.

use std::{mem, sync::OnceLock};

use rayon::prelude::*;
use tisp_core::{Batch, Tick};

use crate::{ResourceRequests, by_resource};

/// The start or end of a segment. From the highest bit: its time, whether it is a start, the
/// request's rank, whether it borders a pause, and the segment's number.
///
/// So at equal times ends sort first, and then starts in the order of their requests.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Event(u128);

/// The mean is one to two times this. Sorting so few takes hardly longer than reading them.
const EVENTS_PER_STRETCH: usize = 4;
/// Fewer are not worth a thread.
const MIN_WINDOW_STRETCHES: usize = 1 << 12;
const LOW_31_BITS: u32 = u32::MAX >> 1;

impl Event {
    fn new(time: Tick, is_start: bool, rank: u32, borders_pause: bool, segment: usize) -> Self {
        let high = u64::from(is_start) << 31 | u64::from(rank);
        let low = u64::from(borders_pause) << 31 | segment as u64;
        Self(u128::from(time.abs_diff(Tick::MIN)) << 64 | u128::from(high << 32 | low))
    }

    /// When it happens.
    #[inline]
    pub fn time(self) -> Tick {
        Tick::MIN.wrapping_add_unsigned((self.0 >> 64) as u64)
    }

    /// Whether the segment starts here, rather than ends.
    #[inline]
    pub fn is_start(self) -> bool {
        self.0 >> 63 & 1 == 1
    }

    /// The request's place in order of first start.
    #[inline]
    pub fn rank(self) -> usize {
        ((self.0 >> 32) as u32 & LOW_31_BITS) as usize
    }

    /// Whether a pause of its request begins or ends here.
    #[inline]
    pub fn borders_pause(self) -> bool {
        self.0 >> 31 & 1 == 1
    }

    /// The segment's place in its request.
    #[inline]
    pub fn segment(self) -> usize {
        (self.0 as u32 & LOW_31_BITS) as usize
    }
}

/// The load of some requests over time, whatever their resources.
pub struct Timeline {
    /// Its highest point.
    pub peak: Peak,
    /// In order of time.
    pub events: Vec<Event>,
    /// By rank, each request's place in its batch.
    pub indices: Vec<u32>,
    /// By rank, each request's demand.
    pub demands: Vec<i64>,
}

/// The highest point of a load.
#[derive(Clone, Copy, Debug, Default)]
pub struct Peak {
    /// The most demand over one point.
    pub demand: u128,
    /// When that is first reached.
    pub at: Tick,
    /// The requests that make it up.
    pub requests: u64,
    /// The most requests over any point.
    pub depth: u64,
}

impl Timeline {
    /// Requests that start together keep their order.
    pub fn of(requests: &Batch) -> Self {
        let mut indices: Vec<_> = (0..requests.len() as u32).collect();
        let request_at = |index: &u32| requests.request(*index as usize);
        if !requests.iter().map(|request| request.start()).is_sorted() {
            indices.sort_by_cached_key(|index| request_at(index).start());
        }
        let demand_at = |index| request_at(index).demand().cast_signed();
        let (events, demands) = rayon::join(
            || sorted_events(requests, &indices),
            || indices.iter().map(demand_at).collect(),
        );
        let timeline = Self { peak: Peak::default(), events, indices, demands };
        Self { peak: timeline.find_peak(), ..timeline }
    }

    /// What `event` adds to the load.
    #[inline]
    pub fn change(&self, event: Event) -> i64 {
        self.demands[event.rank()] * (2 * i64::from(event.is_start()) - 1)
    }

    /// The start, end and load of each stretch between two neighbouring events. The load is that of
    /// all requests, or only of those that were `accepted`.
    pub(crate) fn stretches(
        &self,
        accepted: Option<&[bool]>,
    ) -> impl Iterator<Item = (Tick, Tick, u128)> {
        let mut load = 0_i128;
        self.events.windows(2).filter_map(move |pair| {
            if accepted.is_none_or(|all| all[self.indices[pair[0].rank()] as usize]) {
                load += i128::from(self.change(pair[0]));
            }
            let (start, end) = (pair[0].time(), pair[1].time());
            (start < end).then_some((start, end, load.cast_unsigned()))
        })
    }

    fn find_peak(&self) -> Peak {
        let (mut peak, mut load, mut requests) = (Peak::default(), 0_i128, 0_u64);
        for &event in &self.events {
            load += i128::from(self.change(event));
            requests = requests + 2 * u64::from(event.is_start()) - 1;
            peak.depth = peak.depth.max(requests);
            if load.cast_unsigned() > peak.demand {
                peak = Peak { demand: load.cast_unsigned(), at: event.time(), requests, ..peak };
            }
        }
        peak
    }
}

/// The events of `requests`, whose `indices` are given in order of first start.
///
/// They are dealt into short stretches of time, and each stretch is then sorted by itself.
fn sorted_events(requests: &Batch, indices: &[u32]) -> Vec<Event> {
    let Some((first, last)) = requests.span() else { return Vec::new() };
    let event_count = 2 * requests.segments().len();
    let most_stretches = event_count.div_ceil(EVENTS_PER_STRETCH).max(2) as u64;
    let stretch_bits = u64::BITS - (last.abs_diff(first) / most_stretches).leading_zeros();
    let stretch = |time: Tick| (time.abs_diff(first) >> stretch_bits) as usize;

    // For each stretch, first the count of its events, and then the place of the next.
    let mut places = vec![0_u32; stretch(last) + 1];
    for segment in requests.segments() {
        places[stretch(segment.start())] += 1;
        places[stretch(segment.end())] += 1;
    }
    places.iter_mut().fold(0, |before, place| before + mem::replace(place, before));

    // Fresh memory is slow to touch, so all cores do that.
    let mut events: Vec<_> = rayon::iter::repeat_n(Event(0), event_count).collect();
    // Each thread deals the events of one window of time.
    let window_stretches =
        places.len().div_ceil(rayon::current_num_threads()).max(MIN_WINDOW_STRETCHES);
    let (mut windows, mut earlier) = (Vec::new(), &mut events[..]);
    for (number, places) in places.chunks_mut(window_stretches).enumerate().rev() {
        let events = earlier.split_off_mut(places[0] as usize..).expect("places rise");
        windows.push((number * window_stretches, places, events));
    }
    windows.into_par_iter().for_each(|(first_stretch, places, events)| {
        let (window, first_place) = (first_stretch..first_stretch + places.len(), places[0]);
        let ranked = indices.iter().map(|&index| requests.request(index as usize)).zip(0..);
        let near = ranked
            .take_while(|(request, _)| stretch(request.start()) < window.end)
            .filter(|(request, _)| stretch(request.end()) >= window.start);
        let mut deal = |event: Event| {
            if let Some(place) = places.get_mut(stretch(event.time()).wrapping_sub(first_stretch)) {
                events[(*place - first_place) as usize] = event;
                *place += 1;
            }
        };
        for (request, rank) in near {
            let segments = request.segments();
            for (number, segment) in segments.iter().enumerate() {
                deal(Event::new(segment.start(), true, rank, number > 0, number));
                deal(Event::new(segment.end(), false, rank, number + 1 < segments.len(), number));
            }
        }
    });
    events
        .par_chunk_by_mut(|one, next| stretch(one.time()) == stretch(next.time()))
        .for_each(<[Event]>::sort_unstable);
    events
}

/// The load of each resource, and of all together.
pub struct Timelines<'a> {
    /// The requests of each resource that has any.
    pub resources: Vec<ResourceRequests<'a>>,
    /// One for each of them.
    pub each: Vec<Timeline>,
    requests: &'a Batch,
    together: OnceLock<Timeline>,
}

impl<'a> Timelines<'a> {
    /// Splits `requests` by resource.
    pub fn of(requests: &'a Batch) -> Self {
        let resources = by_resource(requests);
        let each = resources
            .par_iter()
            .with_max_len(1)
            .map(|input| Timeline::of(&input.requests))
            .collect();
        Self { resources, each, requests, together: OnceLock::new() }
    }

    /// The load on all resources together.
    pub fn together(&self) -> &Timeline {
        match &self.each[..] {
            [only] => only,
            _ => self.together.get_or_init(|| Timeline::of(self.requests)),
        }
    }

    /// The highest peak on one resource, with the greatest depth on any.
    pub fn peak(&self) -> Peak {
        let peaks = || self.each.iter().map(|timeline| timeline.peak);
        let highest = peaks().rev().max_by_key(|peak| peak.demand).unwrap_or_default();
        Peak { depth: peaks().map(|peak| peak.depth).max().unwrap_or(0), ..highest }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn events_are_those_of_a_plain_sort_on_any_number_of_threads() {
        // Out of order, with pauses, and with some that last through every window.
        let bounds = |n: i64| {
            let start = n * 7919 % 100_000;
            [(start, start + 1 + n % 9), (start + 10, start + 11 + n % 101 / 100 * 90_000)]
        };
        let requests = Batch::from_bounds((0..30_000).map(bounds));
        for threads in [1, 3] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let Timeline { events, indices, .. } = pool.install(|| Timeline::of(&requests));
            let mut expected = Vec::new();
            for (rank, &index) in indices.iter().enumerate() {
                for (start, end) in bounds(index.into()) {
                    expected.extend([(start, true, rank), (end, false, rank)]);
                }
            }
            expected.sort_unstable();
            assert!(events.iter().map(|it| (it.time(), it.is_start(), it.rank())).eq(expected));
        }
    }
}
