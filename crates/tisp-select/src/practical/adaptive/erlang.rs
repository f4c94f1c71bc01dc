//! The share of Poisson traffic that a pool blocks, quickly and in either direction.
//!
//! It uses only arithmetic and square roots, so it is the same on every platform.

/// Up to this many channels, the formula itself is summed.
const SUMMED_CHANNELS: f64 = 16.0;
/// Each round of the search for a load leaves a quarter of its range. These find it to about 0.1%.
const SEARCH_ROUNDS: usize = 7;
/// The small pool blocks nearly all of this load, and the powers of a much larger one would
/// overflow.
const MOST_SMALL_LOAD: f64 = 1e9;

/// Erlang's B for one pool.
///
/// The formula has a term for each channel, so a large pool is scaled down to a *small* one.
/// Measured in standard deviations of the load, pools of any size lose about the same when they are
/// equally far from full.
#[derive(Clone, Copy)]
pub struct Erlang {
    channels: f64,
    per_channel: f64,
    small_channels: u32,
    /// A standard deviation here, over one in the small pool.
    scale: f64,
}

impl Erlang {
    /// For a number of `channels` from 1 up.
    pub fn new(channels: f64) -> Self {
        let small_channels = (channels.min(SUMMED_CHANNELS) + 0.5) as u32;
        let scale = (channels / f64::from(small_channels)).sqrt();
        Self { channels, per_channel: channels.recip(), small_channels, scale }
    }

    /// The share of `load` that is blocked.
    #[inline(always)]
    pub fn blocking(self, load: f64) -> f64 {
        if load <= 0.0 {
            return 0.0;
        }
        let ratio = load * self.per_channel;
        if self.channels == 1.0 {
            return ratio / (1.0 + ratio);
        }
        let small_ratio = match ratio {
            1.0.. => 1.0 + (ratio - 1.0) * self.scale,
            _ => ratio / (ratio + (1.0 - ratio) * self.scale),
        };
        let mut busy = f64::from(self.small_channels);
        let small_load = (busy * small_ratio).min(MOST_SMALL_LOAD);
        // Horner's rule leaves a single division.
        let (mut power, mut factor, mut sum) = (1.0, 1.0, 1.0);
        for _ in 0..self.small_channels {
            factor *= busy;
            power *= small_load;
            sum = sum * small_load + factor;
            busy -= 1.0;
        }
        power * small_ratio / (sum * ratio * self.scale)
    }

    /// The load of which this `share` is blocked.
    pub fn load_blocking(self, share: f64) -> f64 {
        // Blocking is at least 1 − channels / load.
        let (low, high) = (self.channels * 1e-4, self.channels / (1.0 - share).max(1e-9));
        if self.channels == 1.0 {
            return (share * high).max(low);
        }
        // Equal steps in the bits of a number are about equal factors.
        let (mut bits, mut step) = (low.to_bits(), high.to_bits() - low.to_bits());
        for _ in 0..SEARCH_ROUNDS {
            step /= 4;
            let is_too_low = |steps| self.blocking(f64::from_bits(bits + steps * step)) < share;
            bits += step * (1..4).filter(|&steps| is_too_low(steps)).count() as u64;
        }
        f64::from_bits(bits + step)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_near_the_tables_in_both_directions() {
        for (channels, load, tabulated, error) in [
            (1.0, 3.0, 0.75, 1e-9),
            (15.0, 8.108, 0.01, 1e-5),
            (10.0, 20.0, 0.53796, 1e-5),
            (190.0, 200.0, 0.0887, 0.01),
        ] {
            let share = Erlang::new(channels).blocking(load);
            assert!((share - tabulated).abs() < error, "{share}");
            assert!((Erlang::new(channels).load_blocking(share) / load - 1.0).abs() < 1e-3);
        }
    }

    #[test]
    fn no_load_and_any_overload_stay_in_range() {
        for channels in [1.0, 1.4, 7.0, 16.0, 1e6, 1e18] {
            let erlang = Erlang::new(channels);
            assert_eq!((erlang.blocking(0.0), erlang.blocking(-1.0)), (0.0, 0.0));
            for overload in [1e6, 1e20, 1e60] {
                let share = erlang.blocking(channels * overload);
                assert!((share - 1.0).abs() < 1e-5, "{channels} {overload}: {share}");
            }
        }
    }
}
