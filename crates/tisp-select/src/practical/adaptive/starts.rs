//! How the starts of the requests lie in time, which turns their work into a load.

use tisp_core::{Request, Tick, gcd};

use super::FADING_FLOOR;

#[derive(Clone, Default)]
pub struct Starts {
    span: Span,
    /// The length of the span at the last update.
    counted_ticks: u64,
    /// What the recent requests added to the span.
    recent_ticks: f64,
    /// The step that times come in, such as a day: the greatest common divisor of those sampled.
    step_ticks: u64,
    requests: f64,
    /// The sum over the requests of how far each starts before the latest start, by sampling.
    ticks_behind: f64,
}

#[derive(Clone, Copy)]
struct Span {
    earliest: Tick,
    latest: Tick,
}

impl Default for Span {
    fn default() -> Self {
        Self { earliest: Tick::MAX, latest: Tick::MIN }
    }
}

impl Starts {
    #[inline(always)]
    pub fn record(&mut self, start: Tick) {
        self.span.earliest = self.span.earliest.min(start);
        self.span.latest = self.span.latest.max(start);
    }

    /// Counts in `new_requests` that were recorded, with `sample` standing for them.
    pub fn update(&mut self, new_requests: f64, sample: &Request<'_>) {
        let Span { earliest, latest } = self.span;
        let all_ticks = latest.abs_diff(earliest);
        self.recent_ticks += (all_ticks - self.counted_ticks) as f64;
        self.counted_ticks = all_ticks;
        self.step_ticks = gcd(gcd(self.step_ticks, sample.length()), all_ticks);
        self.requests += new_requests;
        self.ticks_behind += new_requests * latest.abs_diff(sample.start()) as f64;
    }

    pub fn fade(&mut self, kept: f64) {
        self.recent_ticks = (self.recent_ticks * kept).max(FADING_FLOOR);
    }

    /// The time in which the recent requests start.
    pub fn ticks(&self) -> f64 {
        self.recent_ticks + self.step_ticks()
    }

    pub fn step_ticks(&self) -> f64 {
        self.step_ticks as f64
    }

    /// How dense the requests would be if all so far lay in the stretch that is being booked. That
    /// stretch is taken to be twice their mean distance from the latest start. In start order it
    /// has no length, and this is infinite.
    pub fn most_requests_per_tick(&self) -> f64 {
        self.requests / (2.0 * self.ticks_behind / self.requests)
    }
}
