//! How the starts of the requests lie in time.

use tisp_core::{Request, Tick, gcd};

#[derive(Clone, Default)]
pub struct Timeline {
    /// The earliest and the latest start.
    span: Option<(Tick, Tick)>,
    counted_ticks: u64,
    /// What the recent requests added to the span.
    recent_ticks: f64,
    /// It divides the lengths and the spans that were sampled.
    step_ticks: u64,
    requests: f64,
    /// The sum over the requests of how far each starts before the latest start, by sampling.
    ticks_behind: f64,
}

impl Timeline {
    #[inline(always)]
    pub fn record(&mut self, start: Tick) {
        let (first, last) = self.span.unwrap_or((start, start));
        self.span = Some((first.min(start), last.max(start)));
    }

    /// Counts in `new_requests` that were recorded, with `sample` standing for them.
    pub fn update(&mut self, new_requests: f64, sample: &Request<'_>) {
        let (first, last) = self.span.unwrap_or_default();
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
