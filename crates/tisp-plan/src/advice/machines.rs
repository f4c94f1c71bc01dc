//! How many machines of one size give a capacity.
//!
//! A viewing cannot be split, so each machine is left with a remainder that nothing fits in. A replay
//! on the machines shows how much of one is of use.

use super::{Question, Size, resource::Resource};
use crate::{Pauses, PlanError, Server, search::LeastSearch};

/// The machines that a capacity is made of.
#[derive(Clone, Copy, Debug)]
pub struct Machines {
    /// The capacity of one.
    pub size: u64,
    /// How many on each resource may be down.
    pub spare: u64,
}

/// The machines for each capacity of a [`Size`], spares included.
#[derive(Clone, Copy, Debug, Default)]
pub struct MachineCounts {
    /// For what the log needed.
    pub needed: u64,
    /// For the advice.
    pub advised: u64,
    /// For the top of the range.
    pub high: u64,
}

impl MachineCounts {
    pub(super) fn plus(self, other: Self) -> Self {
        Self {
            needed: self.needed.saturating_add(other.needed),
            advised: self.advised.saturating_add(other.advised),
            high: self.high.saturating_add(other.high),
        }
    }
}

impl Machines {
    /// `None` if too many requests are larger than a machine.
    pub(super) fn counts(
        self,
        question: &Question<'_>,
        resource: &Resource<'_>,
        size: &Size,
    ) -> Result<Option<MachineCounts>, PlanError> {
        let replayed = match resource.traffic.requests.has_demands() && resource.need > 0 {
            true => self.replay(question, resource)?,
            // Streams leave no remainder.
            false => Some((resource.need.div_ceil(self.size), self.size as f64)),
        };
        let Some((fewest, use_of_one)) = replayed else { return Ok(None) };
        let count = |capacity: u128| {
            let by_use = (capacity as f64 / use_of_one).ceil() as u64;
            let working = match capacity.cmp(&size.need) {
                std::cmp::Ordering::Less => by_use.min(fewest),
                std::cmp::Ordering::Equal => fewest,
                std::cmp::Ordering::Greater => by_use.max(fewest),
            };
            working.saturating_add(self.spare)
        };
        let [needed, advised, high] = [size.need, size.advised, size.high].map(count);
        Ok(Some(MachineCounts { needed, advised, high }))
    }

    /// The fewest machines that meet the target on the log, and the pooled capacity that one is worth.
    fn replay(
        self,
        question: &Question<'_>,
        resource: &Resource<'_>,
    ) -> Result<Option<(u64, f64)>, PlanError> {
        let (traffic, server) = (resource.traffic, Server::Machines(self.size));
        let machines = server.runs(traffic, question.planner);
        // More machines than viewings at once are of no use, but waiting can shift the viewings.
        let most = (2 * traffic.timelines.peak().depth).min(u64::MAX / self.size);
        let guess = resource.need.div_ceil(self.size);
        let found = LeastSearch::up_to(most)
            .run(guess, |count| machines.meets_target(count * self.size))?;
        let Some(fewest) = found.map(|found| found.steps) else { return Ok(None) };
        if fewest == 1 {
            return Ok(Some((1, self.size as f64)));
        }
        // One machine fewer surely turns viewers away, so some pool matches it and no greater one.
        let (capacity, server) = ((fewest - 1) * self.size, Server::Live(Pauses::Released));
        let (share, pool) =
            (machines.served(capacity)?.value, server.runs(traffic, question.planner));
        let matches = |units| pool.served(units).map(|served| served.value >= share);
        let matching = LeastSearch::up_to(capacity).run(resource.need, matches)?;
        let units = matching.map_or(capacity, |found| found.steps);
        Ok(Some((fewest, units as f64 / (fewest - 1) as f64)))
    }
}
