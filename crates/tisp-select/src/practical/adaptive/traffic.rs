//! The recent requests by cost, and the cut-off that would serve the most of them.

use tisp_core::Request;

use super::{FADING_FLOOR, erlang::Erlang, starts::Starts};

/// The bins cover costs from 2⁻⁶⁴ to 2⁶⁴.
pub const BINS_PER_DOUBLING: usize = 8;
pub const BINS: usize = 128 * BINS_PER_DOUBLING;

/// The sums are over about this many requests. Fewer follow a change of traffic sooner, and mistake
/// more bursts for one. Sensitivity: 6%.
const MEMORY_REQUESTS: f64 = 1500.0;
/// A large pool holds so many requests at once that the sums must span more: this many for each
/// channel. Sensitivity: under 1%.
const MEMORY_PER_CHANNEL: f64 = 16.0;
/// One blocked request says little about the load. The load that blocking shows counts as much as
/// the load by the clock once this many requests were blocked, or should have been.
/// Sensitivity: 3%.
const BLOCKED_TO_TRUST: f64 = 3.0;
/// A decline is a sure loss and its gain only a prediction, so a cut-off must promise this share
/// more than accepting all. Sensitivity: under 1%.
const LEAST_GAIN: f64 = 0.01;
/// Predictions from n requests are uncertain by a share of about `NOISE / √n`. Of the cut-offs that
/// are that close to the best, the highest wins, since it declines least. Sensitivity: 3%.
const NOISE: f64 = 0.5;
/// Bookings for a time that is already full are all blocked, which looks like an endless load. So
/// the load is taken to be at most this many times the mean density of bookings. Sensitivity: 4%.
const MOST_BUNCHING: f64 = 6.0;

/// A bin with fewer requests than this counts as empty.
const FORGOTTEN_REQUESTS: f64 = 1e-9;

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
pub struct RecentTraffic {
    /// From the bin `lowest` on.
    bins: Vec<Sums>,
    lowest: usize,
    /// Of all bins, when the cut-off was last chosen.
    all: Sums,
    /// The capacity then, in mean demands.
    channels: f64,
    starts: Starts,
    /// The requests that were within the cut-off, and so were tried on the schedule.
    tried: Sums,
    /// How many of those did not fit.
    blocked: f64,
    /// How many requests came meanwhile, whether tried or not.
    offered: f64,
}

impl RecentTraffic {
    #[inline(always)]
    pub fn record(&mut self, bin: usize, request: &Request<'_>, sums: Sums) {
        match self.bins.get_mut(bin.wrapping_sub(self.lowest)) {
            Some(known) => known.add(sums),
            None => self.widen(bin).add(sums),
        }
        self.starts.record(request.start());
    }

    #[inline(always)]
    pub fn record_attempt(&mut self, sums: Sums, fits: bool) {
        self.tried.add(sums);
        self.blocked += f64::from(!fits);
    }

    /// Adds empty bins up or down to `bin`, and returns that.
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

    /// The last bin whose requests need only fit, or [`BINS`] for all. Since the previous call,
    /// `new_requests` were recorded, up to `last`.
    pub fn choose_cutoff(&mut self, capacity: f64, new_requests: f64, last: &Request<'_>) -> usize {
        self.offered += new_requests;
        self.starts.update(new_requests, last);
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
        self.starts.fade(kept);
        // Blocking follows the cut-off, so it is forgotten twice as fast.
        let kept = kept * kept;
        self.tried.fade(kept);
        self.blocked = self.blocked * kept + FADING_FLOOR;
        self.offered *= kept;
    }

    /// Tries each bin as the cut-off, cheapest first. The value served is that of the requests
    /// within it, less the share that Erlang's formula says they would block of each other.
    fn best_cutoff(&self, erlang: Erlang) -> usize {
        let load_per_work = self.load_per_work(erlang);
        let noise = NOISE / self.all.requests.sqrt();
        let served_of = |within: Sums| {
            within.value * (1.0 - erlang.blocking(self.work_of(within) * load_per_work))
        };
        let to_beat = served_of(self.all) * (1.0 + LEAST_GAIN);
        let (mut within, mut most_served, mut cutoff) = (Sums::default(), 0.0, BINS);
        for (index, &bin) in
            self.bins.iter().enumerate().filter(|(_, bin)| bin.requests > FORGOTTEN_REQUESTS)
        {
            within.add(bin);
            // A cut-off that would not do even without blocking needs no formula.
            if within.value <= to_beat * (1.0 - noise) {
                continue;
            }
            let served = served_of(within);
            if served >= most_served * (1.0 - noise) {
                most_served = served.max(most_served);
                cutoff = self.lowest + index;
            } else if served * self.all.value < most_served * (1.0 - noise) * within.value {
                // Blocking only grows from here, and even all the value would not make up for it.
                break;
            }
        }
        if to_beat >= most_served { BINS } else { cutoff }
    }

    /// Where times come in steps, such as days, a request can start the moment that another ends.
    /// That saves half a step of waiting.
    fn work_of(&self, sums: Sums) -> f64 {
        sums.work - sums.demand * self.starts.step_ticks() / 2.0
    }

    /// The load, in erlangs, that a unit of work stands for.
    ///
    /// By the clock, load is work over time. But Erlang's formula assumes Poisson arrivals: bursts
    /// block more, and regular arrivals less. So this also finds the Poisson load that would block
    /// as much as was really seen, and moves towards that as the evidence grows.
    fn load_per_work(&self, erlang: Erlang) -> f64 {
        let by_clock = 1.0 / (self.starts.ticks() * self.mean_demand());
        let tried_work = self.work_of(self.tried) * self.all.requests / self.offered;
        if tried_work <= 0.0 {
            return by_clock;
        }
        let expected = erlang.blocking(tried_work * by_clock);
        let evidence = self.blocked.max(expected * self.tried.requests).powi(2);
        let trust = evidence / (evidence + BLOCKED_TO_TRUST * BLOCKED_TO_TRUST);
        let share = (self.blocked + expected) / (self.tried.requests + 1.0);
        let blended = trust * erlang.load_blocking(share) / tried_work + (1.0 - trust) * by_clock;
        blended.min(MOST_BUNCHING * self.starts.most_requests_per_tick() / self.all.demand)
    }
}
