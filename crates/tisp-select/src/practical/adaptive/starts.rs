//! How the starts of the requests lie in time.

use tisp_core::{Request, Tick, gcd};

#[derive(Clone, Default)]
pub struct Timeline {
    starts: Span,
    counted_ticks: u64,
    /// What the recent requests added to the span.
    recent_ticks: f64,
    /// It divides the lengths and the spans that were sampled.
    step_ticks: u64,
    requests: f64,
    /// The sum over the requests of how far each starts before the latest start, by sampling.
    ticks_behind: f64,
}

/// The earliest and the latest start.
#[derive(Clone, Copy)]
struct Span(Tick, Tick);

impl Default for Span {
    fn default() -> Self {
        Self(Tick::MAX, Tick::MIN)
    }
}

impl Timeline {
    #[inline(always)]
    pub fn record(&mut self, start: Tick) {
        self.starts = Span(self.starts.0.min(start), self.starts.1.max(start));
    }

    /// Counts in `new_requests` that were recorded, with `sample` standing for them.
    pub fn update(&mut self, new_requests: f64, sample: &Request<'_>) {
        let Span(first, last) = self.starts;
        let all_ticks = last.abs_diff(first);
        self.recent_ticks += (all_ticks - self.counted_ticks) as f64;
        self.counted_ticks = all_ticks;
        self.step_ticks = gcd(gcd(self.step_ticks, sample.length()), all_ticks);
        self.requests += new_requests;
        self.ticks_behind += new_requests * last.abs_diff(sample.start()) as f64;
    }

    pub fn fade(&mut self, kept: f64) {
        self.recent_ticks = (self.recent_ticks * kept).max(1e-30);
    }

    /// The time in which the recent requests start.
    pub fn ticks(&self) -> f64 {
        self.recent_ticks + self.step_ticks()
    }

    pub fn step_ticks(&self) -> f64 {
        self.step_ticks as f64
    }

    /// Requests that keep coming for the same stretch of time fill it, and then nearly all are
    /// blocked. Yet they are no denser than all so far, over that stretch. Infinite in start order.
    pub fn most_requests_per_tick(&self) -> f64 {
        self.requests / (2.0 * self.ticks_behind / self.requests)
    }
}
