//! The registry of workloads. A new one is a file here and a line in [`WORKLOADS`].

mod chain;
mod placement;
mod poisson;
mod quantiles;
mod saturated;
mod scatter;
mod spread;
mod timeline;
mod two_length;
mod unit;
mod vod;

use tisp_core::{Parameter, Spec, SpecError, TimeUnit};
use tisp_engine::Dice;
pub use vod::VOD_EVENING;

use crate::generate::Draft;

/// Every workload, in the order that `tisp list` shows them.
pub const WORKLOADS: &[Workload] = &[
    scatter::WORKLOAD,
    saturated::WORKLOAD,
    timeline::WORKLOAD,
    poisson::WORKLOAD,
    vod::WORKLOAD,
    unit::WORKLOAD,
    two_length::WORKLOAD,
    chain::WORKLOAD,
    spread::WORKLOAD,
];

/// A family of generated traces.
#[derive(Clone, Copy, Debug)]
pub struct Workload {
    /// The name in a spec.
    pub name: &'static str,
    /// One line on its shape.
    pub summary: &'static str,
    /// Its own parameters, besides [`Workload::COMMON_PARAMETERS`].
    pub parameters: &'static [Parameter],
    /// Reads the spec, given the number of requests.
    pub(crate) recipe: fn(&Spec, u64) -> Result<Recipe, SpecError>,
}

impl Workload {
    /// The parameters that every workload takes.
    pub const COMMON_PARAMETERS: &[Parameter] = &[
        Parameter { name: "n", help: "Number of requests. Default 1e5" },
        Parameter { name: "scale", help: "Multiplies every time. Default 1" },
        Parameter { name: "shift", help: "Is then added to every time. Default 0" },
    ];
}

type NextRequest = Box<dyn FnMut(&mut Dice, &mut Draft) + Send>;

/// A workload with its settings read: how to draw the next request, and what is known beforehand.
pub(crate) struct Recipe {
    /// No time is later than this.
    pub(crate) horizon: f64,
    pub(crate) mean_segments: f64,
    pub(crate) time: TimeUnit,
    pub(crate) next_request: NextRequest,
}

impl Recipe {
    fn new(
        horizon: f64,
        mean_segments: f64,
        next_request: impl FnMut(&mut Dice, &mut Draft) + Send + 'static,
    ) -> Self {
        let next_request = Box::new(next_request);
        Self { horizon, mean_segments, time: TimeUnit::default(), next_request }
    }
}

pub(crate) fn find(spec: &Spec) -> Result<&'static Workload, SpecError> {
    let workload = WORKLOADS.iter().find(|workload| workload.name == spec.name());
    let workload = workload
        .ok_or_else(|| spec.unknown("workload", WORKLOADS.iter().map(|known| known.name)))?;
    spec.check_keys(&[workload.parameters, Workload::COMMON_PARAMETERS].concat())?;
    Ok(workload)
}

/// A bound on the sum of `count` exponentials of mean 1, exceeded with probability below e^-400.
fn exponential_sum_bound(count: u64) -> f64 {
    count as f64 + 30.0 * (count as f64).sqrt() + 1000.0
}

/// The whole part of a number from 0 to 2^63. Processors convert to signed integers much faster.
#[inline]
fn whole(number: f64) -> u64 {
    (number as i64).cast_unsigned()
}
