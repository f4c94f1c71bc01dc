//! Follow the plan for a forecast (Boyar, Favrholdt, Kamali and Larsen, 2023).

use std::{collections::HashMap, ops::ControlFlow, sync::Arc};

use tisp_core::{Objective, Request, Segment, Tick};
use tisp_store::IntervalIndex;

use crate::{Case, Coins, Decision, Forecast, Offer, Selector, SelectorKind};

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
            1 => Others::IfFew,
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
    /// All that meet at most one.
    IfFew,
}

#[derive(Clone)]
struct Trust {
    others: Others,
    by_resource: Arc<HashMap<u32, Plan>>,
    /// That of its own resource, from the first request on.
    plan: Option<Plan>,
}

/// The forecast requests of a resource, in groups with the same times.
#[derive(Clone, Default)]
struct Plan {
    group_of: Arc<HashMap<Arc<[Segment]>, u32>>,
    times: Arc<Vec<Arc<[Segment]>>>,
    /// How many of each group are still planned.
    counts: Vec<u32>,
    /// The groups that have any.
    index: IntervalIndex,
}

impl Trust {
    fn new(forecast: &Forecast, others: Others) -> Self {
        let mut by_resource = HashMap::<u32, Plan>::new();
        for (request, is_planned) in forecast.requests() {
            by_resource.entry(request.resource()).or_default().add(&request, is_planned);
        }
        Self { others, by_resource: Arc::new(by_resource), plan: None }
    }
}

impl Selector for Trust {
    const TAKES_PREDICTIONS: bool = true;

    #[inline(always)]
    fn decide(&mut self, offer: &mut Offer<'_>, _: &mut Coins) -> Decision {
        let request = offer.request();
        let own = || self.by_resource.get(&request.resource()).cloned().unwrap_or_default();
        Decision::accept_if(
            offer.fits() && self.plan.get_or_insert_with(own).admit(&request, self.others),
        )
    }

    fn guarantee(&self, case: &Case<'_>) -> Option<f64> {
        let error = case.errors.of_forecast.filter(|_| case.is_plain_by(Objective::Count))?;
        match self.others {
            Others::Declined => case.ratio_after_losing(2 * error),
            Others::IfUnforeseen => case.ratio_after_losing(error),
            Others::IfFew => None,
        }
    }
}

impl Plan {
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

    /// Whether to accept `request`, which fits. It uses up the planned request that it is or displaces.
    fn admit(&mut self, request: &Request<'_>, others: Others) -> bool {
        let own = self.group_of.get(request.segments()).copied();
        let mut used = own.filter(|&group| self.counts[group as usize] > 0);
        if used.is_none() {
            if others == Others::Declined || others == Others::IfUnforeseen && own.is_some() {
                return false;
            }
            let least_end = if others == Others::IfFew { Tick::MIN } else { request.end() };
            let mut meet = |_, group: u32| {
                let ends_no_earlier =
                    self.times[group as usize].last().is_some_and(|last| last.end() >= least_end);
                let is_alone =
                    self.counts[group as usize] == 1 && *used.get_or_insert(group) == group;
                if is_alone && ends_no_earlier {
                    ControlFlow::Continue(())
                } else {
                    ControlFlow::Break(())
                }
            };
            if request.segments().iter().any(|&own| self.index.search(own, &mut meet).is_some()) {
                return false;
            }
        }
        if let Some(group) = used {
            self.counts[group as usize] -= 1;
            if self.counts[group as usize] == 0 {
                self.times[group as usize]
                    .iter()
                    .for_each(|&segment| self.index.remove(segment, group));
            }
        }
        true
    }
}
