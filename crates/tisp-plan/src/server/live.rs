//! A streaming server, which meets each viewing as it starts and knows nothing ahead.

use tisp_core::{Batch, Monitor, Request};
use tisp_engine::Timeline;

use super::{
    fleet::Fleet,
    queue::Queue,
    runs::{Chances, Losses, OnLoss, Runs, Served},
};
use crate::{PlanError, Traffic};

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
    /// `None` if the capacity is one pool.
    pub machine_size: Option<u64>,
    pub monitor: &'a Monitor,
}

/// Hears a viewing's rank and the segment that it is refused, and gives `None` to end the run.
pub(super) type OnRefusal<'a> = &'a mut dyn FnMut(usize, usize) -> Option<()>;

/// A viewing that is turned away.
struct Refusal<'a> {
    /// The place of its resource in the traffic.
    resource: usize,
    /// Its place on that resource.
    index: usize,
    request: Request<'a>,
    /// It has played those before this one.
    segment: usize,
}

/// The value that each group of requests can still lose.
struct Allowances<'a> {
    traffic: &'a Traffic<'a>,
    spare: Vec<u128>,
}

impl<'a> Allowances<'a> {
    fn of(traffic: &'a Traffic<'a>) -> Self {
        let spare = traffic.group_values.iter().map(|&value| traffic.goal.allowed_loss(value));
        Self { traffic, spare: spare.collect() }
    }

    /// `None` if losing `request` misses the target.
    fn spend(&mut self, request: &Request<'_>) -> Option<()> {
        for group in self.traffic.groups_of(request) {
            self.spare[group] =
                self.spare[group].checked_sub(self.traffic.value(request).into())?;
        }
        Some(())
    }
}

impl LiveRuns<'_> {
    /// The number of viewings that waited, unless `on_refusal` ended the run by giving `None`.
    fn run(
        &self,
        capacity: u64,
        mut on_refusal: impl FnMut(Refusal<'_>) -> Option<()>,
    ) -> Result<Option<u64>, PlanError> {
        self.monitor.check()?;
        let timelines = &self.traffic.timelines;
        let delayed = timelines.each.iter().enumerate().map(|(resource, timeline)| {
            let requests = &*timelines.resources[resource].requests;
            self.run_resource(requests, timeline, capacity, &mut |rank, segment| {
                let index = timeline.indices[rank] as usize;
                on_refusal(Refusal { resource, index, request: requests.request(index), segment })
            })
        });
        Ok(delayed.sum())
    }

    fn run_resource(
        &self,
        requests: &Batch,
        timeline: &Timeline,
        capacity: u64,
        on_refusal: OnRefusal<'_>,
    ) -> Option<u64> {
        let wait_ticks = self.traffic.goal.wait_ticks;
        let fleet = match (self.machine_size, wait_ticks) {
            (None, 0) => {
                return self.at_once(timeline, capacity.cast_signed(), on_refusal).map(|()| 0);
            }
            (None, _) => Fleet::new(1, capacity),
            (Some(size), _) => Fleet::new((capacity / size) as u32, size),
        };
        Queue::new(requests, timeline, self.pauses, wait_ticks, fleet).run(on_refusal)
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
}

impl Runs for LiveRuns<'_> {
    /// Slots held through pauses can add up to any multiple of the peak.
    fn reach_in_peaks(&self) -> u64 {
        u64::MAX
    }

    fn meets_target(&self, capacity: u64) -> Result<bool, PlanError> {
        let mut allowances = Allowances::of(self.traffic);
        Ok(self.run(capacity, |refusal| allowances.spend(&refusal.request))?.is_some())
    }

    fn served(&self, capacity: u64) -> Result<Served, PlanError> {
        let traffic = self.traffic;
        let (mut losses, mut allowances) = (Losses::none(traffic), Allowances::of(traffic));
        let mut meets_target = true;
        let delayed = self.run(capacity, |Refusal { request, segment, .. }| {
            meets_target &= allowances.spend(&request).is_some();
            losses.add(&request, 1.0);
            let played = request.segments()[..segment].iter().map(|played| played.length());
            losses.sums.work -= played.sum::<u64>() as f64 * request.demand() as f64;
            Some(())
        })?;
        let delayed = delayed.filter(|_| traffic.goal.wait_ticks > 0);
        Ok(Served {
            delayed: delayed.map(|count| count as f64 / traffic.offered.requests.max(1.0)),
            ..losses.served(capacity, meets_target)
        })
    }

    fn chances(&self, capacity: u64) -> Result<Chances, PlanError> {
        let resources = self.traffic.timelines.resources.iter();
        let mut chances: Chances =
            resources.map(|resource| vec![1.0; resource.requests.len()]).collect();
        self.run(capacity, |refusal| {
            chances[refusal.resource][refusal.index] = 0.0;
            Some(())
        })?;
        Ok(chances)
    }

    fn for_each_loss(&self, capacity: u64, on_loss: OnLoss<'_>) -> Result<(), PlanError> {
        self.run(capacity, |refusal| {
            on_loss(refusal.request, 1.0);
            Some(())
        })?;
        Ok(())
    }
}
