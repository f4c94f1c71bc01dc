//! The growth model: more requests like the real ones, at the times when the real ones are busy.

use rand::{Rng, RngExt, seq::index};
use tisp_core::{Attributes, Batch, Keyed, Segment, Tick, Trace};

use super::{
    generator,
    reach::{NEIGHBOUR, Reaches},
};
use crate::{
    ReadError,
    error::{Fault, Result},
    ids::Id,
    rebuild::Rebuild,
};

/// Draws traffic like that of one trace, in any amount.
pub struct Growth<'a> {
    trace: &'a Trace,
    reaches: Reaches,
}

/// A request of the drawn traffic.
#[derive(Clone, Copy)]
struct Member {
    original: u32,
    /// 0 for the real request, and from 1 for its copies.
    round: u32,
    start: Tick,
}

impl<'a> Growth<'a> {
    /// Works out where the copies of each request may go.
    pub fn of(trace: &'a Trace) -> Self {
        Self { trace, reaches: Reaches::of(&trace.requests, trace.units.time) }
    }

    /// The requests that the setting `grow` gives.
    pub fn grown(&self, factor: f64, seed: u64) -> Result<Batch, ReadError> {
        Ok(self.batch(&self.members(factor, seed)?))
    }

    /// What growth by `factor` might have given, had the trace been another draw of the same traffic.
    ///
    /// Each request counts a Poisson number of times, and all are moved as copies are.
    pub fn resampled(&self, factor: f64, seed: u64) -> Result<Batch, ReadError> {
        let (requests, random) = (&self.trace.requests, &mut generator("resample", seed));
        let (none_chance, copies_each) = ((-factor.min(1.0)).exp(), factor.max(1.0));
        let (mut members, mut segments) = (Vec::new(), 0);
        for (original, request) in requests.iter().enumerate() {
            let (mut draws, mut product) = (0.0, random.random::<f64>());
            while product > none_chance {
                (draws, product) = (draws + 1.0, product * random.random::<f64>());
            }
            let copies = (draws * copies_each + random.random::<f64>()) as usize;
            segments += copies * request.segments().len();
            check_size(segments, factor)?;
            members.extend((0..copies).map(|_| self.copy(original, 1, random)));
        }
        self.arrange(&mut members);
        Ok(self.batch(&members))
    }

    /// The trace with `factor` times as many requests, and a sentence that states the model.
    pub(super) fn trace(&self, factor: f64, seed: u64) -> Result<(Trace, String)> {
        let members = self.members(factor, seed)?;
        let (mut grown, mut segments) = (Rebuild::of(self.trace), Vec::new());
        for &member in &members {
            let id = Id::of(&self.trace.ids, member.original as usize);
            let copy_id = (member.round > 0).then(|| format!("{id}+{}", member.round));
            let attributes = self.place(member, &mut segments);
            grown.push(copy_id.as_deref().map_or(id, Id::Text), &segments, attributes);
        }
        Ok((grown.finish(), self.statement(factor, members.len())))
    }

    fn statement(&self, factor: f64, wanted: usize) -> String {
        let count = self.trace.requests.len();
        if wanted <= count {
            return format!("Grown {factor}×: a random {wanted} of the {count} real requests.");
        }
        let days = match self.reaches.has_days() {
            true => "; beyond half a day, it keeps its time of day",
            false => "",
        };
        format!(
            "Grown {factor}×: {} copies join the {count} real requests. A copy starts no further \
             from its original than {NEIGHBOUR} other starts, and stays inside a sudden rush{days}.",
            wanted - count
        )
    }

