//! Measures how dear a request is, in terms that do not depend on the trace's units.

use tisp_core::{Request, Tick};

/// The requests that the long-run means remember.
const MEAN_REQUESTS: f32 = 2048.0;
/// What is left of the recent traffic after each request: about a dozen are remembered.
const TRAFFIC_DECAY: f32 = 11.0 / 12.0;

/// A reason to turn a request away. Its *cost* is the capacity and time it takes per unit of value.
#[derive(Clone, Copy)]
pub enum Signal {
    /// Its cost over the typical cost.
    Cost,
    /// The value that recent traffic would put in its place, over its own.
    Displacement,
    /// The typical value over its own.
    Smallness,
}

/// What the rules know of one request.
#[derive(Clone, Copy)]
pub struct Reading {
    /// The base-2 logarithm of each [`Signal`].
    pub signals: [f32; 3],
    /// How far the load of a full resource swings by chance, in units of demand.
    pub swing: f32,
}

/// Running means of the requests so far.
#[derive(Clone)]
pub struct RunningMeans {
    capacity: f32,
    requests: f32,
    mean_log_cost: f32,
    mean_log_value: f32,
    mean_demand: f32,
    recent_value: f32,
    recent_ticks: f32,
    /// The least gap between two arrivals. Those at one time are taken to be spread over this.
    resolution: Option<f32>,
    clock: Option<Tick>,
}

impl RunningMeans {
    pub fn new(capacity: u64) -> Self {
        Self {
            capacity: capacity as f32,
            requests: 0.0,
            mean_log_cost: 0.0,
            mean_log_value: 0.0,
            mean_demand: 0.0,
            recent_value: 0.0,
            recent_ticks: 0.0,
            resolution: None,
            clock: None,
        }
    }

    /// Takes in the next request, which is worth `value`.
    #[inline]
    pub fn read(&mut self, request: &Request<'_>, value: f32) -> Reading {
        // A worthless request counts as half the least value.
        let value = value.max(0.5);
        let demand = request.demand() as f32;
        let log_cost = log2(request.length() as f32) + log2(demand) - log2(value);

        self.requests = (self.requests + 1.0).min(MEAN_REQUESTS);
        let share = self.requests.recip();
        self.mean_log_cost += (log_cost - self.mean_log_cost) * share;
        self.mean_log_value += (log2(value) - self.mean_log_value) * share;
        self.mean_demand += (demand - self.mean_demand) * share;

        let time = request.arrival().unwrap_or_else(|| request.start());
        let before = self.clock.unwrap_or(time);
        self.clock = Some(before.max(time));
        let gap = before.max(time).abs_diff(before) as f32;
        if gap > 0.0 {
            self.resolution = Some(self.resolution.map_or(gap, |least| least.min(gap)));
        }
        self.recent_ticks =
            (self.recent_ticks * TRAFFIC_DECAY + gap).max(self.resolution.unwrap_or(0.0));
        self.recent_value = self.recent_value * TRAFFIC_DECAY + value;
        let log_rate = log2(self.recent_value) - log2(self.recent_ticks) - log2(self.capacity);

        Reading {
            signals: [
                log_cost - self.mean_log_cost,
                log_cost + log_rate,
                self.mean_log_value - log2(value),
            ],
            swing: (self.capacity * self.mean_demand).sqrt(),
        }
    }
}

/// Within 0.09 of the logarithm. Unlike the library's, it is quick, the same on every platform,
/// and finite at 0.
#[inline]
fn log2(number: f32) -> f32 {
    const ONE_BITS: i32 = 1f32.to_bits().cast_signed();
    const BITS_PER_DOUBLING: f32 = (1 << (f32::MANTISSA_DIGITS - 1)) as f32;
    (number.to_bits().cast_signed() - ONE_BITS) as f32 / BITS_PER_DOUBLING
}
