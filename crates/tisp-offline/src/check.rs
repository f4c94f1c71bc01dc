//! Verifies a schedule on the trace itself, sharing no code with the solver.

use std::collections::BTreeMap;

use rayon::slice::ParallelSliceMut;
use tisp_core::{Batch, Tick};

use crate::{Problem, Seat};

/// Why a schedule is not valid. Requests are named by their place in the trace, from 0.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum Violation {
    #[error("the schedule has {decisions} decisions for {requests} requests")]
    WrongLength { decisions: usize, requests: usize },
    #[error("request {request} exceeds the capacity at tick {tick}")]
    Overload { request: usize, tick: Tick },
    #[error("request {request} does not hold exactly the channels that it needs")]
    WrongSeats { request: usize },
    #[error("request {request} takes a channel that is in use at tick {tick}")]
    SharedChannel { request: usize, tick: Tick },
}

/// The value of `schedule`, if it is valid. `seats` is read only under pinned capacity.
pub fn check(problem: Problem<'_>, schedule: &[bool], seats: &[Seat]) -> Result<u128, Violation> {
    let Problem { requests, capacity, .. } = problem;
    if schedule.len() != requests.len() {
        return Err(Violation::WrongLength { decisions: schedule.len(), requests: requests.len() });
    }
    check_load(requests, schedule, capacity.units())?;
    if capacity.is_pinned() {
        check_seat_counts(requests, schedule, seats, capacity.units())?;
        check_seats_apart(requests, seats)?;
    }
    Ok(problem.value_of(schedule))
}

/// A holder takes capacity, or gives it back. A holder is a request or a seat.
struct Event {
    tick: Tick,
    is_start: bool,
    holder: usize,
}

/// The starts and ends, in order, of the request that each `(holder, request)` names. At one tick,
/// ends come before starts.
fn events(
    requests: &Batch,
    holders: impl Iterator<Item = (usize, usize)>,
) -> impl Iterator<Item = Event> {
    // Packed into one number, which sorts faster than a tuple. The solver has its own such code.
    let pack = |resource: u32, tick: Tick, holder: usize| {
        u128::from(resource) << 96 | u128::from(tick.abs_diff(Tick::MIN)) << 32 | holder as u128
    };
    let (mut starts, mut ends) = (Vec::new(), Vec::new());
    for (holder, request) in holders {
        let request = requests.request(request);
        for segment in request.segments() {
            starts.push(pack(request.resource(), segment.start(), holder));
            ends.push(pack(request.resource(), segment.end(), holder));
        }
    }
    let [mut starts, mut ends] = [starts, ends].map(|mut all| {
        all.par_sort_unstable();
        all.into_iter().peekable()
    });
    std::iter::from_fn(move || {
        let end = *ends.peek()?;
        let start = starts.next_if(|start| start >> 32 < end >> 32);
        let next = start.or_else(|| ends.next())?;
        let tick = Tick::MIN.wrapping_add_unsigned((next >> 32) as u64);
        Some(Event { tick, is_start: start.is_some(), holder: next as u32 as usize })
    })
}

fn check_load(requests: &Batch, schedule: &[bool], capacity: u64) -> Result<(), Violation> {
    let accepted = (0..schedule.len()).filter(|&request| schedule[request]);
    let mut free = capacity;
    for event in events(requests, accepted.map(|request| (request, request))) {
        let Event { tick, is_start, holder: request } = event;
        let demand = requests.request(request).demand();
        free = match is_start {
            true => free.checked_sub(demand).ok_or(Violation::Overload { request, tick })?,
            false => free + demand,
        };
    }
    Ok(())
}

fn check_seat_counts(
    requests: &Batch,
    schedule: &[bool],
    seats: &[Seat],
    channel_count: u64,
) -> Result<(), Violation> {
    let mut held = vec![0u64; requests.len()];
    for &Seat { request, ref channels } in seats {
        if request >= held.len() || channels.is_empty() || channels.end > channel_count {
            return Err(Violation::WrongSeats { request });
        }
        held[request] = held[request].saturating_add(channels.end - channels.start);
    }
    let needed = |request: usize| requests.request(request).demand() * u64::from(schedule[request]);
    match (0..held.len()).find(|&request| held[request] != needed(request)) {
        Some(request) => Err(Violation::WrongSeats { request }),
        None => Ok(()),
    }
}

fn check_seats_apart(requests: &Batch, seats: &[Seat]) -> Result<(), Violation> {
    let mut end_by_start = BTreeMap::new();
    for event in events(requests, seats.iter().map(|seat| seat.request).enumerate()) {
        let Seat { request, channels } = &seats[event.holder];
        if !event.is_start {
            end_by_start.remove(&channels.start);
            continue;
        }
        let below = end_by_start.range(..channels.end).next_back();
        if below.is_some_and(|(_, &end)| end > channels.start) {
            return Err(Violation::SharedChannel { request: *request, tick: event.tick });
        }
        end_by_start.insert(channels.start, channels.end);
    }
    Ok(())
}
