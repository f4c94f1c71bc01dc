//! Summaries of a load by the clock, and of the lengths in it.

use tisp_core::{Batch, TimeKind};

use crate::{Calendar, Timeline, slices::levels};

const BILLING_SECONDS: u64 = 300;
/// A span of more hours than this, over a century, gets no profile.
const MOST_HOURS: u64 = 1_000_000;
/// 1970 began on a Thursday.
const FIRST_WEEKDAY: i128 = 3;

/// The figure that transit is billed on: of the n five-minute means on the clock, sorted, the one
/// at ⌈0.95 n⌉. `None` if times have no unit, or there is no request.
pub fn percentile_95(timeline: &Timeline, calendar: &Calendar) -> Option<f64> {
    let ticks = BILLING_SECONDS * calendar.unit.ticks_per_second()?;
    let mut levels = levels(timeline, None, 0, ticks);
    levels.sort_by(|a, b| a.work.total_cmp(&b.work));
    let rank = (95 * levels.iter().map(|level| level.count).sum::<u64>()).div_ceil(100);
    let mut seen = 0;
    let level = levels.iter().find(|level| {
        seen += level.count;
        seen >= rank
    });
    Some(level?.work / ticks as f64)
}

/// The load by the local clock. An hour that the trace does not reach has `None`.
pub struct Week {
    /// The peak in each hour of each weekday, from Monday.
    pub peaks: [[Option<f64>; 24]; 7],
    /// The mean in each hour of the day.
    pub means: [Option<f64>; 24],
}

impl Week {
    /// `None` unless times are dates.
    pub fn of(timeline: &Timeline, calendar: &Calendar) -> Option<Self> {
        let second = calendar.unit.ticks_per_second();
        let hour = 3600 * second.filter(|_| calendar.unit.kind == TimeKind::Clock)?;
        // Slices begin on the local hour, which in some zones is not an hour of UTC.
        let origin = -calendar.offset_ticks(timeline.peak.at.into());
        let levels = levels(timeline, None, origin, hour);
        if levels.iter().map(|level| level.count).sum::<u64>() > MOST_HOURS {
            return None;
        }
        let (mut peaks, mut work, mut ticks) = ([[None; 24]; 7], [0.0; 24], [0.0; 24]);
        for level in levels {
            for start in (0..level.count).map(|n| level.start + i128::from(n) * i128::from(hour)) {
                let hours = (start + calendar.offset_ticks(start)).div_euclid(hour.into());
                let weekday = (hours.div_euclid(24) + FIRST_WEEKDAY).rem_euclid(7) as usize;
                let of_day = hours.rem_euclid(24) as usize;
                let peak: &mut f64 = peaks[weekday][of_day].get_or_insert(0.0);
                *peak = peak.max(level.peak as f64);
                work[of_day] += level.work;
                ticks[of_day] += level.covered_ticks as f64;
            }
        }
        let mean = |of_day: usize| (ticks[of_day] > 0.0).then(|| work[of_day] / ticks[of_day]);
        Some(Self { peaks, means: std::array::from_fn(mean) })
    }
}

/// A histogram of the lengths of the segments. The rising `edges` divide its bins, and a length
/// equal to an edge counts in the bin above it.
pub fn count_lengths(requests: &Batch, edges: &[u64]) -> Vec<u64> {
    let mut counts = vec![0; edges.len() + 1];
    for segment in requests.segments() {
        counts[edges.partition_point(|&edge| edge <= segment.length())] += 1;
    }
    counts
}

/// The median length of a segment; of two, the longer.
pub fn median_length(requests: &Batch) -> Option<u64> {
    // Lengths are first counted in narrow bands, so that only those of one band are copied.
    let band_of = |length: u64| ((length as f32).to_bits() >> 16) as usize;
    let lengths = || requests.segments().iter().map(|segment| segment.length());
    let mut counts = vec![0; band_of(u64::MAX) + 1];
    lengths().for_each(|length| counts[band_of(length)] += 1);
    let (mut band, mut rank) = (0, requests.segments().len() / 2);
    while rank >= *counts.get(band)? {
        (band, rank) = (band + 1, rank - counts[band]);
    }
    let mut in_band: Vec<_> = lengths().filter(|&length| band_of(length) == band).collect();
    Some(*in_band.select_nth_unstable(rank).1)
}

#[cfg(test)]
mod tests {
    use tisp_core::{Batch, Tick};

    #[test]
    fn the_median_length_is_the_middle_of_the_sorted_ones() {
        // Neighbours share a band, and the sizes span all bands.
        let length = |n: u64| (u64::MAX - n * 7919 % 1000) >> (n % 5 * (n % 16));
        for count in 0..300 {
            let mut lengths: Vec<_> = (0..count).map(length).collect();
            let bounds = |&length| [(Tick::MIN, Tick::MIN.wrapping_add_unsigned(length))];
            let requests = Batch::from_bounds(lengths.iter().map(bounds));
            lengths.sort_unstable();
            assert_eq!(super::median_length(&requests), lengths.get(lengths.len() / 2).copied());
        }
    }
}