    fn members(&self, factor: f64, seed: u64) -> Result<Vec<Member>> {
        let (requests, random) = (&self.trace.requests, &mut generator("grow", seed));
        let count = requests.len();
        let real = |original: usize| Member {
            original: original as u32,
            round: 0,
            start: requests.request(original).start(),
        };
        let wanted = (count as f64 * factor).round() as usize;
        if wanted <= count {
            let kept = index::sample(random, count, wanted).into_iter();
            return Ok(Keyed::order(kept.map(|index| Keyed::new(0, 0, index))).map(real).collect());
        }
        // Every request is copied equally often, to within one.
        let (rounds, remainder) = ((wanted - count) / count, (wanted - count) % count);
        let once_more = index::sample(random, count, remainder);
        let extra_segments: usize =
            once_more.iter().map(|index| requests.request(index).segments().len()).sum();
        let segments = requests.segments().len().saturating_mul(rounds.saturating_add(1));
        check_size(segments.saturating_add(extra_segments), factor)?;

        let originals = (0..rounds).flat_map(|_| 0..count).chain(once_more).enumerate();
        let copies =
            originals.map(|(nth, original)| self.copy(original, (nth / count + 1) as u32, random));
        let mut members: Vec<_> = (0..count).map(real).chain(copies).collect();
        self.arrange(&mut members);
        Ok(members)
    }

    /// A copy that would leave the range of time stays where its original is.
    fn copy(&self, original: usize, round: u32, random: &mut impl Rng) -> Member {
        let request = self.trace.requests.request(original);
        let shift = self.reaches.draw_shift(original, request.start(), random);
        let moved = |time: Tick| Tick::try_from(i128::from(time) + shift).ok();
        let fits = moved(request.end()).and(request.arrival().map_or(Some(0), moved));
        let start = fits.and(moved(request.start())).unwrap_or(request.start());
        Member { original: original as u32, round, start }
    }

    /// Puts copies where real requests of their time stand, whatever the order of the trace.
    fn arrange(&self, members: &mut [Member]) {
        let requests = &self.trace.requests;
        let starts = requests.iter().map(|request| request.start());
        let is_by_time = requests.has_arrivals() || starts.clone().is_sorted();
        let keys = starts.enumerate().map(|(index, start)| Keyed::at(0, start, index));
        let mut by_start = if is_by_time { Vec::new() } else { keys.collect() };
        Keyed::sort(&mut by_start);
        Keyed::arrange(members, |&member, index| match member {
            _ if is_by_time => Keyed::at(0, self.arrival(member).unwrap_or(member.start), index),
            Member { original, round: 0, start } => Keyed::at(original, start, index),
            Member { start, .. } => {
                let place = by_start.partition_point(|real| real.group_and_tick().1 <= start);
                Keyed::at(by_start[place - 1].index() as u32, start, index)
            }
        });
    }

    fn arrival(&self, member: Member) -> Option<Tick> {
        let request = self.trace.requests.request(member.original as usize);
        Some(request.arrival()?.wrapping_add(member.start.wrapping_sub(request.start())))
    }

    /// Fills `segments` with those of `member`, and gives the rest of it.
    fn place(&self, member: Member, segments: &mut Vec<Segment>) -> Attributes {
        let request = self.trace.requests.request(member.original as usize);
        // The shift may not fit in a tick, but each moved time does.
        let moved = |time: Tick| time.wrapping_add(member.start.wrapping_sub(request.start()));
        let segment = |old: &Segment| Segment::new(moved(old.start()), moved(old.end()));
        segments.clear();
        segments.extend(request.segments().iter().filter_map(segment));
        Attributes { arrival: self.arrival(member), ..request.attributes() }
    }

    fn batch(&self, members: &[Member]) -> Batch {
        let (mut batch, mut segments) =
            (Batch::with_capacity(members.len(), members.len()), Vec::new());
        for &member in members {
            let attributes = self.place(member, &mut segments);
            batch.push(&segments, attributes);
        }
        batch
    }
}

fn check_size(segments: usize, factor: f64) -> Result<()> {
    let most = Batch::MAX_SEGMENTS;
    if segments <= most {
        return Ok(());
    }
    Err(Fault::usage(format!(
        "‹grow = {factor}› would make more than the {most} segments that can be held in memory"
    )))
}
