//! The growth model: more requests like the real ones, at the times when the real ones are busy.

mod reach;

use rand::{Rng, RngExt, SeedableRng, seq::index};
use rand_xoshiro::Xoshiro256PlusPlus;
use tisp_core::{
    Attributes, Batch, Id, Rebuild, Segment, SpecError, Tick, Trace, message, seed_for, setting,
};

use self::reach::{NEIGHBOUR, Reaches};

type Result<T> = std::result::Result<T, SpecError>;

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
    pub fn grown(&self, factor: f64, seed: u64) -> Result<Batch> {
        Ok(self.batch(&self.members(factor, seed)?))
    }

    /// What growth by `factor` might have given, had the trace been another draw of the same traffic.
    ///
    /// Each request counts a Poisson number of times, and all are moved as copies are.
    pub fn resampled(&self, factor: f64, seed: u64) -> Result<Batch> {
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
    pub fn trace(&self, factor: f64, seed: u64) -> Result<(Trace, String)> {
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
            let mut kept = index::sample(random, count, wanted).into_vec();
            kept.sort_unstable();
            return Ok(kept.into_iter().map(real).collect());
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
        if requests.has_arrivals() || starts.clone().is_sorted() {
            return members.sort_by_key(|&member| self.arrival(member).unwrap_or(member.start));
        }
        // In any other order, a copy follows the real request that starts last before it.
        let mut by_start: Vec<_> = starts.zip(0_u32..).collect();
        by_start.sort_unstable();
        members.sort_by_cached_key(|member| {
            let earlier = || by_start.partition_point(|&(start, _)| start <= member.start);
            let follows =
                if member.round == 0 { member.original } else { by_start[earlier() - 1].1 };
            (follows, member.start)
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

fn generator(purpose: &str, seed: u64) -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(seed_for(purpose, seed))
}

fn check_size(segments: usize, factor: f64) -> Result<()> {
    let most = Batch::MAX_SEGMENTS;
    if segments <= most {
        return Ok(());
    }
    let excess = format!(" would make more than the {most} segments that can be held in memory");
    Err(message!(setting("grow").to(factor), excess).into())
}
