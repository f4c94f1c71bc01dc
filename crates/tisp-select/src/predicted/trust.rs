//! Follow the plan for a forecast (Boyar, Favrholdt, Kamali and Larsen, 2023).

use std::{collections::HashMap, ops::ControlFlow, sync::Arc};

use tisp_core::{Objective, Request, Segment, Tick};
use tisp_store::IntervalIndex;

use crate::{Coins, Decision, Forecast, Offer, ProofCase, Selector, SelectorKind};

pub fn kind() -> SelectorKind {
    SelectorKind::new("trust", "Accepts what is in the plan for the forecast", |setup| {
        Ok(Trust::new(setup.forecast()?, Others::Declined))
    })
}

pub fn greedy_kind() -> SelectorKind {
    let summary = "Also accepts what was not forecast, if it costs the plan nothing";
    SelectorKind::new("trust-greedy", summary, |setup| {
        let others = match setup.fixed_point("loose", 0, Some(0))? {
            0 => Others::IfUnforeseen,
            1 => Others::IfMeetingOne,
            _ => return Err(setup.invalid("loose", "give 0 or 1")),
        };
        Ok(Trust::new(setup.forecast()?, others))
    })
    .parameter("loose", "1 accepts any request that meets at most one planned. Default: 0")
}

/// Which requests outside the plan are accepted.
#[derive(Clone, Copy, PartialEq)]
enum Others {
    Declined,
    /// Those not forecast that meet at most one planned request, which ends no earlier.
    IfUnforeseen,
    /// All that meet at most one planned request.
    IfMeetingOne,
}

#[derive(Clone)]
struct Trust {
    others: Others,
    by_resource: Arc<HashMap<u32, Expected>>,
    /// This resource's entry of `by_resource`, which is copied when the first request shows the
    /// resource.
    expected: Option<Expected>,
}

/// The forecast requests of a resource, in groups with the same times.
#[derive(Clone, Default)]
struct Expected {
    group_of: Arc<HashMap<Arc<[Segment]>, u32>>,
    times: Arc<Vec<Arc<[Segment]>>>,
    /// How many of each group are still planned.
    counts: Vec<u32>,
    /// The segments of the groups that are still planned.
    index: IntervalIndex,
}

impl Trust {
    fn new(forecast: &Forecast, others: Others) -> Self {
        let mut by_resource = HashMap::<u32, Expected>::new();
        for (request, is_planned) in forecast.requests() {
            by_resource.entry(request.resource()).or_default().add(&request, is_planned);
        }
        Self { others, by_resource: Arc::new(by_resource), expected: None }
    }
}

impl Selector for Trust {
    const TAKES_PREDICTIONS: bool = true;

    #[inline(always)]
    fn decide(&mut self, offer: &mut Offer<'_>, _: &mut Coins) -> Decision {
        let request = offer.request();
        if !offer.fits() {
            return Decision::Decline;
        }
        let copy = || self.by_resource.get(&request.resource()).cloned().unwrap_or_default();
        self.expected.get_or_insert_with(copy).decide(&request, self.others)
    }

    fn guarantee(&self, case: &ProofCase<'_>) -> Option<f64> {
        let error = case.errors.of_forecast.filter(|_| case.is_plain_by(Objective::Count))?;
        match self.others {
            Others::Declined => case.ratio_after_losing(2 * error),
            Others::IfUnforeseen => case.ratio_after_losing(error),
            Others::IfMeetingOne => None,
        }
    }
}

impl Expected {
    fn add(&mut self, request: &Request<'_>, is_planned: bool) {
        let times: Arc<[Segment]> = request.segments().into();
        let group = *Arc::make_mut(&mut self.group_of).entry(times.clone()).or_insert_with(|| {
            Arc::make_mut(&mut self.times).push(times);
            self.counts.push(0);
            self.counts.len() as u32 - 1
        });
        if is_planned && self.counts[group as usize] == 0 {
            request.segments().iter().for_each(|&segment| self.index.insert(segment, group));
        }
        self.counts[group as usize] += u32::from(is_planned);
    }

    /// Decides on a `request` that fits. An accepted one uses up the planned request that it is, or
    /// that it displaces.
    fn decide(&mut self, request: &Request<'_>, others: Others) -> Decision {
        let group = self.group_of.get(request.segments()).copied();
        if let Some(planned) = group.filter(|&group| self.counts[group as usize] > 0) {
            self.use_up(planned);
            return Decision::Accept;
        }
        match others {
            Others::IfUnforeseen if group.is_none() => self.displace_one(request, request.end()),
            Others::IfMeetingOne => self.displace_one(request, Tick::MIN),
            _ => Decision::Decline,
        }
    }

    /// Accepts `request` if it meets no planned request, or only one that ends at `least_end` or
    /// later.
    fn displace_one(&mut self, request: &Request<'_>, least_end: Tick) -> Decision {
        let mut met = None;
        let mut meet = |_, group: u32| {
            let last = self.times[group as usize].last();
            let is_alone = self.counts[group as usize] == 1 && *met.get_or_insert(group) == group;
            if is_alone && last.is_some_and(|last| last.end() >= least_end) {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        };
        if request.segments().iter().any(|&segment| self.index.search(segment, &mut meet).is_some())
        {
            return Decision::Decline;
        }
        if let Some(group) = met {
            self.use_up(group);
        }
        Decision::Accept
    }

    fn use_up(&mut self, group: u32) {
        self.counts[group as usize] -= 1;
        if self.counts[group as usize] == 0 {
            for &segment in self.times[group as usize].iter() {
                self.index.remove(segment, group);
            }
        }
    }
}
