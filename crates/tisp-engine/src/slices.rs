//! The load in equal slices of time.

use crate::Timeline;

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

/// One slice, or several in a row over which the load does not change.
#[derive(Clone, Copy)]
pub struct Level {
    /// Where the first of them starts.
    pub start: i128,
    /// How many slices they are.
    pub count: u64,
    /// Load times ticks, in each slice.
    pub work: f64,
    /// The ticks of each slice that lie between the first start and the last end.
    pub covered_ticks: u64,
    /// The highest load in each slice.
    pub peak: u128,
}

impl Slices {
    /// The mean and the peak demand in each slice, of all requests or those that were `accepted`.
    /// The slices must cover all requests.
    pub fn means_and_peaks(self, timeline: &Timeline, accepted: Option<&[bool]>) -> [Vec<f64>; 2] {
        let [mut means, mut peaks] = [vec![0.0; self.count], vec![0.0; self.count]];
        for level in levels(timeline, accepted, self.origin, self.ticks) {
            let first = ((level.start - self.origin) / i128::from(self.ticks)) as usize;
            let slices = first..first + level.count as usize;
            means[slices.clone()].fill(level.work / self.ticks as f64);
            peaks[slices].fill(level.peak as f64);
        }
        [means, peaks]
    }
}

/// The load from the first start to the last end, cut at whole `ticks` from `origin`. It takes
/// constant time for each segment, however many slices there are.
pub fn levels(
    timeline: &Timeline,
    accepted: Option<&[bool]>,
    origin: i128,
    ticks: u64,
) -> Vec<Level> {
    let Some(first) = timeline.events.first().map(|event| i128::from(event.time())) else {
        return Vec::new();
    };
    let length = i128::from(ticks);
    let empty = |start| Level { start, count: 1, work: 0.0, covered_ticks: 0, peak: 0 };
    let (mut levels, mut open) = (Vec::new(), empty(first - (first - origin).rem_euclid(length)));
    let mut room_ticks = (open.start + length - first) as u64;
    for (start, end, load) in timeline.stretches(accepted) {
        let mut left_ticks = end.abs_diff(start);
        if left_ticks >= room_ticks {
            open.cover(room_ticks, load);
            levels.push(open);
            // The whole slices that this stretch goes on to cover make one level.
            let count = (left_ticks - room_ticks) / ticks;
            let mut whole = Level { count, ..empty(open.start + length) };
            whole.cover(ticks, load);
            levels.extend((count > 0).then_some(whole));
            open = empty(whole.start + i128::from(count) * length);
            (left_ticks, room_ticks) = ((left_ticks - room_ticks) % ticks, ticks);
        }
        if left_ticks > 0 {
            open.cover(left_ticks, load);
            room_ticks -= left_ticks;
        }
    }
    levels.extend((open.covered_ticks > 0).then_some(open));
    levels
}

impl Level {
    /// Takes in that `load` lasts for `ticks` more of each slice.
    #[inline(always)]
    fn cover(&mut self, ticks: u64, load: u128) {
        let real_load =
            i64::try_from(load).map_or_else(|_| huge_as_float(load), |load| load as f64);
        self.work += real_load * ticks as f64;
        self.covered_ticks += ticks;
        self.peak = self.peak.max(load);
    }
}

/// Converting a `u128` is many times as slow as converting an `i64`. If this were inlined, the compiler
/// would do both for every load, to save a branch.
#[cold]
#[inline(never)]
fn huge_as_float(load: u128) -> f64 {
    load as f64
}
