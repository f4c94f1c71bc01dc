//! When the shadows run.
//!
//! They cost more than the real schedule, so on a long trace they rest, and start again from nothing.

/// The segments in one period.
const PERIOD_SEGMENTS: usize = 16_384;
/// The periods that are worked before the first rest.
const FIRST_PERIODS: u32 = 3;
/// A rest ends early if the share of requests that do not fit changes by this factor.
const CHANGE_FACTOR: f32 = 1.5;
/// Changes in shares below this are not worth a period.
const SLIGHT_SHARE: f32 = 0.02;

/// What a period ended in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PeriodEnd {
    /// The shadows have worked a period, and go on.
    Continue,
    /// They have worked a period, and now rest.
    Rest,
    /// They wake early, because the traffic is no longer what they saw.
    TrafficChanged,
}

/// Divides a trace into periods of work and rest.
#[derive(Clone)]
pub struct DutyCycle {
    /// Between two periods of work.
    resting_periods: u32,
    periods_worked: u32,
    rests_left: u32,
    blocked_share_at_work: f32,
    period: Period,
}

#[derive(Clone, Default)]
struct Period {
    segments: usize,
    requests: u32,
    blocked: u32,
}

impl DutyCycle {
    pub fn new(capacity: u64) -> Self {
        let resting_periods = match capacity {
            // The real schedule is many times quicker to search here than in a pool.
            1 => 31,
            2..=128 => 3,
            // One period might not even fill the shadows, let alone show them a whole day.
            _ => 0,
        };
        let period = Period::default();
        Self {
            resting_periods,
            periods_worked: 0,
            rests_left: 0,
            blocked_share_at_work: 0.0,
            period,
        }
    }

    #[inline]
    pub fn is_working(&self) -> bool {
        self.rests_left == 0
    }

    /// Counts a request of this many `segments` in. Old advice can only harm if it `is_declining`.
    #[inline]
    pub fn count(&mut self, segments: usize, fits: bool, is_declining: bool) -> Option<PeriodEnd> {
        self.period.segments += segments;
        self.period.requests += 1;
        self.period.blocked += u32::from(!fits);
        if self.period.segments < PERIOD_SEGMENTS { None } else { self.end_period(is_declining) }
    }

    #[cold]
    fn end_period(&mut self, is_declining: bool) -> Option<PeriodEnd> {
        let Period { requests, blocked, .. } = std::mem::take(&mut self.period);
        let blocked_share = (blocked as f32 / requests as f32).max(SLIGHT_SHARE);
        if self.is_working() {
            self.blocked_share_at_work = blocked_share;
            self.periods_worked = self.periods_worked.saturating_add(1);
            let rests = self.resting_periods > 0 && self.periods_worked >= FIRST_PERIODS;
            self.rests_left = if rests { self.resting_periods } else { 0 };
            return Some(if rests { PeriodEnd::Rest } else { PeriodEnd::Continue });
        }
        let change = blocked_share / self.blocked_share_at_work;
        let has_changed = is_declining && change.max(change.recip()) > CHANGE_FACTOR;
        self.rests_left = if has_changed { 0 } else { self.rests_left - 1 };
        has_changed.then_some(PeriodEnd::TrafficChanged)
    }
}
