//! The load in equal slices of time.

use tisp_core::{Batch, Tick};

/// Consecutive stretches of time, of one length.
#[derive(Clone, Copy)]
pub struct Slices {
    /// Where the first starts.
    pub origin: i128,
    /// The length of each.
    pub ticks: u64,
    /// How many there are.
    pub count: usize,
}

impl Slices {
    /// The slice of `time`, and how far into it that is.
    fn locate(self, time: Tick) -> (usize, u64) {
        let (offset, ticks) = ((i128::from(time) - self.origin) as u128, u128::from(self.ticks));
        ((offset / ticks) as usize, (offset % ticks) as u64)
    }

    /// The mean demand over each slice, of all `requests` or those that were `accepted`. The slices
    /// cover them. It takes constant time for each segment.
    pub fn mean_loads(self, requests: &Batch, accepted: Option<&[bool]>) -> Vec<f64> {
        // A start or an end changes the load for the rest of its own slice, and for all later ones.
        let mut level_changes = vec![0_i128; self.count + 1];
        let mut ticks_short = vec![0.0; self.count + 1];
        for (_, request) in
            requests.iter().enumerate().filter(|(index, _)| accepted.is_none_or(|all| all[*index]))
        {
            let demand = request.demand().cast_signed();
            for segment in request.segments() {
                for (time, change) in [(segment.start(), demand), (segment.end(), -demand)] {
                    let (slice, ticks_into) = self.locate(time);
                    level_changes[slice] += i128::from(change);
                    ticks_short[slice] += change as f64 * ticks_into as f64;
                }
            }
        }
        let mut level = 0;
        let load = |(change, short): (i128, f64)| {
            level += change;
            (level as f64 - short / self.ticks as f64).max(0.0)
        };
        level_changes.into_iter().zip(ticks_short).take(self.count).map(load).collect()
    }
}
