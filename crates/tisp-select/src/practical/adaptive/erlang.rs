//! The share of Poisson traffic that a pool blocks, quickly and in either direction.
//!
//! It uses only arithmetic and square roots, so it is the same on every platform.

/// Up to this many channels, the formula itself is summed.
const SUMMED_CHANNELS: f64 = 16.0;
const HALVINGS: usize = 14;

/// Erlang's B, for a number of `channels` from 1 up. For a large pool it is an approximation.
pub fn blocking(channels: f64, load: f64) -> f64 {
    if channels == 1.0 {
        return load.max(0.0) / (1.0 + load.max(0.0));
    }
    // A large pool loses as many standard deviations of its load as a small one does, when each is
    // that many from full.
    let small = channels.min(SUMMED_CHANNELS).round();
    let scale = (channels / small).sqrt();
    let small_load = match load / channels {
        ratio @ 1.0.. => small * (1.0 + (ratio - 1.0) * scale),
        ratio => small * ratio / (ratio + (1.0 - ratio) * scale),
    };
    let (mut term, mut sum, per_load) = (1.0, 1.0, small_load.recip());
    for busy in (1..=small as u32).rev() {
        term *= f64::from(busy) * per_load;
        sum += term;
    }
    if load > 0.0 { small_load / sum * scale / load } else { 0.0 }
}

/// The load at which `channels` block this `share`.
pub fn load_blocking(channels: f64, share: f64) -> f64 {
    // Blocking is at least 1 − channels / load.
    let (mut low, mut high) = (channels * 1e-4, channels / (1.0 - share).max(1e-9));
    if channels == 1.0 {
        return (share * high).max(low);
    }
    for _ in 0..HALVINGS {
        let middle = (low * high).sqrt();
        *(if blocking(channels, middle) < share { &mut low } else { &mut high }) = middle;
    }
    high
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
            let share = blocking(channels, load);
            assert!((share - tabulated).abs() < error, "{share}");
            assert!((load_blocking(channels, share) / load - 1.0).abs() < 1e-3);
        }
    }
}
