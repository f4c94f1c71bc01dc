//! A live server that is simulated moment by moment, because viewers wait or machines are chosen.

use std::{
    cmp::Reverse,
    collections::{BinaryHeap, VecDeque},
};

use tisp_core::{Batch, Request, Tick};
use tisp_engine::Timeline;

use super::{Pauses, fleet::Fleet, live::OnRefusal};

/// A viewing that wants to play.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Asker {
    /// Its place in order of first start.
    rank: u32,
    segment: u32,
}

/// One run on one resource.
pub struct Queue<'a> {
    requests: &'a Batch,
    timeline: &'a Timeline,
    pauses: Pauses,
    wait_ticks: u64,
    fleet: Fleet,
    /// The rank of the first viewing that is yet to start.
    next_rank: u32,
    /// When each playing segment ends, with its machine and its demand.
    ends: BinaryHeap<Reverse<(Tick, u32, i64)>>,
    resumptions: BinaryHeap<Reverse<(Tick, Asker)>>,
    /// First come first, each with the time at which it gives up.
    waiting: VecDeque<(Tick, Asker)>,
}

impl<'a> Queue<'a> {
    pub fn new(
        requests: &'a Batch,
        timeline: &'a Timeline,
        pauses: Pauses,
        wait_ticks: u64,
        fleet: Fleet,
    ) -> Self {
        let (ends, resumptions, waiting) = Default::default();
        Self {
            requests,
            timeline,
            pauses,
            wait_ticks,
            fleet,
            next_rank: 0,
            ends,
            resumptions,
            waiting,
        }
    }

    /// The number of viewings that waited, unless `on_refusal` ends the run.
    pub fn run(mut self, on_refusal: OnRefusal<'_>) -> Option<u64> {
        let mut has_waited = vec![false; self.requests.len()];
        while let Some(now) = self.next_moment() {
            self.release_ended(now);
            let newcomers = self.enqueue(now);
            self.serve_waiting(now, on_refusal)?;
            for (_, asker) in self.waiting.iter().rev().take(newcomers) {
                has_waited[asker.rank as usize] = true;
            }
        }
        Some(has_waited.into_iter().map(u64::from).sum())
    }

    fn viewing(&self, rank: u32) -> Request<'a> {
        self.requests.request(self.timeline.indices[rank as usize] as usize)
    }

    fn next_start(&self) -> Option<Tick> {
        ((self.next_rank as usize) < self.requests.len())
            .then(|| self.viewing(self.next_rank).start())
    }

    fn next_moment(&self) -> Option<Tick> {
        let resumption = self.resumptions.peek().map(|&Reverse((time, _))| time);
        let deadline = self.waiting.front().map(|&(deadline, _)| deadline);
        // An end changes nothing until somebody asks.
        let end = deadline.and(self.ends.peek()).map(|&Reverse((time, ..))| time);
        [self.next_start(), resumption, deadline, end].into_iter().flatten().min()
    }

    fn release_ended(&mut self, now: Tick) {
        while let Some(&Reverse((end, machine, demand))) = self.ends.peek()
            && end <= now
        {
            self.fleet.release(machine, demand);
            self.ends.pop();
        }
    }

    /// Lines up those who ask `now`, and says how many they are.
    fn enqueue(&mut self, now: Tick) -> usize {
        let (deadline, earlier) =
            (now.saturating_add_unsigned(self.wait_ticks), self.waiting.len());
        // A viewing that resumes began before any that starts now, so it asks first.
        while let Some(&Reverse((time, asker))) = self.resumptions.peek()
            && time == now
        {
            self.waiting.push_back((deadline, asker));
            self.resumptions.pop();
        }
        while self.next_start() == Some(now) {
            self.waiting.push_back((deadline, Asker { rank: self.next_rank, segment: 0 }));
            self.next_rank += 1;
        }
        self.waiting.len() - earlier
    }

    fn serve_waiting(&mut self, now: Tick, on_refusal: OnRefusal<'_>) -> Option<()> {
        while let Some(&(deadline, asker)) = self.waiting.front() {
            let demand = self.timeline.demands[asker.rank as usize];
            match self.fleet.take(demand) {
                Some(machine) => self.play(now, asker, machine, demand),
                None if deadline <= now => on_refusal(asker.rank as usize, asker.segment as usize)?,
                None => break,
            }
            self.waiting.pop_front();
        }
        Some(())
    }

    /// The rest of the viewing moves later by the time that it has waited.
    fn play(&mut self, now: Tick, asker: Asker, machine: u32, demand: i64) {
        let segments = &self.viewing(asker.rank).segments()[asker.segment as usize..];
        let moved = |time: Tick| now.saturating_add_unsigned(time.abs_diff(segments[0].start()));
        let played = if self.pauses == Pauses::Held { segments.len() } else { 1 };
        self.ends.push(Reverse((moved(segments[played - 1].end()), machine, demand)));
        if let Some(next) = segments.get(played) {
            let asker = Asker { segment: asker.segment + 1, ..asker };
            self.resumptions.push(Reverse((moved(next.start()), asker)));
        }
    }
}
