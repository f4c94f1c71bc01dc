//! When the shadows run.
//!
//! They cost more than the real schedule, so on a long trace they rest, and start again from nothing.

/// The segments in one shift.
const SHIFT_SEGMENTS: usize = 16_384;
/// The shifts that are worked before the first rest.
const FIRST_SHIFTS: u32 = 3;
/// A rest ends early if the share of requests that do not fit changes by this factor.
const CHANGE_FACTOR: f32 = 1.5;
/// Changes in shares below this are not worth a shift.
const SLIGHT_SHARE: f32 = 0.02;

/// What a shift ended in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Turn {
    /// The shadows have worked a shift, and go on.
    Continue,
    /// They have worked a shift, and now rest.
    Rest,
    /// They wake early, because the traffic is no longer what they saw.
    Alarm,
}

/// Divides a trace into shifts of work and rest.
#[derive(Clone)]
pub struct Rota {
    /// Between two shifts of work.
    resting_shifts: u32,
    shifts_worked: u32,
    rests_left: u32,
    blocked_share_at_work: f32,
    shift: Shift,
}

#[derive(Clone, Default)]
struct Shift {
    segments: usize,
    requests: u32,
    blocked: u32,
}

impl Rota {
    pub fn new(capacity: u64) -> Self {
        let resting_shifts = match capacity {
            // The real schedule is many times quicker to search here than in a pool.
            1 => 31,
            2..=128 => 3,
            // One shift might not even fill the shadows, let alone show them a whole day.
            _ => 0,
        };
        let shift = Shift::default();
        Self { resting_shifts, shifts_worked: 0, rests_left: 0, blocked_share_at_work: 0.0, shift }
    }

    #[inline]
    pub fn is_working(&self) -> bool {
        self.rests_left == 0
    }

    /// Counts a request of this many `segments` in. Old advice can only harm if it `is_declining`.
    #[inline]
    pub fn count(&mut self, segments: usize, fits: bool, is_declining: bool) -> Option<Turn> {
        self.shift.segments += segments;
        self.shift.requests += 1;
        self.shift.blocked += u32::from(!fits);
        if self.shift.segments < SHIFT_SEGMENTS { None } else { self.end_shift(is_declining) }
    }

    #[cold]
    fn end_shift(&mut self, is_declining: bool) -> Option<Turn> {
        let Shift { requests, blocked, .. } = std::mem::take(&mut self.shift);
        let blocked_share = (blocked as f32 / requests as f32).max(SLIGHT_SHARE);
        if self.is_working() {
            self.blocked_share_at_work = blocked_share;
            self.shifts_worked = self.shifts_worked.saturating_add(1);
            let rests = self.resting_shifts > 0 && self.shifts_worked >= FIRST_SHIFTS;
            self.rests_left = if rests { self.resting_shifts } else { 0 };
            return Some(if rests { Turn::Rest } else { Turn::Continue });
        }
        let change = blocked_share / self.blocked_share_at_work;
        let has_changed = is_declining && change.max(change.recip()) > CHANGE_FACTOR;
        self.rests_left = if has_changed { 0 } else { self.rests_left - 1 };
        has_changed.then_some(Turn::Alarm)
    }
}
