//! The recent requests by cost, and the cut-off that would serve the most of them.

use tisp_core::Request;

use super::{erlang::Erlang, timeline::Timeline};

/// The bins cover costs from 2⁻⁶⁴ to 2⁶⁴.
pub const BINS_PER_DOUBLING: usize = 8;
pub const BINS: usize = 128 * BINS_PER_DOUBLING;

/// The sums are over about this many requests, or this many for each channel if that is more.
const MEMORY_REQUESTS: f64 = 1500.0;
const MEMORY_PER_CHANNEL: f64 = 16.0;
/// What was seen of blocking counts for half once this many requests were blocked, or should have been.
const BLOCKED_TO_TRUST: f64 = 3.0;
/// A cut-off must promise this share more than accepting all.
const LEAST_GAIN: f64 = 0.01;
/// Cut-offs within this share of the best, over the root of the requests, are as good. The highest wins.
const NOISE: f64 = 0.5;
/// Bookings are taken to be at most this many times as dense in a busy stretch as on average.
const MOST_BUNCHING: f64 = 6.0;

/// A bin with fewer requests than this counts as empty.
const FORGOTTEN_REQUESTS: f64 = 1e-9;
/// Keeps fading sums from the very smallest numbers, on which arithmetic is slow.
const FADING_FLOOR: f64 = 1e-30;

/// Sums over some requests. Their *work* is length times demand.
#[derive(Clone, Copy, Default)]
pub struct Sums {
    pub requests: f64,
    pub value: f64,
    pub work: f64,
    pub demand: f64,
}

impl Sums {
    #[inline(always)]
    fn add(&mut self, more: Self) {
        self.requests += more.requests;
        self.value += more.value;
        self.work += more.work;
        self.demand += more.demand;
    }

    fn fade(&mut self, kept: f64) {
        for sum in [&mut self.requests, &mut self.value, &mut self.work, &mut self.demand] {
            *sum = *sum * kept + FADING_FLOOR;
        }
    }
}

/// Sums over the recent requests, in which older ones count for less.
#[derive(Clone, Default)]
pub struct Traffic {
    /// From the bin `lowest` on.
    bins: Vec<Sums>,
    lowest: usize,
    /// Of all bins, when the cut-off was last chosen.
    all: Sums,
    /// The capacity then, in mean demands.
    channels: f64,
    timeline: Timeline,
    /// The requests that were within the cut-off, those of them that did not fit, and all in that time.
    tried: Sums,
    blocked: f64,
    offered: f64,
}

impl Traffic {
    #[inline(always)]
    pub fn record(&mut self, bin: usize, request: &Request<'_>, sums: Sums) {
        match self.bins.get_mut(bin.wrapping_sub(self.lowest)) {
            Some(own) => own.add(sums),
            None => self.widen(bin).add(sums),
        }
        self.timeline.record(request.start());
    }

    #[inline(always)]
    pub fn record_attempt(&mut self, sums: Sums, fits: bool) {
        self.tried.add(sums);
        self.blocked += f64::from(!fits);
    }

    #[cold]
    fn widen(&mut self, bin: usize) -> &mut Sums {
        if self.bins.is_empty() {
            self.lowest = bin;
        }
        let below = self.lowest.saturating_sub(bin);
        self.bins.splice(0..0, vec![Sums::default(); below]);
        self.lowest -= below;
        self.bins.resize(self.bins.len().max(bin - self.lowest + 1), Sums::default());
        &mut self.bins[bin - self.lowest]
    }

    pub fn mean_demand(&self) -> f64 {
        self.all.demand / self.all.requests
    }

    /// The last bin to accept, after `new_requests` more, of which `last` is the last.
    pub fn choose_cutoff(&mut self, capacity: f64, new_requests: f64, last: &Request<'_>) -> usize {
        self.offered += new_requests;
        self.timeline.update(new_requests, last);
        let memory = MEMORY_REQUESTS.max(MEMORY_PER_CHANNEL * self.channels);
        self.fade(memory / (memory + new_requests));
        self.channels = (capacity / self.mean_demand()).max(1.0);
        self.best_cutoff(Erlang::new(self.channels))
    }

    fn fade(&mut self, kept: f64) {
        let mut all = Sums::default();
        for bin in &mut self.bins {
            bin.fade(kept);
            all.add(*bin);
        }
        self.all = all;
        self.timeline.fade(kept);
        // Blocking follows the cut-off, so it is forgotten twice as fast.
        let kept = kept * kept;
        self.tried.fade(kept);
        self.blocked = self.blocked * kept + FADING_FLOOR;
        self.offered *= kept;
    }

    fn best_cutoff(&self, erlang: Erlang) -> usize {
        let load_per_work = self.load_per_work(erlang);
        let noise = NOISE / self.all.requests.sqrt();
        let served_of = |within: Sums| {
            within.value * (1.0 - erlang.blocking(self.work_of(within) * load_per_work))
        };
        let to_beat = served_of(self.all) * (1.0 + LEAST_GAIN);
        let (mut within, mut best) = (Sums::default(), (0.0, BINS));
        for (index, &bin) in
            self.bins.iter().enumerate().filter(|(_, bin)| bin.requests > FORGOTTEN_REQUESTS)
        {
            within.add(bin);
            // A cut-off that would not do even without blocking needs no formula.
            if within.value <= to_beat * (1.0 - noise) {
                continue;
            }
            let served = served_of(within);
            if served >= best.0 * (1.0 - noise) {
                best = (served.max(best.0), self.lowest + index);
            } else if served * self.all.value < best.0 * (1.0 - noise) * within.value {
                // Blocking only grows from here, and even all the value would not make up for it.
                break;
            }
        }
        if to_beat >= best.0 { BINS } else { best.1 }
    }

    /// Where times come in steps, such as days, a request can start the moment that another ends.
    /// That saves half a step of waiting.
    fn work_of(&self, sums: Sums) -> f64 {
        sums.work - sums.demand * self.timeline.step_ticks() / 2.0
    }

    /// The Poisson load that would block as a unit of this work does. Bursts make it more than the
    /// clock says, and regular arrivals less.
    fn load_per_work(&self, erlang: Erlang) -> f64 {
        let by_clock = 1.0 / (self.timeline.ticks() * self.mean_demand());
        let tried_work = self.work_of(self.tried) * self.all.requests / self.offered;
        if tried_work <= 0.0 {
            return by_clock;
        }
        let expected = erlang.blocking(tried_work * by_clock);
        let evidence = self.blocked.max(expected * self.tried.requests).powi(2);
        let trust = evidence / (evidence + BLOCKED_TO_TRUST * BLOCKED_TO_TRUST);
        let share = (self.blocked + expected) / (self.tried.requests + 1.0);
        let seen = trust * erlang.load_blocking(share) / tried_work + (1.0 - trust) * by_clock;
        seen.min(MOST_BUNCHING * self.timeline.most_requests_per_tick() / self.all.demand)
    }
}
