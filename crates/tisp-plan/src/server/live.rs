//! A streaming server, which meets each viewing as it starts and knows nothing ahead.

use std::{
    cmp::Reverse,
    collections::{BinaryHeap, VecDeque},
};

use tisp_core::{Batch, Monitor, Request, Tick};
use tisp_engine::Timeline;

use super::runs::{Chances, Runs, Served};
use crate::{PlanError, Traffic, traffic::Sums};

/// What becomes of a slot while its viewing is paused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pauses {
    /// It is freed, and resuming asks for one again.
    Released,
    /// It is kept from the first start to the last end.
    Held,
}

pub(super) struct LiveRuns<'a> {
    pub traffic: &'a Traffic<'a>,
    pub pauses: Pauses,
    pub monitor: &'a Monitor,
}

/// Hears a viewing's rank and the segment that it is refused, and gives `None` to end the run.
type OnRefusal<'a> = &'a mut dyn FnMut(usize, usize) -> Option<()>;
/// The same with the resource's place, the viewing's place on it, and the viewing.
type OnLoss<'a> = &'a mut dyn FnMut(usize, usize, Request<'_>, usize) -> Option<()>;

impl LiveRuns<'_> {
    /// The number of viewings that waited, unless `on_loss` ended the run.
    fn run(&self, capacity: u64, on_loss: OnLoss<'_>) -> Result<Option<u64>, PlanError> {
        self.monitor.check()?;
        let (timelines, capacity) = (&self.traffic.timelines, capacity.cast_signed());
        let resources = timelines.resources.iter().zip(&timelines.each).enumerate();
        let delayed = resources.map(|(place, (own, timeline))| {
            let on_refusal = &mut |rank: usize, segment| {
                let index = timeline.indices[rank] as usize;
                on_loss(place, index, own.requests.request(index), segment)
            };
            match self.traffic.goal.wait_ticks {
                0 => self.at_once(timeline, capacity, on_refusal).map(|()| 0),
                _ => self.with_queue(&own.requests, timeline, capacity, on_refusal),
            }
        });
        Ok(delayed.sum())
    }

    /// Without waiting nothing moves in time, so the sorted events serve every capacity.
    fn at_once(&self, timeline: &Timeline, capacity: i64, on_refusal: OnRefusal<'_>) -> Option<()> {
        let is_held = self.pauses == Pauses::Held;
        let (mut is_refused, mut load) = (vec![false; timeline.demands.len()], 0);
        for &event in &timeline.events {
            // Multiplying leaves only the branch for a refusal, which is rare.
            let is_void = is_refused[event.rank()] | (is_held & event.borders_pause());
            let wanted = load + timeline.change(event) * i64::from(!is_void);
            if wanted <= capacity {
                load = wanted;
            } else {
                is_refused[event.rank()] = true;
                on_refusal(event.rank(), event.segment())?;
            }
        }
        Some(())
    }

    fn with_queue(
        &self,
        requests: &Batch,
        timeline: &Timeline,
        capacity: i64,
        on_refusal: OnRefusal<'_>,
    ) -> Option<u64> {
        let viewing = |rank: u32| requests.request(timeline.indices[rank as usize] as usize);
        let count = timeline.indices.len() as u32;
        let mut firsts = (0..count).map(|rank| (viewing(rank).start(), rank)).peekable();
        // Each end has its demand. A resumption, and an asker's deadline, have a rank and a segment.
        let mut ends = BinaryHeap::<Reverse<(Tick, i64)>>::new();
        let mut resumptions = BinaryHeap::<Reverse<(Tick, u32, u32)>>::new();
        let mut queue = VecDeque::<(Tick, u32, u32)>::new();
        let (mut has_waited, mut load) = (vec![false; count as usize], 0);
        loop {
            let asks =
                [firsts.peek().map(|first| first.0), resumptions.peek().map(|next| next.0.0)];
            // An end changes nothing until somebody asks.
            let end = ends.peek().filter(|_| !queue.is_empty()).map(|end| end.0.0);
            let times = asks.into_iter().chain([end, queue.front().map(|asker| asker.0)]);
            let Some(now) = times.flatten().min() else {
                return Some(has_waited.into_iter().map(u64::from).sum());
            };
            while let Some(&Reverse((_, demand))) = ends.peek().filter(|end| end.0.0 <= now) {
                load -= demand;
                ends.pop();
            }
            // A viewing that resumes began before any that starts now, so it asks first.
            let (deadline, mut asked) =
                (now.saturating_add_unsigned(self.traffic.goal.wait_ticks), 0);
            while let Some(&Reverse((_, rank, nth))) = resumptions.peek().filter(|r| r.0.0 == now) {
                queue.push_back((deadline, rank, nth));
                resumptions.pop();
                asked += 1;
            }
            while let Some((_, rank)) = firsts.next_if(|first| first.0 == now) {
                queue.push_back((deadline, rank, 0));
                asked += 1;
            }
            while let Some(&(deadline, rank, nth)) = queue.front() {
                let demand = timeline.demands[rank as usize];
                if load + demand <= capacity {
                    let segments = &viewing(rank).segments()[nth as usize..];
                    let moved = |time: Tick| {
                        now.saturating_add_unsigned(time.abs_diff(segments[0].start()))
                    };
                    let played = if self.pauses == Pauses::Held { segments.len() } else { 1 };
                    load += demand;
                    ends.push(Reverse((moved(segments[played - 1].end()), demand)));
                    if let Some(next) = segments.get(played) {
                        resumptions.push(Reverse((moved(next.start()), rank, nth + 1)));
                    }
                } else if deadline <= now {
                    on_refusal(rank as usize, nth as usize)?;
                } else {
                    break;
                }
                queue.pop_front();
            }
            queue.iter().rev().take(asked).for_each(|asker| has_waited[asker.1 as usize] = true);
        }
    }
}

impl Runs for LiveRuns<'_> {
    /// Slots held through pauses can add up to any multiple of the peak.
    fn reach_in_peaks(&self) -> u64 {
        u64::MAX
    }

    fn meets_target(&self, capacity: u64) -> Result<bool, PlanError> {
        let mut spare = self.traffic.allowed_loss();
        let outcome = self.run(capacity, &mut |_, _, request, _| {
            spare = spare.checked_sub(self.traffic.value(&request).into())?;
            Some(())
        });
        Ok(outcome?.is_some())
    }

    fn served(&self, capacity: u64) -> Result<Served, PlanError> {
        let (traffic, mut lost, mut lost_value) = (self.traffic, Sums::default(), 0);
        let delayed = self.run(capacity, &mut |_, _, request, refused_segment| {
            lost.add(&request, traffic.value(&request), 1.0);
            lost_value += u128::from(traffic.value(&request));
            let played = request.segments()[..refused_segment].iter().map(|own| own.length());
            lost.work -= played.sum::<u64>() as f64 * request.demand() as f64;
            Some(())
        })?;
        let delayed = delayed.filter(|_| traffic.goal.wait_ticks > 0);
        Ok(Served {
            delayed: delayed.map(|count| count as f64 / traffic.offered.requests.max(1.0)),
            ..Served::of(traffic, capacity, lost, lost_value <= traffic.allowed_loss())
        })
    }

    fn chances(&self, capacity: u64) -> Result<Chances, PlanError> {
        let resources = &self.traffic.timelines.resources;
        let mut chances: Chances =
            resources.iter().map(|own| vec![1.0; own.requests.len()]).collect();
        self.run(capacity, &mut |place, index, _, _| {
            chances[place][index] = 0.0;
            Some(())
        })?;
        Ok(chances)
    }
}
