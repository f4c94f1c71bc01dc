//! Traffic that is made of a trace's requests, and of copies of them at other times.

use tisp_core::{Attributes, Batch, Id, Rebuild, Segment, Tick, Trace};

/// A request of such traffic.
#[derive(Clone, Copy)]
pub struct Member {
    original: u32,
    /// 0 for the real request, and from 1 for its copies.
    round: u32,
    start: Tick,
}

/// Makes such traffic from one trace.
#[derive(Clone, Copy)]
pub struct Copier<'a>(pub &'a Trace);

impl Copier<'_> {
    /// The request at the place `original`, as it is.
    pub fn real(&self, original: usize) -> Member {
        let start = self.0.requests.request(original).start();
        Member { original: original as u32, round: 0, start }
    }

    /// A copy that is `shift` ticks later. One that would leave the range of time is not moved.
    pub fn copy(&self, original: usize, round: u32, shift: i128) -> Member {
        let request = self.0.requests.request(original);
        let moved = |time: Tick| Tick::try_from(i128::from(time) + shift).ok();
        let fits = moved(request.end()).and(request.arrival().map_or(Some(0), moved));
        let start = fits.and(moved(request.start())).unwrap_or(request.start());
        Member { original: original as u32, round, start }
    }

    /// All real requests, with `copies` among them.
    pub fn all_with(&self, copies: impl IntoIterator<Item = Member>) -> Vec<Member> {
        let real = (0..self.0.requests.len()).map(|original| self.real(original));
        let mut members: Vec<_> = real.chain(copies).collect();
        self.arrange(&mut members);
        members
    }

    /// The trace of `members`, in which a copy is named after its original.
    pub fn trace(&self, members: &[Member]) -> Trace {
        let (mut trace, mut segments) = (Rebuild::of(self.0), Vec::new());
        for &member in members {
            let id = Id::of(&self.0.ids, member.original as usize);
            let copy_id = (member.round > 0).then(|| format!("{id}+{}", member.round));
            let attributes = self.place(member, &mut segments);
            trace.push(copy_id.as_deref().map_or(id, Id::Text), &segments, attributes);
        }
        trace.finish()
    }

    /// Puts copies where real requests of their time stand, whatever the order of the trace.
    pub fn arrange(&self, members: &mut [Member]) {
        let requests = &self.0.requests;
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
        let request = self.0.requests.request(member.original as usize);
        Some(request.arrival()?.wrapping_add(member.start.wrapping_sub(request.start())))
    }

    /// Fills `segments` with those of `member`, and gives the rest of it.
    fn place(&self, member: Member, segments: &mut Vec<Segment>) -> Attributes {
        let request = self.0.requests.request(member.original as usize);
        // The shift may not fit in a tick, but each moved time does.
        let moved = |time: Tick| time.wrapping_add(member.start.wrapping_sub(request.start()));
        let segment = |old: &Segment| Segment::new(moved(old.start()), moved(old.end()));
        segments.clear();
        segments.extend(request.segments().iter().filter_map(segment));
        Attributes { arrival: self.arrival(member), ..request.attributes() }
    }

    pub fn batch(&self, members: &[Member]) -> Batch {
        let (mut batch, mut segments) =
            (Batch::with_capacity(members.len(), members.len()), Vec::new());
        for &member in members {
            let attributes = self.place(member, &mut segments);
            batch.push(&segments, attributes);
        }
        batch
    }
}
