//! The growth model: more requests like the real ones, at the same times of day.

use rand::{Rng, RngExt, seq::index};
use tisp_core::{Attributes, Batch, Tick, TimeUnit, Trace};

use super::shifted;
use crate::{
    error::{Fault, Result},
    ids::Id,
    rebuild::{self, Rebuild},
};

const SECONDS_PER_DAY: i128 = 86_400;
const MAX_JITTER_SECONDS: i128 = 15 * 60;
/// Jitter is at most the span of the starts over this, so that a short trace keeps its shape.
const SPANS_PER_JITTER: i128 = 48;

/// `trace` with `factor` times as many requests, and a sentence that states the model.
pub fn grow(trace: &Trace, factor: f64, random: &mut impl Rng) -> Result<(Trace, String)> {
    let requests = &trace.requests;
    let count = requests.len();
    let wanted = (count as f64 * factor).round() as usize;
    if wanted <= count {
        let mut kept = index::sample(random, count, wanted).into_vec();
        kept.sort_unstable();
        let statement =
            format!("Grown {factor}×: a seeded sample of {wanted} of the {count} real requests.");
        return Ok((rebuild::select(trace, kept, true), statement));
    }
    // Every request is copied equally often, to within one.
    let (rounds, remainder) = ((wanted - count) / count, (wanted - count) % count);
    let once_more = index::sample(random, count, remainder);
    let extra_segments: usize =
        once_more.iter().map(|index| requests.request(index).segments().len()).sum();
    let segments = requests
        .segments()
        .len()
        .saturating_mul(rounds.saturating_add(1))
        .saturating_add(extra_segments);
    if segments > Batch::MAX_SEGMENTS {
        let most = Batch::MAX_SEGMENTS;
        return Err(Fault::usage(format!(
            "‹grow = {factor}› would make more than the {most} segments that can be held in memory"
        )));
    }

    let calendar = Calendar::of(trace);
    let originals = (0..rounds).flat_map(|_| 0..count).chain(once_more);
    let copies = originals.enumerate().map(|(number, original)| Member {
        original,
        round: number / count + 1,
        shift: calendar.shift(requests.request(original).start(), random),
    });
    let reals = (0..count).map(|original| Member { original, round: 0, shift: 0 });
    let mut members: Vec<_> = reals.chain(copies).collect();
    arrange(&mut members, requests);
    let statement = format!(
        "Grown {factor}×: {} seeded copies join the {count} real requests. {}",
        wanted - count,
        calendar.describe(trace.units.time)
    );
    let out_of_range = || Fault::usage("‹grow› would move a request past the range of time");
    Ok((assemble(&members, trace).ok_or_else(out_of_range)?, statement))
}

/// A request of the grown trace.
struct Member {
    original: usize,
    /// 0 for the real request, and from 1 for its copies.
    round: usize,
    shift: i128,
}

/// Puts copies where real requests of their time stand, whatever the order of the trace.
fn arrange(members: &mut [Member], requests: &Batch) {
    let moved = |member: &Member, time: Tick| i128::from(time) + member.shift;
    if requests.has_arrivals() {
        members.sort_by_cached_key(|member| {
            requests.request(member.original).arrival().map(|time| moved(member, time))
        });
        return;
    }
    let mut by_start: Vec<_> = requests.iter().map(|request| request.start()).zip(0..).collect();
    by_start.sort_unstable();
    members.sort_by_cached_key(|member| {
        let start = moved(member, requests.request(member.original).start());
        if member.round == 0 {
            return (member.original, start);
        }
        let earlier = by_start.partition_point(|&(real, _)| i128::from(real) <= start);
        (by_start[earlier - 1].1, start)
    });
}

fn assemble(members: &[Member], trace: &Trace) -> Option<Trace> {
    let mut grown = Rebuild::of(trace);
    for &Member { original, round, shift } in members {
        let (request, id) = (trace.requests.request(original), Id::of(&trace.ids, original));
        let arrival = request.arrival().map(|time| Tick::try_from(i128::from(time) + shift));
        let attributes = Attributes { arrival: arrival.transpose().ok()?, ..request.attributes() };
        let copy_id = (round > 0).then(|| format!("{id}+{round}"));
        grown.push(
            copy_id.as_deref().map_or(id, Id::Text),
            &shifted(request.segments(), shift)?,
            attributes,
        );
    }
    Some(grown.finish())
}

/// Where a copy may start: between the first and the last real start.
struct Calendar {
    first: i128,
    last: i128,
    /// A copy moves by whole multiples of this: a week, a day, or nothing in a short trace.
    step: Option<i128>,
    keeps_weekday: bool,
    /// Jitter is a multiple of this, so that bookings by the night stay bookings by the night.
    grain: i128,
    jitter_grains: i128,
}

impl Calendar {
    fn of(trace: &Trace) -> Self {
        let starts = || trace.requests.iter().map(|request| i128::from(request.start()));
        let (first, last) = (starts().min().unwrap_or(0), starts().max().unwrap_or(0));
        let second = trace.units.time.ticks_per_second().map(i128::from);
        let days = |count: i128| second.map(|second| count * SECONDS_PER_DAY * second);
        // With two steps in the span, every request has another day to go to.
        let fits_twice = |step: &i128| last - first >= 2 * step;
        let week = days(7).filter(fits_twice);
        let grain = starts().fold(0, |grain, start| tisp_core::gcd(start - first, grain)).max(1);
        let most_jitter = second.map_or(i128::MAX, |second| MAX_JITTER_SECONDS * second);
        Self {
            first,
            last,
            step: week.or(days(1).filter(fits_twice)),
            keeps_weekday: week.is_some(),
            grain,
            jitter_grains: most_jitter.min((last - first) / SPANS_PER_JITTER) / grain,
        }
    }

    fn shift(&self, start: Tick, random: &mut impl Rng) -> i128 {
        let start = i128::from(start);
        let day_shift = self.step.map_or(0, |step| {
            let (back, ahead) = ((start - self.first) / step, (self.last - start) / step);
            let steps = random.random_range(-back..ahead);
            step * if steps < 0 { steps } else { steps + 1 }
        });
        let room = |ticks: i128| self.jitter_grains.min(ticks / self.grain);
        let (back, ahead) =
            (room(start + day_shift - self.first), room(self.last - start - day_shift));
        day_shift + self.grain * random.random_range(-back..=ahead)
    }

    fn describe(&self, unit: TimeUnit) -> String {
        let jitter = match (self.jitter_grains * self.grain).unsigned_abs() {
            0 => String::new(),
            ticks => format!(", give or take {}", unit.format_length(ticks)),
        };
        match (self.step, self.keeps_weekday, unit.ticks_per_second()) {
            (Some(_), true, _) => format!(
                "A copy lands in another week, on the same weekday and at the same time of day{jitter}."
            ),
            (Some(_), ..) => {
                format!("A copy lands on another day, at the same time of day{jitter}.")
            }
            (None, _, Some(_)) => format!(
                "The trace spans under two days, so a copy starts when its original does{jitter}."
            ),
            (None, _, None) => format!(
                "The times have no unit (see ‹time_unit›), so a copy starts when its original does{jitter}."
            ),
        }
    }
}
